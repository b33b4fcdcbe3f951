/** A terminal: where it stands, what day it is there, and its update counters. */
import { campus, choice, count, date, text } from "./fields.ts";
import { RecordFile, type RecordOf } from "./record-file.ts";
import type { ReservedFiles } from "./reserved-files.ts";
import { Tables } from "./tables.ts";

export const MAX_TERMINAL_ID_LENGTH = 40;
export const MAX_TERMINAL_PBCS = 100;
const COUNTER_DIGITS = 4;

export const TERMINALS = new RecordFile({
  name: "pcs.terminals",
  recordName: "TERMINAL-REC",
  key: ["id"],
  fields: {
    id: text("TERMINAL-ID", MAX_TERMINAL_ID_LENGTH),
    type: choice("TERMINAL-TYPE", ["service-center", "area-office"]),
    campus: campus("SERVICE-CENTER-CD"),
    date: date("FIXED-DATE"),
    /** The primary business codes (PBCs) that the terminal serves, separated by blanks. */
    pbcs: text("PBC-LIST", 4 * MAX_TERMINAL_PBCS),
  },
  length: 500,
});

/**
 * The terminals' update counters. They have a file of their own, so that an update rewrites few
 * bytes.
 */
export const COUNTERS = new RecordFile({
  name: "pcs.counters",
  recordName: "COUNTER-REC",
  key: ["id"],
  fields: {
    id: text("TERMINAL-ID", MAX_TERMINAL_ID_LENGTH),
    tschg: count("TSCHG-UPDATES", COUNTER_DIGITS),
    am424: count("AM424-UPDATES", COUNTER_DIGITS),
  },
  length: 60,
});

type Counter = "tschg" | "am424";

/** What a command works with while its transaction runs. */
export class Terminal {
  readonly isServiceCenter: boolean;
  readonly campus: string;
  readonly today: string;
  readonly tables: Tables;
  readonly #pbcs: string;

  /** `today` is the day of a terminal that has no date of its own. */
  constructor(readonly id: string, readonly files: ReservedFiles, today: string) {
    const defined = files.find(TERMINALS, id);
    this.isServiceCenter = defined?.type !== "area-office";
    this.campus = defined?.campus ?? "";
    this.today = defined?.date || today;
    this.#pbcs = defined?.pbcs ?? "";
    this.tables = new Tables(files);
  }

  /**
   * Whether the terminal serves a primary business code, by its own list or else by its campus's. A
   * record without such a code is served by every terminal.
   */
  serves(pbc: string): boolean {
    if (pbc === "") return true;
    if (this.#pbcs !== "") return this.#pbcs.includes(pbc);
    return this.campus === "" || this.tables.allows("campus-pbcs", this.campus, pbc);
  }

  /** Adds to a counter, and returns its four digits, which start again after 9999. */
  addUpdates(counter: Counter, updates: number): string {
    return this.#set(counter, (old) => (old + updates) % 10 ** COUNTER_DIGITS);
  }

  zeroCounter(counter: Counter): string {
    return this.#set(counter, () => 0);
  }

  #set(counter: Counter, next: (old: number) => number): string {
    const counters: RecordOf<typeof COUNTERS> = this.files.find(COUNTERS, this.id) ??
      { id: this.id, tschg: "0", am424: "0" };
    const value = String(next(Number(counters[counter])));
    if (value !== counters[counter]) {
      counters[counter] = value;
      this.files.put(COUNTERS, counters);
    }
    return value.padStart(COUNTER_DIGITS, "0");
  }
}
