/** What a screen and a JSON request both come down to, and what comes of it. */
import type { Notice } from "./messages.ts";
import type { Step } from "./records.ts";
import type { Fault } from "./rules.ts";
import type { Terminal } from "./terminal.ts";

export interface Verdict {
  ok: boolean;
  /** The refusal, or else the completion and its warnings. */
  messages: Notice[];
  /** The path of the field at fault in the command's JSON. */
  field?: string;
  /** The index of the entry or investor at fault. */
  entry?: number;
  /** The index of the change item at fault. */
  item?: number;
  /** The indexes of the entries that were stored, which a later fault does not undo. */
  stored?: number[];
  /** It is sound, and is accepted if the terminal's next request is the same. */
  toVerify?: boolean;
}

/** Where storage failed: in making the files, at an access, or in the one write of all. */
export type FailurePoint = "open" | Step | "commit" | "audit";

export interface Command {
  /** With its definer, such as TSCLSE. */
  name: string;
  /** The fields that it was given, which tell one request from another. */
  input: unknown;
  /** Changes nothing but the records of its transaction, which may be run again. */
  run(terminal: Terminal, verified: boolean): Verdict;
  /** `status` is the number of the failure, for the message's placeholder. */
  failure(point: FailurePoint, status: number): Verdict;
}

/** A command that was read from a screen, and that can write its verdict there. */
export interface ScreenCommand extends Command {
  show(verdict: Verdict): void;
}

export function refuse({ notice, field }: Fault): Verdict {
  return { ok: false, messages: [notice], field };
}
