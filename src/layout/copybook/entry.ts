/** A data description entry, as the copybook writes it, and the words that its clauses use. */
import type { Position } from "../base/errors.ts";

export type Usage =
  | "display"
  | "national"
  | "dbcs"
  | "bit"
  | "packed"
  | "signless"
  | "binary"
  | "native"
  | "compact"
  | "float"
  | "double"
  | "ieee-float"
  | "ieee-double"
  | "decimal-64"
  | "decimal-128"
  | "int-8"
  | "int-16"
  | "int-32"
  | "int-64"
  | "pointer"
  | "procedure-pointer";

/** A reference to an item is its name, and then its qualifiers from the innermost outwards. */
export type Reference = string[];

export interface Entry {
  at: Position;
  level: number;
  /** The name is absent for FILLER. */
  name?: string;
  picture?: string;
  usage?: Usage;
  /** An integer usage such as BINARY-LONG is signed unless this is set. */
  unsigned?: boolean;
  sign?: { leading: boolean; separate: boolean };
  redefines?: string;
  renames?: Reference[];
  /** `max` is Infinity for UNBOUNDED. */
  occurs?: { min: number; max: number; dependingOn?: Reference };
  /** The words of the VALUE clause, with each constant replaced by its literal. */
  value?: string[];
  sync?: boolean;
  justified?: boolean;
  blankWhenZero?: boolean;
  /** The entry defines a type, and takes no bytes itself. */
  typedef?: boolean;
  /** The type or item whose description this entry takes, by TYPE, USAGE or SAME AS. */
  like?: Reference;
  /** The name of a clause that came twice, of which the later holds. */
  repeated?: string;
}

export function entryName({ name }: Entry): string {
  return name ?? "FILLER";
}

const USAGE_WORDS: Record<Usage, string> = {
  "display": "DISPLAY",
  "national": "NATIONAL",
  "dbcs": "DISPLAY-1",
  "bit": "BIT",
  "packed": "PACKED-DECIMAL COMP-3",
  "signless": "COMP-6",
  "binary": "BINARY COMP COMP-0 COMP-4",
  "native": "COMP-5",
  "compact": "COMP-X COMP-N",
  "float": "COMP-1",
  "double": "COMP-2",
  "ieee-float": "FLOAT FLOAT-SHORT FLOAT-BINARY-32",
  "ieee-double": "DOUBLE FLOAT-LONG FLOAT-BINARY-64",
  "decimal-64": "FLOAT-DECIMAL-16",
  "decimal-128": "FLOAT-DECIMAL-34",
  "int-8": "BINARY-CHAR",
  "int-16": "BINARY-SHORT SIGNED-SHORT UNSIGNED-SHORT",
  "int-32": "BINARY-LONG BINARY-INT SIGNED-INT UNSIGNED-INT INDEX HANDLE POINTER-32",
  "int-64": "BINARY-DOUBLE BINARY-LONG-LONG BINARY-C-LONG SIGNED-LONG UNSIGNED-LONG POINTER-64",
  "pointer": "POINTER FUNCTION-POINTER",
  "procedure-pointer": "PROCEDURE-POINTER PROGRAM-POINTER",
};
const USAGES = new Map(
  Object.entries(USAGE_WORDS).flatMap(([usage, words]) =>
    words.split(" ").map((word) => [word, usage as Usage])
  ),
);

/** Returns what a word in capitals says of an entry, if it names a usage. */
export function usageOf(word: string): Pick<Entry, "usage" | "unsigned"> | undefined {
  const usage = USAGES.get(word.replace("COMPUTATIONAL", "COMP"));
  return usage && (/^(UNSIGNED|POINTER)-/.test(word) ? { usage, unsigned: true } : { usage });
}

/**
 * These words begin a clause wherever they stand, so no item can have one as its name. Words that
 * only some compilers reserve, such as TYPE or HANDLE, are left out, since copybooks use them freely.
 */
export const CLAUSE_START =
  /^(PIC(TURE)?|USAGE|IS|REDEFINES|RENAMES|OCCURS|VALUES?|SIGN|LEADING|TRAILING|SYNC(HRONI[SZ]ED)?|JUST(IFIED)?|BLANK|GLOBAL|EXTERNAL|DISPLAY(-1)?|BINARY|PACKED-DECIMAL|COMP(UTATIONAL)?(-[\dXN])?|ASCENDING|DESCENDING|INDEXED|DEPENDING|POINTER|INDEX|NATIONAL|\.)$/i;
export const LEVEL = /^(0?[1-9]|[1-4]\d|66|77|78|88)$/;
/** Outside ASCII, a name may have any visible character, such as a full-width hyphen. */
export const NAME =
  /^(?=.{1,64}$)(?!_)(?=.*(\p{L}|\d[-_]+\d))([\w$#@:()-]|[^\0-\x7f\p{Z}\p{C}])+$/u;
