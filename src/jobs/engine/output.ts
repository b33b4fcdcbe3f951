/** Writes a step's rows into the process's output file, in any format. */
import { writeFile } from "node:fs/promises";
import type { DuckDBConnection, DuckDBType } from "@duckdb/node-api";
import { invariant } from "../../store/mod.ts";
import { csvLines, guardText } from "../../transfer/mod.ts";
import { OUTPUT_FILE, type OutputRequest } from "../base/protocol.ts";
import { reportHtml } from "../reports/html.ts";
import { planReport, type ReportColumn } from "../reports/lines.ts";
import { reportText } from "../reports/text.ts";
import { identifier, stepTable } from "./database.ts";
import { cellOf, jsonOf, reportColumnOf } from "./values.ts";

/** The server parses a batch in one go, so it is kept short. */
const BATCH_ROWS = 128;

/** The names and types of the columns of a step's table. No two have the same name. */
export async function shapeOf(
  connection: DuckDBConnection,
  step: number,
): Promise<{ name: string; type: DuckDBType }[]> {
  const result = await connection.run(`FROM ${stepTable(step)} LIMIT 0`);
  return result.columnNames().map((name, i) => ({ name, type: result.columnType(i) }));
}

export async function writeOutput(
  connection: DuckDBConnection,
  request: OutputRequest,
): Promise<void> {
  const { result: { step, columns, rowCount, quoted }, format, limit = rowCount } = request;
  const shape = await shapeOf(connection, step);
  const from = `FROM ${stepTable(step)}${limit < rowCount ? ` LIMIT ${limit}` : ""}`;
  if (format === "parquet") {
    // DuckDB would write a 128-bit integer as a float.
    const exact = shape.map(({ name, type }) => {
      const written = String(type).replace(
        /"[^"]*"|\b(U?HUGEINT|BIGNUM)\b/g,
        (word, wide) => wide ? "DECIMAL(38,0)" : word,
      );
      return `CAST(${identifier(name)} AS ${written}) AS ${identifier(name)}`;
    });
    const options = "FORMAT parquet, USE_TMP_FILE false";
    await connection.run(`COPY (SELECT ${exact.join()} ${from}) TO '${OUTPUT_FILE}' (${options})`);
    return;
  }

  async function* batches(): AsyncGenerator<unknown[][]> {
    let count = 0;
    for await (const chunk of await connection.stream(from)) {
      const rows = chunk.getRows().map((row) =>
        row.map((value, i) => jsonOf(value, shape[i]!.type, columns[i]!, quoted))
      );
      count += rows.length;
      for (let at = 0; at < rows.length; at += BATCH_ROWS) yield rows.slice(at, at + BATCH_ROWS);
    }
    // A stream that fails only ends early.
    invariant(count === Math.min(limit, rowCount), "a result is read to its end");
  }
  const kinds = shape.map(({ type }, i) => reportColumnOf(columns[i]!, type));
  await writeFile(OUTPUT_FILE, textOf(request, shape.map(({ name }) => name), kinds, batches));
}

async function* textOf(
  { format, report, result: { columns } }: OutputRequest,
  uniqueNames: string[],
  kinds: ReportColumn[],
  batches: () => AsyncIterable<unknown[][]>,
): AsyncGenerator<string> {
  async function* cells(): AsyncGenerator<string[][]> {
    for await (const rows of batches()) yield rows.map((row) => row.map(cellOf));
  }
  switch (format) {
    case "json": {
      yield `{"columns":${JSON.stringify(columns)},"rows":[`;
      let comma = "";
      for await (const rows of batches()) {
        yield comma + JSON.stringify(rows).slice(1, -1);
        comma = ",";
      }
      return yield "]}";
    }
    case "batches":
      for await (const rows of batches()) yield `${JSON.stringify(rows)}\n`;
      return;
    case "ndjson": {
      const lineOf = (row: unknown[]): string =>
        `${JSON.stringify(Object.fromEntries(row.map((value, i) => [uniqueNames[i], value])))}\n`;
      for await (const rows of batches()) yield rows.map(lineOf).join("");
      return;
    }
    case "csv": {
      const guarded = (cell: string, i: number): string =>
        kinds[i]!.isNumber ? cell : guardText(cell);
      yield csvLines([columns.map(guardText)]);
      for await (const rows of cells()) yield csvLines(rows.map((row) => row.map(guarded)));
      return;
    }
    default:
      yield* (format === "html" ? reportHtml : reportText)(planReport(report, kinds), cells);
  }
}
