/** A header row, then `key,data` or a copybook's fields. */
import { Buffer } from "node:buffer";
import { stringify } from "csv-stringify/sync";
import { isEmpty } from "../../layout/mod.ts";
import {
  atPlace,
  encodingSchema,
  type NewRecord,
  type RecordInput,
  type RecordJson,
  RecordView,
} from "../../store/mod.ts";
import { guardText, plainNumber, unguardText } from "./csv-cells.ts";
import { type CsvColumn, Header, labelOf } from "./csv-columns.ts";
import { csvRows, type Row } from "./csv-rows.ts";
import { type Format, invalid, type TransferOptions } from "../base/format.ts";
import { textLines } from "../text/text-lines.ts";

export const csv: Format = {
  mediaType: "text/csv; charset=utf-8",
  extension: "csv",

  read: (chunks, options) => ({
    unit: "Line",
    async *batches(definition) {
      const view = new RecordView(definition, options.encoding);
      const header = new Header(definition);
      let columns: (CsvColumn | undefined)[] | undefined;
      for await (const rows of csvRows(textLines(chunks, options.charset), header)) {
        const first = columns ? undefined : rows.shift();
        if (first) {
          columns = atPlace(
            "Line",
            first.line,
            () => header.match(first.cells, options.mode !== "insert"),
          );
        }
        yield rows.map((row) => ({
          ...atPlace("Line", row.line, () => parseRow(row, columns!, view, options)),
          place: row.line,
        }));
      }
    },
  }),

  writer(definition, { encoding }) {
    const view = new RecordView(definition, encoding);
    const { fields } = new Header(definition);
    const keyInFields = fields.length > 0 && typeof definition.key === "object";
    const columns = new Set<CsvColumn>([...keyInFields ? [] : ["key" as const], ...fields]);
    if (fields.length === 0) columns.add("data");
    const row = (cells: string[]): Uint8Array =>
      Buffer.from(
        stringify([cells], {
          record_delimiter: "\r\n",
          quoted_match: /[\r\n;\t]/,
          quoted_empty: cells.length === 1,
        }),
      );
    return {
      survey({ key, data }) {
        const shown = view.show(key, data, true);
        if (shown.data !== undefined) columns.add("data");
        if (shown.encoding && (shown.data !== undefined || !keyInFields)) columns.add("encoding");
      },
      head: () => row([...columns].map(labelOf)),
      write({ key, data }) {
        const shown = view.show(key, data, true);
        return row([...columns].map((column) => cellOf(shown, column)));
      },
    };
  },
};

function cellOf(record: RecordJson, column: CsvColumn): string {
  if (typeof column === "string") return guardText(record[column] ?? "");
  const value = String(
    column.steps.reduce<unknown>((holder, step) => Object(holder)[step], record.fields) ?? "",
  );
  return column.type === "text" ? guardText(value) : value;
}

function parseRow(
  { cells, delimiter }: Row,
  columns: (CsvColumn | undefined)[],
  view: RecordView,
  { decimal }: TransferOptions,
): NewRecord {
  const stray = cells.findIndex((cell, index) => !columns[index] && cell.trim());
  if (stray >= 0) {
    const mark = JSON.stringify(delimiter);
    throw invalid(
      `Cell ${stray + 1} has no column. Does a value with a ${mark} in it lack its quotes?`,
    );
  }
  const width = columns.findLastIndex(Boolean) + 1;
  if (cells.length < width) throw invalid(`It has ${cells.length} cells, and the header ${width}.`);

  const input: Record<string, unknown> = {};
  columns.forEach((column, index) => {
    const cell = cells[index]!;
    if (typeof column === "string") {
      if (cell !== "" || (column === "data" && !view.layout)) input[column] = unguardText(cell);
    } else if (column) {
      const value = column.type === "text"
        ? unguardText(cell)
        : plainNumber(column.label, cell, delimiter, decimal);
      setAt(input, ["fields", ...column.steps], value);
    }
  });
  if (!encodingSchema.optional().safeParse(input.encoding).success) {
    throw invalid("Its encoding must be text, hex or base64.");
  }
  // With its bytes, a record is whole. Cells that were edited since still count.
  const record = view.parseRecord(
    { ...input, fields: input.data === undefined ? input.fields : undefined } as RecordInput,
  );
  if (input.data === undefined || !input.fields) return record;
  return {
    key: record.key,
    data: view.layout!.encode(
      withoutBlanks(input.fields, view.layout!.decode(record.data).fields),
      record.data,
    ),
  };
}

/** An empty cell stands for an unused entry, and for text that is not valid too. Neither is a change. */
function withoutBlanks(given: unknown, stored: unknown): unknown {
  if (typeof given !== "object" || given === null) {
    return !given && (stored ?? null) === null ? undefined : given;
  }
  if (!Array.isArray(given)) {
    return Object.fromEntries(
      Object.entries(given).map((
        [name, value],
      ) => [name, withoutBlanks(value, Object(stored)[name])]),
    );
  }
  const entries = given.map((value, index) => withoutBlanks(value, Object(stored)[index]));
  const used = entries.findLastIndex((entry) => !isEmpty(entry)) + 1;
  return entries.slice(0, Math.max(used, Object(stored).length ?? 0));
}

function setAt(root: object, steps: (string | number)[], value: unknown): void {
  let holder = root as Record<string | number, unknown>;
  steps.forEach((step, index) => {
    const next = steps[index + 1];
    if (next === undefined) holder[step] = value;
    else if (!Object.hasOwn(holder, step)) holder[step] = typeof next === "number" ? [] : {};
    holder = holder[step] as typeof holder;
  });
}
