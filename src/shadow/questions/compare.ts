/** Compares a range of a file with its rows. SQLite is given the records, and names those that differ. */
import { Buffer } from "node:buffer";
import { sql } from "drizzle-orm";
import { withoutPadding } from "../../ksam/mod.ts";
import { MAX_PROBLEMS } from "../../store/mod.ts";
import { withRowsOf } from "../base/cells.ts";
import { type RecordBatch, recordsOf } from "../base/record-batch.ts";
import type { Difference } from "../base/requests.ts";
import type { Mirror } from "../mirror/mirror.ts";
import { audit } from "../mirror/schema.ts";
import type { Table } from "../mirror/table.ts";
import { allOf, inSpans } from "./conditions.ts";

type Suspect = [key: Uint8Array, complaint: string];

export async function compareRange(mirror: Mirror, batch: RecordBatch): Promise<Difference[]> {
  const { fileId, seq } = batch;
  const table = mirror.readyTable(fileId);
  const suspects = await findSuspects(mirror, table, batch);
  if (suspects.length === 0) return [];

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

/** The keys of the rows that are wrong or should not be there, and then of those that are missing. */
async function findSuspects(
  { database }: Mirror,
  table: Table,
  batch: RecordBatch,
): Promise<Suspect[]> {
  const { columns, columns: { declared } } = table;
  const records = recordsOf(batch);
  // The rows come from the plain codec, so that this also checks the quick way that wrote them.
  const unlike = database.valuesOfAll<[key: Uint8Array, isMissing: number]>(withRowsOf(
    "SELECT c0, key IS NULL FROM (",
    records,
    (record, cells) => cells.addAll(columns.rowOf(record)),
    `) LEFT JOIN ${table.source} ON key = c0 WHERE (${declared.map(([name]) => name)})
      IS NOT (${declared.map((_, i) => `c${i}`)})`,
  ));
  const [wrong, missing]: [Suspect[], Suspect[]] = [[], []];
  for (const [key, isMissing] of unlike) {
    if (isMissing) missing.push([new Uint8Array(key), "is missing from the shadow"]);
    else wrong.push([new Uint8Array(key), "differs in the shadow"]);
  }

  const { after, last } = batch;
  const range = sql`${table.sql}
    WHERE ${allOf([after && sql`key > ${after}`, last && sql`key <= ${last}`])}`;
  const [[count] = []] = await database.values(sql`SELECT count(*) FROM ${range}`);
  if (count !== records.length - missing.length) {
    const own = new Set(records.map(({ key }) => hexOf(key)));
    const keys = sql`SELECT CAST(ifnull(key, '') AS BLOB) FROM ${range}`;
    for (const [key] of await database.values<[Uint8Array]>(keys)) {
      if (!own.delete(hexOf(key))) wrong.push([key, "is in the shadow, but not in the file"]);
    }
  }
  return [...wrong.sort(([a], [b]) => Buffer.compare(a, b)), ...missing];
}

function hexOf(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex");
}
