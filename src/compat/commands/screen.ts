/** The 24 lines of 80 columns that an operator transmits and gets back. */

export const SCREEN_LINES = 24;
export const SCREEN_COLUMNS = 80;
/** The mark that a reply puts beside the line at fault. */
export const ERROR_MARK = "**";

/** Thrown for text that no terminal could have sent. */
export class ScreenError extends Error {}

/** Where each field of a line lies, left to right: its first and last column, counted from 1. */
export type Columns<Name extends string> = readonly (readonly [Name, number, number])[];

/** A stretch of one line: its first and last column. All are counted from 1. */
export interface Place {
  line: number;
  columns: [first: number, last: number];
}

const BLANK_LINE = " ".repeat(SCREEN_COLUMNS);
const UNPRINTABLE = /[^ -~]/u;

export class Screen {
  /** The screen's 24 lines, in upper case and without their trailing blanks. */
  lines: string[];

  /**
   * Accepts short and missing lines, lower case, any line ends, a byte-order mark, and blanks beyond
   * the last column or line.
   */
  constructor(sent: string | string[]) {
    const lines = typeof sent === "string"
      ? sent.replace(/(\r\n?|\n)$/, "").split(/\r\n?|\n/)
      : sent;
    const surplus = lines.findIndex((line, i) => i >= SCREEN_LINES && !/^ *\r?$/.test(line));
    if (surplus >= 0) {
      throw new ScreenError(
        `The screen goes on to line ${surplus + 1}, and a terminal has ${SCREEN_LINES} lines. ` +
          `Leave out line ${SCREEN_LINES + 1} and all after it.`,
      );
    }
    this.lines = new Array<string>(SCREEN_LINES).fill("");
    lines.slice(0, SCREEN_LINES).forEach((line, i) => this.lines[i] = cleanLine(line, i + 1));
  }

  line(number: number): string {
    return this.lines[number - 1]!;
  }

  /** Replaces a line, and cuts what does not fit. */
  setLine(number: number, text: string): void {
    this.lines[number - 1] = text.slice(0, SCREEN_COLUMNS).trimEnd();
  }

  /** Writes over a line from a column on. */
  write(number: number, column: number, text: string): void {
    const line = this.line(number).padEnd(column - 1);
    this.setLine(number, line.slice(0, column - 1) + text + line.slice(column - 1 + text.length));
  }

  /** Every line at its full width. */
  get padded(): string[] {
    return this.lines.map((line) => line === "" ? BLANK_LINE : line.padEnd(SCREEN_COLUMNS));
  }

  /** The number of the first line below `lastLine` that passes `test`. */
  findBelow(lastLine: number, test: (line: string) => boolean): number | undefined {
    return this.lines.findIndex((line, i) => i >= lastLine && line !== "" && test(line)) + 1 ||
      undefined;
  }

  /** The lines down to the last that is not blank. */
  get usedLines(): string[] {
    return this.lines.slice(0, this.lines.findLastIndex((line) => line !== "") + 1);
  }
}

/** A line as a screen holds it. It throws a ScreenError if no terminal could have sent it. */
export function cleanLine(sent: string, number: number): string {
  const start = number === 1 && sent.startsWith("\uFEFF") ? 1 : 0;
  const line = sent.slice(start, sent.endsWith("\r") ? -1 : undefined);
  const found = UNPRINTABLE.exec(line);
  if (found) {
    const hex = found[0].codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
    const [what, wayOut] = found[0] === "\t"
      ? ["a tab", "Columns count, so type blanks instead"]
      : [`the character U+${hex}`, "A terminal has only the printable ASCII characters"];
    throw new ScreenError(`Line ${number}, column ${found.index + 1} holds ${what}. ${wayOut}.`);
  }
  const typed = line.trimEnd();
  if (typed.length > SCREEN_COLUMNS) {
    throw new ScreenError(
      `Line ${number} goes on to column ${typed.length}, and a terminal has ${SCREEN_COLUMNS}. ` +
        `Leave out column ${SCREEN_COLUMNS + 1} and all after it, or go on in the next line.`,
    );
  }
  return typed.toUpperCase();
}

/** The place of the field `name` on a line or, if the line has no such field, of all its fields. */
export function placeOf(line: number, columns: Columns<string>, name?: string): Place {
  const field = columns.find(([each]) => each === name);
  return { line, columns: [(field ?? columns[0]!)[1], (field ?? columns.at(-1)!)[2]] };
}

/**
 * Reads a line's fields into `fields`, without their trailing blanks. Text typed between two fields
 * spoils the one that it runs on from, or else the next. Text behind the last field spoils that
 * one. So no slipped column passes unseen.
 */
export function readFields<Name extends string>(
  line: string,
  columns: Columns<Name>,
  fields = {} as Record<Name, string>,
): Record<Name, string> {
  let at = columns[0]![1] - 1;
  for (let i = 0; i < columns.length; i++) {
    const [name, first, last] = columns[i]!;
    const next = columns[i + 1];
    const limit = next ? Math.min(line.length, next[1] - 1) : 0;
    let end = next ? last : line.length;
    while (end < limit && line[end] !== " " && line[end - 1] !== " ") end++;
    while (at < first - 1 && line[at] === " ") at++;
    fields[name] = (at < first - 1 ? " " + line.slice(at, end) : line.slice(at, end)).trimEnd();
    at = end;
  }
  return fields;
}
