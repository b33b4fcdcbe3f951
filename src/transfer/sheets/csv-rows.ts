/** The rows of a CSV file, from its header on, whatever its delimiter and whatever stands above. */
import { isBlank, type Row, type SimpleLine } from "./cells.ts";
import { CsvSplitter } from "./csv-splitter.ts";
import { type Header, MAX_TITLE_ROWS } from "./header.ts";
import { invalid } from "../base/format.ts";
import { type Line, MAX_LINE_BYTES } from "../text/text-lines.ts";

const DELIMITERS = [",", ";", "\t", "|"];
const SPACE = 0x20;

export async function* csvRows(
  batches: AsyncIterable<Line[]>,
  header: Header,
): AsyncGenerator<Row[]> {
  let top: Line[] = [];
  let parser: LineParser | undefined;
  const start = (): Line[] => {
    const { index, delimiter } = findHeader(top.slice(0, MAX_TITLE_ROWS), header);
    parser = new LineParser(delimiter, top[index]!);
    return top.slice(index);
  };
  for await (let lines of batches) {
    if (!parser) {
      top = top.concat(lines);
      if (top.length < MAX_TITLE_ROWS) continue;
      lines = start();
    }
    yield parser!.read(lines);
  }
  const rest = parser ? [] : start();
  yield parser!.read(rest, true);
}

/** The header is the line that names the most columns, and its delimiter is the file's. */
function findHeader(lines: Line[], header: Header): { index: number; delimiter: string } {
  let best = { index: 0, delimiter: ",", known: 0, width: 0 };
  lines.forEach(({ text }, index) => {
    for (const delimiter of DELIMITERS) {
      const cells = new CsvSplitter(delimiter).split(text, "") ?? [];
      const known = header.countKnown(cells);
      const isWider = known === best.known && index === best.index && cells.length > best.width;
      if (known > best.known || isWider) best = { index, delimiter, known, width: cells.length };
    }
  });
  // A header of one column shows no delimiter, and a decimal comma cannot be it.
  if (best.width === 1 && header.options.decimal === "comma") best.delimiter = ";";
  if (best.known > 0) return best;
  throw header.notFound(
    "lines",
    "Other columns need a copybook that names them; format=lines takes each line whole.",
  );
}

/** Its cells become strings only if they are asked for. */
class SimpleRow implements Row {
  #cells: string[] | undefined;

  constructor(readonly simple: SimpleLine, readonly place: number, readonly delimiter: string) {}

  get cells(): string[] {
    if (this.#cells) return this.#cells;
    const { text, bounds } = this.simple;
    const cells = [];
    for (let i = 0; i < bounds.length; i += 2) cells.push(text.slice(bounds[i], bounds[i + 1]));
    return this.#cells = cells;
  }

  get isBlank(): boolean {
    const { bytes, bounds } = this.simple;
    const startsWithText = bounds[0]! < bounds[1]! && bytes[bounds[0]!]! > SPACE;
    return !startsWithText && this.cells.every(isBlank);
  }
}

class LineParser {
  readonly #splitter: CsvSplitter;
  /** The line in which the latest row starts. */
  #place = 0;

  constructor(readonly delimiter: string, header: Line) {
    // If the header has spaces after its delimiters, those in the rows are no data either.
    const trims = delimiter !== "\t" &&
      header.text.split(delimiter).slice(1).some((cell) => cell.startsWith(" "));
    this.#splitter = new CsvSplitter(delimiter, trims);
  }

  /** Returns the rows that these lines complete, without the blank ones. */
  read(lines: Line[], isLast = false): Row[] {
    const splitter = this.#splitter;
    const rows: Row[] = [];
    for (const { text, end, number, bytes, page } of lines) {
      const isAscii = page.name === "utf8" && text.length === bytes.length;
      const bounds = isAscii ? splitter.boundsOf(text) : undefined;
      if (bounds) {
        const row = new SimpleRow({ text, bytes, bounds }, number, this.delimiter);
        if (!row.isBlank) rows.push(row);
        continue;
      }
      if (splitter.openLength === 0) this.#place = number;
      const cells = splitter.split(text, end);
      if (splitter.openLength > MAX_LINE_BYTES) throw this.#unclosed();
      if (!cells || cells.every(isBlank)) continue;
      rows.push({ cells, place: this.#place, delimiter: this.delimiter });
    }
    if (isLast && splitter.openLength > 0) throw this.#unclosed();
    return rows;
  }

  #unclosed(): Error {
    return invalid(`Line ${this.#place}: a quote opens in this row, and is never closed.`);
  }
}
