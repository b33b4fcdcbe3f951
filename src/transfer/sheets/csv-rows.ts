/** The rows of a CSV file, from its header on, whatever its delimiter and whatever stands above. */
import { Parser } from "csv-parse";
import { parse } from "csv-parse/sync";
import type { Row } from "./cells.ts";
import { type Header, MAX_TITLE_ROWS } from "./header.ts";
import { invalid } from "../base/format.ts";
import { type Line, MAX_LINE_BYTES } from "../text/text-lines.ts";

const DELIMITERS = [",", ";", "\t", "|"];
const LENIENT = {
  relax_quotes: true,
  relax_column_count: true,
  record_delimiter: ["\r\n", "\n", "\r"],
};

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
    yield await parser!.read(lines);
  }
  const rest = parser ? [] : start();
  yield await parser!.read(rest, true);
}

/** The header is the line that names the most columns, and its delimiter is the file's. */
function findHeader(lines: Line[], header: Header): { index: number; delimiter: string } {
  let best = { index: 0, delimiter: ",", known: 0, width: 0 };
  lines.forEach(({ text }, index) => {
    for (const delimiter of DELIMITERS) {
      const [cells = []] = parse(text, { ...LENIENT, delimiter, skip_records_with_error: true });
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

class LineParser {
  readonly #parser: Parser;
  readonly #rows: Row[] = [];
  #line: number;

  constructor(delimiter: string, header: Line) {
    this.#line = header.number;
    // If the header has spaces after its delimiters, those in the rows are no data either.
    const ltrim = delimiter !== "\t" &&
      header.text.split(delimiter).slice(1).some((cell) => cell.startsWith(" "));
    const onRecord = (cells: string[]): null => {
      if (cells.some((cell) => cell.trim())) {
        this.#rows.push({ cells, place: this.#line, delimiter });
      }
      this.#line += 1 + (cells.join().match(/\r\n|[\r\n]/g)?.length ?? 0);
      return null;
    };
    this.#parser = new Parser({
      ...LENIENT,
      delimiter,
      ltrim,
      max_record_size: MAX_LINE_BYTES,
      on_record: onRecord,
    });
    // The callbacks of `write` and `end` get the same error.
    this.#parser.on("error", () => {});
  }

  async read(lines: Line[], last = false): Promise<Row[]> {
    const text = lines.map(({ text, end }) => text + end).join("");
    const failure = await new Promise((done) =>
      last ? this.#parser.end(text, done as () => void) : this.#parser.write(text, done)
    );
    if (failure) {
      throw invalid(`Line ${this.#line}: a quote opens in this row, and is never closed.`);
    }
    return this.#rows.splice(0);
  }
}
