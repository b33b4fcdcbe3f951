/** A command, whether it came as a screen or as JSON, and the verdict on it. */
import type { Step } from "../storage/reserved-files.ts";
import type { Terminal } from "../storage/terminal.ts";
import type { Notice } from "./messages.ts";
import type { Fault } from "./rules.ts";
import type { Place } from "./screen.ts";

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
  /**
   * True if the request is sound but must be confirmed: it is accepted if the terminal repeats it
   * next.
   */
  toVerify?: boolean;
}

/**
 * Where storage failed: in making the files, at one access, in the commit, or in auditing a
 * refusal.
 */
export type FailurePoint = "open" | Step | "commit" | "audit";

export interface Command {
  /** The command code with its definer, the letter that picks a variant, as in TSCLSE. */
  name: string;
  /** The fields that it was given, which tell one request from another. */
  input: unknown;
  /**
   * Carries the command out. It may be run again, so it changes nothing but its transaction's
   * records.
   */
  run(terminal: Terminal, verified: boolean): Verdict;
  /**
   * The verdict on a failure of storage. `status` is the failure's number, which the message shows.
   */
  failure(point: FailurePoint, status: number): Verdict;
}

/** A command that knows where its fields stand on its screen, or would if it came as JSON. */
export interface PlacedCommand extends Command {
  /** Finds a field by its path. `verdict` tells apart two items that have the same number. */
  locate(field: string, verdict: Verdict): Place | undefined;
  /** The line of an entry or an investor. */
  lineOfEntry?(index: number): number;
}

/** A command that was read from a screen, and that can write its verdict there. */
export interface ScreenCommand extends PlacedCommand {
  show(verdict: Verdict): void;
}

export function refuse({ notice, field }: Fault): Verdict {
  return { ok: false, messages: [notice], field };
}
