/** A copybook's words as a list of entries. The program text around them is passed over. */
import { CopybookError, type Position } from "../base/errors.ts";
import { type Context, readClause } from "./clauses.ts";
import { Constants } from "./constants.ts";
import { Cursor } from "./cursor.ts";
import { CLAUSE_START, type Entry, LEVEL, NAME, type Reference } from "./entry.ts";
import { QUOTED, unquote } from "./literal.ts";
import type { Word } from "./words.ts";

export interface Copybook {
  entries: Entry[];
  /** A whole program says these two in its SPECIAL-NAMES paragraph. */
  decimalComma: boolean;
  currency?: string;
}

export interface ParseOptions {
  /** Whether the last entry must end in a period. */
  needsLastPeriod: boolean;
  /** Whether to take the slips that compilers only warn of. */
  lenient: boolean;
  /** Lays out a copybook, to find the place of one item, or without a name its whole size. */
  measure(
    copybook: Copybook,
    at: Position,
    reference: Reference | undefined,
  ): { offset: number; size: number };
}

/** The sections of a program that describe data in the way a copybook does. */
const DATA_SECTIONS = /^(FILE|WORKING-STORAGE|LOCAL-STORAGE|LINKAGE) SECTION$/;
const HEADER =
  /^((ID|IDENTIFICATION|ENVIRONMENT|DATA|PROCEDURE) DIVISION|[\w-]+ SECTION|(PROGRAM-ID|SPECIAL-NAMES|FILE-CONTROL) \.|END PROGRAM)$/;

export function parse(words: Word[], options: ParseOptions): Copybook {
  const cursor = new Cursor(words);
  const entries: Entry[] = [];
  const copybook: Copybook = { entries, decimalComma: false };
  const constants = new Constants(
    (at, reference, count) =>
      options.measure({ ...copybook, entries: entries.slice(0, count) }, at, reference),
  );
  const { lenient } = options;
  const context: Context = { cursor, constants, types: new Set(), lenient, deferred: [] };

  while (!cursor.ended) {
    if (cursor.accept(".") || skipProgramText(cursor, copybook)) continue;
    const entry = readHeading(cursor);
    if (entry.name && (entry.level === 78 || cursor.accept("CONSTANT"))) {
      for (const word of ["IS", "GLOBAL", "VALUE", "IS", "AS", "FROM"]) cursor.accept(word);
      const words = readToPeriod(cursor, options);
      constants.define(entry.name, {
        words,
        count: entries.length,
        leftToRight: entry.level === 78,
      });
      continue;
    }
    if (entry.level === 78) throw new CopybookError(entry.at, "a constant needs a name");
    while (!endsEntry(cursor, options)) readClause(context, entry);
    if (entry.typedef && entry.name) context.types.add(entry.name.toUpperCase());
    entries.push(entry);
  }
  for (const work of context.deferred) work();
  return copybook;
}

function readHeading(cursor: Cursor): Entry {
  const entry: Entry = { at: cursor.at, level: Number(cursor.expect(LEVEL, "a level number")) };
  if (cursor.accept("FILLER") || CLAUSE_START.test(cursor.peek())) return entry;
  const written = cursor.words[cursor.index]?.text ?? "";
  const isQuotedName = QUOTED.test(written) && NAME.test(unquote(written));
  entry.name = isQuotedName ? unquote(cursor.take("a name").text) : cursor.expect(NAME, "a name");
  // In the old form `01 NAME COPY MEMBER`, this heading stands in for the member's own.
  const isCopied = cursor.at.member !== entry.at.member && entry.level === 1;
  if (isCopied && /^0?1$/.test(cursor.peek()) && NAME.test(cursor.peek(1))) cursor.index += 2;
  return entry;
}

function endsEntry(cursor: Cursor, { needsLastPeriod, lenient }: ParseOptions): boolean {
  if (cursor.accept(".")) return true;
  // Where columns were dropped, a missing period may mean that a clause went with them.
  if (cursor.ended) return !needsLastPeriod;
  const startsLine = cursor.at !== cursor.words[cursor.index - 1]!.at;
  return lenient && startsLine && LEVEL.test(cursor.peek()) && NAME.test(cursor.peek(1));
}

function readToPeriod(cursor: Cursor, options: ParseOptions): Word[] {
  const words: Word[] = [];
  while (!endsEntry(cursor, { ...options, lenient: false })) {
    // An entry that follows a constant without its period must not be swallowed.
    const isMeasured = /^(OF|LENGTH)$/.test(cursor.peek(-1));
    if (CLAUSE_START.test(cursor.peek()) && !isMeasured) {
      throw cursor.unexpected("the constant's period");
    }
    words.push(cursor.take("a period"));
  }
  if (words.length === 0) throw cursor.unexpected("the constant's value");
  return words;
}

/** Passes over a file description, or a part of a program that describes no data. */
function skipProgramText(cursor: Cursor, copybook: Copybook): boolean {
  const pair = (): string => `${cursor.peek()} ${cursor.peek(1)}`;
  if (/^(FD|SD|SELECT)$/.test(cursor.peek()) && NAME.test(cursor.peek(1))) {
    while (!cursor.accept(".")) {
      const startsEntry = cursor.peek() === "01" &&
        cursor.at !== cursor.words[cursor.index - 1]!.at;
      if (startsEntry && NAME.test(cursor.peek(1))) break;
      cursor.take("the period of the file description");
    }
    return true;
  }
  if (!HEADER.test(pair()) || LEVEL.test(cursor.peek())) return false;
  while (!cursor.ended && !DATA_SECTIONS.test(pair()) && pair() !== "DATA DIVISION") {
    if (cursor.phrase(["DECIMAL-POINT"], "IS")) copybook.decimalComma = cursor.accept("COMMA");
    else if (cursor.phrase(["CURRENCY"], "SIGN", "IS")) {
      if (/^(['"]).\1$/.test(cursor.peek())) copybook.currency = unquote(cursor.peek());
    } else cursor.index++;
  }
  cursor.index += 2;
  return true;
}
