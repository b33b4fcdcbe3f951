/** Cuts lines into the cells of CSV, and is as lenient about quotes as spreadsheets are. */

const QUOTE = '"';
const SPACES = /\s*/y;

export class CsvSplitter {
  /** How many characters the unfinished row has. It is 0 between rows. */
  openLength = 0;
  #cells: string[] = [];
  /** The start of a quoted cell that goes on in the next line. */
  #open: string | undefined;

  /** With `trims`, the white space at the start of a cell is no data. */
  constructor(readonly delimiter: string, readonly trims = false) {}

  /** Where each cell starts and ends, if the line is a whole row whose cells are slices of it. */
  boundsOf(text: string): number[] | undefined {
    if (this.trims || this.#open !== undefined) return undefined;
    const bounds: number[] = [];
    for (let at = 0; at <= text.length; at++) {
      const isQuoted = at < text.length && text[at] === QUOTE;
      const start = isQuoted ? at + 1 : at;
      let end = text.indexOf(isQuoted ? QUOTE : this.delimiter, start);
      if (end < 0 && isQuoted) return undefined;
      if (end < 0) end = text.length;
      at = isQuoted ? end + 1 : end;
      if (isQuoted && at < text.length && text[at] !== this.delimiter) return undefined;
      bounds.push(start, end);
    }
    return bounds;
  }

  /** Returns the row's cells, unless a quote is still open behind `text` and its line end. */
  split(text: string, end: string): string[] | undefined {
    const cells = this.#open === undefined ? this.#cells = [] : this.#cells;
    for (let at = 0;; at++) {
      let cell = "";
      if (this.#open === undefined) {
        if (this.trims) {
          SPACES.lastIndex = at;
          if (SPACES.test(text)) at = SPACES.lastIndex;
        }
        if (text[at] === QUOTE) [this.#open, at] = ["", at + 1];
      }
      if (this.#open !== undefined) {
        const close = closingQuote(text, at);
        cell = this.#open + text.slice(at, close).replaceAll(QUOTE + QUOTE, QUOTE);
        if (close === undefined) {
          this.#open = cell + end;
          this.openLength += text.length + end.length;
          return undefined;
        }
        this.#open = undefined;
        at = close + 1;
        // Quotes that enclose only the start of a cell, as in `"Big" Joe`, are part of its text.
        if (at < text.length && text[at] !== this.delimiter && text[at] !== "\0") {
          cell = QUOTE + cell + QUOTE;
        }
      }
      const next = text.indexOf(this.delimiter, at);
      cells.push(cell + text.slice(at, next < 0 ? text.length : next));
      if (next < 0) break;
      at = next;
    }
    this.openLength = 0;
    return cells;
  }
}

/** Within quotes, two quotes stand for one. */
function closingQuote(text: string, from: number): number | undefined {
  let at = text.indexOf(QUOTE, from);
  while (at >= 0 && text[at + 1] === QUOTE) at = text.indexOf(QUOTE, at + 2);
  return at < 0 ? undefined : at;
}
