/** The rows of a CSV file, from its header on, whatever its delimiter and whatever stands above. */
import { Parser } from "csv-parse";
import { parse } from "csv-parse/sync";
import type { Header } from "./csv-columns.ts";
import { invalid } from "../base/format.ts";
import { type Line, MAX_LINE_BYTES } from "../text/text-lines.ts";

const DELIMITERS = [",", ";", "\t", "|"];
/** How far down the header may be. */
const MAX_TITLE_LINES = 30;
const LENIENT = {
  relax_quotes: true,
  relax_column_count: true,
  record_delimiter: ["\r\n", "\n", "\r"],
};

export interface Row {
  cells: string[];
  line: number;
  delimiter: string;
}

export async function* csvRows(
  batches: AsyncIterable<Line[]>,
  header: Header,
): AsyncGenerator<Row[]> {
  let top: Line[] = [];
  let reader: RowReader | undefined;
  const start = (): Line[] => {
    const { index, delimiter } = findHeader(top.slice(0, MAX_TITLE_LINES), header);
    reader = new RowReader(delimiter, top[index]!);
    return top.slice(index);
  };
  for await (let lines of batches) {
    if (!reader) {
      top = top.concat(lines);
      if (top.length < MAX_TITLE_LINES) continue;
      lines = start();
    }
    yield await reader!.read(lines);
  }
  const rest = reader ? [] : start();
  yield await reader!.read(rest, true);
}

/** The header is the line that names the most columns, and its delimiter is the file's. */
function findHeader(lines: Line[], header: Header): { index: number; delimiter: string } {
  let best = { index: 0, delimiter: ",", known: 0 };
  lines.forEach(({ text }, index) => {
    for (const delimiter of DELIMITERS) {
      const [cells = []] = parse(text, { ...LENIENT, delimiter, skip_records_with_error: true });
      const known = header.countKnown(cells);
      if (known > best.known) best = { index, delimiter, known };
    }
  });
  if (best.known > 0) return best;
  throw invalid(
    `No header row was found in the first ${MAX_TITLE_LINES} lines. The columns are ${header.describe()}. Other columns need a copybook that names them; format=lines takes each line whole.`,
  );
}

class RowReader {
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
        this.#rows.push({ cells, line: this.#line, delimiter });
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
