/** Rows in aligned columns. On a terminal they are cut to fit it, and in a pipe they are whole. */
import { displayWidthOf } from "../layout/mod.ts";
import { print } from "./print.ts";
import { printable } from "./printable.ts";

/** A row's values by their column. A column that a row lacks is left blank. */
export type Row = Map<string, unknown>;

const GAP = "  ";
/** On a terminal, a longer value is cut short unless it stands in the last column. */
const MAX_CELL_WIDTH = 40;
const NUMBER = /^(-?\d+(\.\d+)?|null|)$/;

interface Column {
  width: number;
  isNumeric: boolean;
}

/** Takes its rows a page at a time, and repeats its heading only when its columns change. */
export class Table {
  readonly #columns = new Map<string, Column>();
  #heading = "";
  /** Whether a value was cut short or a column left out. */
  isCut = false;

  constructor(readonly screenWidth: number = terminalWidth()) {}

  format(rows: Row[]): string {
    const texts = rows.map((row) => new Map([...row].map(([name, each]) => [name, textOf(each)])));
    for (const [name, text] of texts.flatMap((row) => [...row])) {
      const { width = displayWidthOf(printable(name)), isNumeric = true } =
        this.#columns.get(name) ?? {};
      this.#columns.set(name, {
        width: Math.max(width, displayWidthOf(text)),
        isNumeric: isNumeric && NUMBER.test(text),
      });
    }
    const shown = this.#fit();
    const lineOf = (textIn: (name: string) => string): string =>
      `${shown.map(([name, column]) => this.#cell(textIn(name), column)).join(GAP).trimEnd()}\n`;
    const heading = lineOf(printable);
    const isNew = rows.length > 0 && heading !== this.#heading;
    if (isNew) this.#heading = heading;
    return (isNew ? heading : "") +
      texts.map((row) => lineOf((name) => row.get(name) ?? "")).join("");
  }

  /** Chooses the columns that fit the screen, from the left. */
  #fit(): [string, Column][] {
    const shown: [string, Column][] = [];
    let left = this.screenWidth;
    for (const [name, column] of this.#columns) {
      const isLast = shown.length === this.#columns.size - 1;
      const most = isLast || left === Infinity ? left : Math.min(left, MAX_CELL_WIDTH);
      // A number is shown whole or not at all, since a part of one reads as another number.
      const least = column.isNumeric ? column.width : Math.min(column.width, MAX_CELL_WIDTH / 2);
      if (least > left && shown.length > 0) {
        this.isCut = true;
        break;
      }
      const width = column.isNumeric ? column.width : Math.min(column.width, most);
      shown.push([name, { ...column, width }]);
      left -= width + GAP.length;
    }
    return shown;
  }

  #cell(text: string, { width, isNumeric }: Column): string {
    if (displayWidthOf(text) > width) {
      const kept = [...text].slice(0, width - 1);
      while (displayWidthOf(kept.join("")) >= width) kept.pop();
      text = `${kept.join("")}…`;
      this.isCut = true;
    }
    const padding = " ".repeat(width - displayWidthOf(text));
    return isNumeric ? padding + text : text + padding;
  }
}

function terminalWidth(): number {
  return Deno.stdout.isTerminal() && Deno.consoleSize().columns || Infinity;
}

function textOf(value: unknown): string {
  return printable(typeof value === "string" ? value : JSON.stringify(value) ?? "");
}

export function rowOf(values: object): Row {
  return new Map(Object.entries(values));
}

/** Prints each name with its whole value beside it, and leaves out those that have none. */
export function printFacts(facts: Row): void {
  const known = [...facts].filter(([, value]) => value !== undefined);
  const width = known.reduce((most, [name]) => Math.max(most, name.length), 0);
  const lines = known.map(([name, value]) => printable(name).padEnd(width) + GAP + textOf(value));
  print(lines.map((line) => `${line.trimEnd()}\n`).join(""));
}
