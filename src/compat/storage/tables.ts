/** The code tables that the manuals refer to and do not print. Users load them. */
import { text } from "./fields.ts";
import { RecordFile } from "./record-file.ts";
import type { ReservedFiles } from "./reserved-files.ts";

export interface TableShape {
  description: string;
  /**
   * The form of the table's keys: a pattern in which 9 is a digit and A a letter, or a campus. A
   * table without keys is a plain list.
   */
  key?: string;
  code: string;
}

export const TABLE_SHAPES = {
  "activity-egcs": {
    description: "Activity code to its employee groups",
    key: "999",
    code: "9999",
  },
  "activity-mfts": { description: "Activity code to its MFTs", key: "999", code: "99" },
  "aims-mfts": { description: "More business MFTs that AIMS takes", code: "99" },
  "campus-pbcs": { description: "Campus to the PBCs that it serves", key: "campus", code: "999" },
  "claim-sources": { description: "More source codes that need a claim amount", code: "99" },
  "flowthrough-mfts": {
    description: "Activity code to its MFTs in a TE/GE flow-through case",
    key: "999",
    code: "99",
  },
  "item-mfts": { description: "TSCHG item to its partnership MFTs", key: "99", code: "99" },
  "mft-months": { description: "MFT to the months that may end its period", key: "99", code: "99" },
  "new-plan-push-codes": { description: "Push codes that establish a new plan", code: "999" },
  "no-claim-sources": { description: "More source codes that forbid a claim amount", code: "99" },
  "non-taxable-activities": { description: "Activity codes of non-taxable returns", code: "999" },
  "pbc-egcs": { description: "PBC to its employee groups", key: "999", code: "9999" },
  "pbc-sbcs": { description: "PBC to its SBCs", key: "999", code: "99999" },
  "promoter-suffixes": {
    description: "A promoter number's first digit to its last two letters",
    key: "9",
    code: "AA",
  },
  "state-zips": {
    description: "State to the first three digits of its ZIP codes",
    key: "AA",
    code: "999",
  },
  "statute-ee-push-codes": { description: "Push codes that need statute day EE", code: "999" },
  "tmp-items": { description: "TSCHG items that need the TMP's name and address", code: "99" },
} satisfies Record<string, TableShape>;

export type TableName = keyof typeof TABLE_SHAPES;

const NAME_WIDTH = 24;
const CODE_WIDTH = 8;

/** The file of all loaded tables, with one record for each range of codes. */
export const TABLE_ROWS = new RecordFile({
  name: "aims.tables",
  recordName: "TABLE-REC",
  key: ["table", "key", "first", "last"],
  fields: {
    table: text("TABLE-NAME", NAME_WIDTH),
    key: text("TABLE-KEY", CODE_WIDTH),
    first: text("FIRST-CD", CODE_WIDTH),
    last: text("LAST-CD", CODE_WIDTH),
  },
  length: NAME_WIDTH + 3 * CODE_WIDTH,
});

/** The key prefix of a table's rows or, with `key`, of the rows for that key. */
export function rowPrefix(name: TableName | `*${TableName}`, key?: string): string {
  return name.padEnd(NAME_WIDTH) + (key?.padEnd(CODE_WIDTH) ?? "");
}

/**
 * What can be said of a table as a whole: that its codes are made up, and that it has every valid
 * key. Each mark is stored as a row of its own, under the table's name with a star before it.
 */
export const TABLE_MARKS = { madeUp: "MADE-UP", complete: "COMPLETE" };

export const TABLE_NAMES = Object.keys(TABLE_SHAPES) as TableName[];

export class Tables {
  readonly #files: ReservedFiles;
  /** True if no table is loaded, as on most servers. Then no rule pays for a search. */
  readonly #empty: boolean;

  constructor(files: ReservedFiles) {
    this.#files = files;
    this.#empty = files.count(TABLE_ROWS) === 0;
  }

  /** Whether the table has any codes or, with `key`, any under that key. */
  has(name: TableName, key?: string): boolean {
    return !this.#empty && !!this.#files.first(TABLE_ROWS, rowPrefix(name, key));
  }

  isMarked(name: TableName, mark: keyof typeof TABLE_MARKS): boolean {
    return !this.#empty &&
      !!this.#files.first(TABLE_ROWS, rowPrefix(`*${name}`, TABLE_MARKS[mark]));
  }

  /** Whether a plain list holds the code. */
  lists(name: TableName, code: string): boolean {
    return !this.#empty && this.#holds(name, "", code);
  }

  /**
   * Whether a table allows a code under a key. A key that the table lacks allows every code,
   * unless the table is complete. A short code stands for all that start with it.
   */
  allows(name: TableName, key: string, code: string): boolean {
    return this.has(name, key) ? this.#holds(name, key, code) : !this.isMarked(name, "complete");
  }

  #holds(name: TableName, key: string, code: string): boolean {
    return !!this.#files.first(
      TABLE_ROWS,
      rowPrefix(name, key),
      ({ first, last }) => first.slice(0, code.length) <= code && code <= last,
    );
  }
}
