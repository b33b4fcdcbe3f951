/** The rows of one sheet. A formula is never run: its cell has the value that was saved with it. */
import { MAX_LINE_BYTES } from "../../text/text-lines.ts";
import { type Cell, isBlank, type Row } from "../cells.ts";
import { type Archive, damaged, type XmlHandlers } from "./archive.ts";
import { type Book, RichText, type Sheet, unescapeCell } from "./book.ts";
import { MAX_COLUMNS, MAX_ROWS } from "./limits.ts";

const DAY_MS = 86_400_000;
/** The number of the year 10000's first day. */
const END_OF_DATES = 2_958_466;

/** Leaves out the rows that are blank. */
export async function* sheetRows(
  archive: Archive,
  book: Book,
  sheet: Sheet,
): AsyncGenerator<Row[]> {
  const handlers = new SheetHandlers(book);
  for await (const _ of archive.parse(sheet.path, handlers)) {
    if (handlers.rows.length > 0) yield handlers.rows.splice(0);
  }
}

class SheetHandlers implements XmlHandlers {
  /** Those that have been read and not yet taken. */
  readonly rows: Row[] = [];
  #place = 0;
  #cells: Cell[] | undefined;
  #rowLength = 0;
  #column = -1;
  #cell: { type?: string; style: number; value?: string; hasFormula?: boolean } | undefined;
  #inValue = false;
  readonly #inline = new RichText();

  constructor(readonly book: Book) {}

  open(tag: string, attributes: () => Record<string, string | undefined>): void {
    if (tag === "row") this.#openRow(attributes().r);
    else if (tag === "c" && this.#cells) this.#openCell(attributes());
    else if (!this.#cell) return;
    else if (tag === "f") this.#cell.hasFormula = true;
    else if (tag === "v") [this.#inValue, this.#cell.value] = [true, ""];
    else this.#inline.tag(tag, true);
  }

  text(text: string): void {
    if (!this.#cell) return;
    this.#count(text);
    if (this.#inValue) this.#cell.value += text;
    else this.#inline.add(text);
  }

  close(tag: string): void {
    if (tag === "v") this.#inValue = false;
    else if (tag === "c" && this.#cell && this.#cells) {
      const cell = this.#valueOfCell();
      if (cell !== "") this.#cells[this.#column] = cell;
      this.#cell = undefined;
    } else if (tag === "row" && this.#cells) {
      const cells = this.#cells;
      if (!Object.values(cells).every(isBlank)) this.rows.push({ cells, place: this.#place });
      this.#cells = undefined;
    } else this.#inline.tag(tag, false);
  }

  /** A shared string counts each time that a cell refers to it. */
  #count(text: string): string {
    if ((this.#rowLength += text.length) <= MAX_LINE_BYTES) return text;
    throw damaged(`row ${this.#place} has over ${MAX_LINE_BYTES} characters`);
  }

  #openRow(number: string | undefined): void {
    const place = Number(number ?? this.#place + 1);
    if (this.#cells || !Number.isInteger(place) || place <= this.#place || place > MAX_ROWS) {
      throw damaged(`the row after row ${this.#place} is out of order, or beyond row ${MAX_ROWS}`);
    }
    [this.#place, this.#cells, this.#column, this.#rowLength] = [place, [], -1, 0];
  }

  #openCell({ r: address, t: type, s: style }: Record<string, string | undefined>): void {
    const column = address ? columnOf(address) : this.#column + 1;
    if (this.#cell || column <= this.#column || column >= MAX_COLUMNS) {
      throw damaged(`a cell of row ${this.#place} is out of order, or beyond the last column`);
    }
    this.#column = column;
    this.#cell = { type, style: Number(style ?? 0) };
  }

  #valueOfCell(): Cell {
    const { type = "n", style, value, hasFormula } = this.#cell!;
    const inline = this.#inline.take();
    if (type === "inlineStr") return inline || unescapeCell(value ?? "");
    if (hasFormula && (value === undefined || (value === "" && type !== "str"))) {
      return { fault: "has a formula with no saved result. Save the workbook from a spreadsheet" };
    }
    if (!value) return "";
    if (type === "str") return unescapeCell(value);
    if (type === "b") return /^(1|true)$/.test(value) ? "TRUE" : "FALSE";
    if (type === "e") return { fault: `holds the error ${value.slice(0, 20)}` };
    if (type === "d") return { date: value.replace(/T00:00:00(\.0+)?Z?$/, "").replace("T", " ") };
    const number = value.trim() ? Number(value) : NaN;
    const shared = type === "s" ? this.book.strings[number] : undefined;
    if (shared !== undefined) return this.#count(shared);
    if (type !== "n" || !Number.isFinite(number)) {
      throw damaged(`a cell of row ${this.#place} has a value that does not suit its type`);
    }
    const { isDate, zeros } = this.book.styles[style] ?? {};
    return isDate ? dateOf(number, this.book.from1904) : { number, zeros };
  }
}

/** The A of A1 is column 0. */
function columnOf(address: string): number {
  const letters = address.match(/^[A-Z]{1,4}/)?.[0] ?? "";
  return [...letters].reduce((column, letter) => column * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}

/** A date is a count of days, whose fraction is the time. Excel counts a 29 February in 1900. */
function dateOf(days: number, from1904: boolean): Cell {
  if (days < 0 || days >= END_OF_DATES) {
    return { fault: `holds ${days} in the format of a date. Give it the format of a number` };
  }
  const startMs = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, days < 61 ? 31 : 30);
  const moment = new Date(startMs + Math.round(days * DAY_MS / 1000) * 1000).toISOString();
  const [date, time] = [moment.slice(0, 10), moment.slice(11, 19)];
  return { date: days < 1 ? time : time === "00:00:00" ? date : `${date} ${time}` };
}
