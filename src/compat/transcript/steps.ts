/** What a transcript is made of. docs/transcripts.md describes its text. */
import { MIB } from "../../store/mod.ts";
import type { Json, ListName } from "../state/lists.ts";
import type { Scenario } from "../state/scenario.ts";
import type { Table } from "../state/table-admin.ts";
import type { TableName } from "../storage/tables.ts";

export const MAX_TRANSCRIPT_BYTES = 4 * MIB;
/** The most steps in a transcript. Lines of records that follow each other are one step. */
export const MAX_STEPS = 10_000;

/** Thrown for a transcript that cannot be read or run. `line` is counted from 1. */
export class TranscriptError extends Error {
  constructor(readonly line: number, message: string) {
    super(message);
  }
}

export function tooLong(line: number): TranscriptError {
  return new TranscriptError(
    line,
    `A transcript may have ${MAX_TRANSCRIPT_BYTES} bytes and ${MAX_STEPS} steps, and this one goes ` +
      "on beyond that. Split it.",
  );
}

/** A change of the state that one line makes. To remove a table is to load it empty. */
export type Edit =
  | { list: ListName; json: Json; removes: boolean }
  | { name: TableName; table: Table };

export interface ScreenStep {
  kind: "screen";
  terminal: string;
  /** The lines to send, in upper case and without their trailing blanks. */
  sent: string[];
  /** The verdict, and by their numbers the lines of the reply that differ from those sent. */
  expected?: { ok: boolean; changed: Map<number, string> };
  /** The line of the file that has each line of the screen, or else its expected reply. */
  fileLines: Map<number, number>;
  /** The lines of the file that hold the verdict and the expected reply. */
  replyFileLines: number[];
  /** The line of the file on which the screen to send ends. */
  endLine: number;
}

/** A step, with the line on which it starts and the transcript's date there, as YYYYMMDD. */
export type Step =
  & { line: number; today: string }
  & (
    | ScreenStep
    | { kind: "edits"; edits: (Edit & { line: number })[] }
    | { kind: "scenario"; scenario: Scenario }
    | { kind: "end-of-day"; expires: boolean }
    | { kind: "demo" | "made-up-tables" | "forget" }
  );

export const verdictOf = (ok: boolean): string => ok ? "accepted" : "refused";

/** A line of a screen as a transcript has it. Whether or not it is numbered, its columns line up. */
export function screenLine(text: string, number?: number): string {
  return `${String(number ?? "").padStart(2)}|${text}`;
}

/** The verdict, and the lines of `reply` that differ from those that were sent. */
export function replyLines(ok: boolean, sent: string[], reply: string[]): string[] {
  const changed = Array.from(
    { length: Math.max(sent.length, reply.length) },
    (_, i) => (reply[i] ?? "") === (sent[i] ?? "") ? [] : screenLine(reply[i] ?? "", i + 1),
  );
  return [verdictOf(ok), ...changed.flat()];
}
