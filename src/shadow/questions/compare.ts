/**
 * Compares a range of a file with its rows: by count and digest, and record by record only if those
 * differ.
 */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { type SQL, sql } from "drizzle-orm";
import { withoutPadding } from "../../ksam/mod.ts";
import { MAX_PROBLEMS } from "../../store/mod.ts";
import type { Row } from "../base/columns.ts";
import { type RecordBatch, recordsOf } from "../base/record-batch.ts";
import type { Difference } from "../base/requests.ts";
import type { Mirror } from "../mirror/mirror.ts";
import { audit } from "../mirror/schema.ts";
import type { Table } from "../mirror/table.ts";
import { allOf, inSpans } from "./conditions.ts";

/** SQLite's functions take at most 127 arguments. */
const COLUMNS_AT_ONCE = 100;

export async function compareRange(
  mirror: Mirror,
  batch: RecordBatch,
): Promise<Difference[]> {
  const { fileId, after, last, seq } = batch;
  const table = mirror.readyTable(fileId);
  const expected = recordsOf(batch).map((record) => ({
    key: record.key,
    line: lineOf(table.columns.rowOf(record)),
  }));
  const rows = sql`SELECT key, ${lineSql(table)} AS line FROM ${table.sql}
    WHERE ${allOf([after && sql`key > ${after}`, last && sql`key <= ${last}`])} ORDER BY key`;

  const limit = expected.length + 1;
  const [[count, lines] = []] = await mirror.database.values<[number, Uint8Array | null]>(
    sql`SELECT count(*), CAST(group_concat(line, '') AS BLOB) FROM (${rows} LIMIT ${limit})`,
  );
  const wanted = expected.map(({ line }) => line).join("");
  if (count === expected.length && digestOf(lines ?? "") === digestOf(wanted)) return [];

  const missing = new Map(expected.map((each) => [hexOf(each.key), each]));
  const suspects: [key: Uint8Array, complaint: string][] = [];
  const found = await mirror.database.values<[Uint8Array, Uint8Array]>(
    sql`SELECT CAST(ifnull(key, '') AS BLOB), CAST(line AS BLOB) FROM (${rows})`,
  );
  for (const [key, line] of found) {
    const own = missing.get(hexOf(key));
    missing.delete(hexOf(key));
    if (!own) suspects.push([key, "is in the shadow, but not in the file"]);
    else if (own.line !== Buffer.from(line).toString()) {
      suspects.push([key, "differs in the shadow"]);
    }
  }
  for (const { key } of missing.values()) suspects.push([key, "is missing from the shadow"]);

  // A record that was changed after the snapshot differs with good reason.
  const keys = JSON.stringify(suspects.map(([key]) => hexOf(withoutPadding(key))));
  const since = inSpans(seq, mirror.state.seq);
  const [[changed] = []] = await mirror.database.values<[string]>(sql`
    SELECT json_group_array(each.key) FROM json_each(${keys}) each WHERE EXISTS (
      SELECT 1 FROM ${audit} INDEXED BY _audit_by_key
      WHERE ${since} AND ${audit.key} = unhex(each.value) AND seq > ${seq} AND file_id = ${fileId})`);
  const excused = new Set(JSON.parse(changed!));
  const { view } = table.columns;
  return suspects.filter((_, i) => !excused.has(i)).slice(0, MAX_PROBLEMS).map((
    [key, complaint],
  ) => ({
    ...view.show(key),
    detail: `the record ${view.nameKey(key)} ${complaint}; POST /v1/shadow/rebuild mends that`,
  }));
}

/** Every column of a row as one text, which must equal what `lineSql` makes of the same row. */
function lineOf([key, data, ...rest]: Row): string {
  const parts = chunked(rest).map((values) => JSON.stringify(values));
  return `${hexOf(key as Uint8Array)} ${hexOf(data as Uint8Array)} ${parts.join("")}`;
}

function lineSql({ columns }: Table): SQL {
  const values = columns.declared.slice(2).map(([name]) =>
    `iif(typeof(${name}) = 'blob', 0.5, ${name})`
  );
  const parts = chunked(values).map((some) => ` || json_array(${some.join(", ")})`);
  return sql.raw(
    `hex(key) || ' ' || iif(typeof(data) = 'blob', hex(data), '?') || ' '${parts.join("")}`,
  );
}

function chunked<Item>(items: Item[]): Item[][] {
  return Array.from(
    { length: Math.ceil(items.length / COLUMNS_AT_ONCE) },
    (_, i) => items.slice(i * COLUMNS_AT_ONCE, (i + 1) * COLUMNS_AT_ONCE),
  );
}

function hexOf(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex").toUpperCase();
}

function digestOf(text: string | Uint8Array): string {
  return createHash("sha256").update(text).digest("hex");
}
