/** What alternate keys and compression cost: in the store against SQLite, and over HTTP. */
import { DatabaseSync } from "node:sqlite";
import {
  ADMIN,
  createFile,
  type DefinitionInput,
  MAX_TRANSACTION_OPERATIONS,
  Store,
} from "../src/store/mod.ts";
import { printTable, type Settings, timeMs } from "./report.ts";
import { AGAINST, againstRow, alternateLoads } from "./rounds.ts";
import { Server } from "./server.ts";
import { KEY_BYTES, keyText, shuffled, writeLines } from "./workload.ts";
import { wrkTurn } from "./wrk.ts";

const TOWNS = 1000;
const DEFINITION: DefinitionInput = {
  name: "bench",
  codePage: "latin1",
  copybook: `01 R. 05 ID PIC X(16). 05 BADGE PIC X(16). 05 TOWN PIC X(12). 05 OPENED PIC X(10).
    05 BALANCE PIC 9(9)V99. 05 NOTE PIC X(35).`,
  key: { fields: ["ID"] },
};
const ALTERNATE_KEYS = [
  { name: "badge", fields: ["BADGE"] },
  { name: "town", fields: ["TOWN"], duplicates: true },
];

/** The badges are the keys in another order, so that the two are read alike. */
function recordText(number: number, badges: Uint32Array): string {
  const opened = new Date(Date.UTC(2000, 0, 1 + number % 9000)).toISOString().slice(0, 10);
  return keyText(number) + keyText(badges[number]!) + `TOWN ${number * 31 % TOWNS}`.padEnd(12) +
    opened +
    String(number * 7919 % 1e7).padStart(11, "0") + `Account of customer ${number}`.padEnd(35);
}

export async function benchAlternateKeys(settings: Settings): Promise<void> {
  const { records, rounds, folder } = settings;
  const order = shuffled(records);
  const badges = order.toReversed();
  const encoder = new TextEncoder();
  const bytes = new Uint8Array(records * 100);
  const recordOf = (number: number): Uint8Array => bytes.subarray(number * 100, (number + 1) * 100);
  for (let number = 0; number < records; number++) {
    encoder.encodeInto(recordText(number, badges), recordOf(number));
  }

  const own: StoreRates[] = [];
  const peer: number[] = [];
  for (let round = 0; round < rounds; round++) {
    const place = Deno.makeTempDirSync({ dir: folder });
    own.push(await measureStore(`${place}/ksam`, order, recordOf));
    peer.push(await measureSqlite(`${place}/sqlite`, order, recordOf));
    Deno.removeSync(place, { recursive: true });
  }
  const of = (rate: keyof StoreRates): number[] => own.map((rates) => rates[rate]);
  const { read, readBy, readPacked } = await measureHttp(settings, badges);
  const byKey = "By the primary key";
  printTable("Alternate keys and compression", [
    AGAINST,
    againstRow("Inserts, with two alternate keys", of("insert"), "SQLite with two indexes", peer),
    againstRow("Reads by an alternate key, in the store", of("readBy"), byKey, of("read")),
    againstRow("Reads by an alternate key, over HTTP", readBy, byKey, read),
    againstRow("Reads of a compressed file, over HTTP", readPacked, "Of a plain file", read),
  ]);
}

type StoreRates = Record<"insert" | "read" | "readBy", number>;
type RecordOf = (number: number) => Uint8Array;

function* batchesOf(order: Uint32Array): Generator<Uint32Array> {
  for (let at = 0; at < order.length; at += MAX_TRANSACTION_OPERATIONS) {
    yield order.subarray(at, at + MAX_TRANSACTION_OPERATIONS);
  }
}

async function measureStore(
  directory: string,
  order: Uint32Array,
  recordOf: RecordOf,
): Promise<StoreRates> {
  const actor = { user: ADMIN, via: "bench" };
  const store = await Store.open({ directory, adminToken: "bench" });
  await createFile(store, actor, { ...DEFINITION, alternateKeys: ALTERNATE_KEYS });
  const file = store.file(actor, "bench");
  const insertMs = await timeMs(async () => {
    for (const batch of batchesOf(order)) {
      await store.transact(actor, (transaction) => {
        for (const number of batch) transaction.write("insert", file, { data: recordOf(number) });
      });
    }
  });
  const readAll = (by?: string): Promise<number> =>
    timeMs(() => {
      const records = file.content.recordsBy(by);
      for (const number of order) {
        if (!records.get(recordOf(number).subarray(0, KEY_BYTES))) {
          throw new Error("A record is missing.");
        }
      }
    });
  await readAll();
  await readAll("badge");
  const [readMs, readByMs] = [await readAll(), await readAll("badge")];
  // SQLite's time has its last checkpoint too.
  const closeMs = await timeMs(() => store.close());
  const rate = (ms: number): number => order.length / ms * 1000;
  return { insert: rate(insertMs + closeMs), read: rate(readMs), readBy: rate(readByMs) };
}

async function measureSqlite(
  path: string,
  order: Uint32Array,
  recordOf: RecordOf,
): Promise<number> {
  const database = new DatabaseSync(path);
  database.exec(`
    PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -262144;
    CREATE TABLE t (id BLOB PRIMARY KEY, badge BLOB, town BLOB, rest BLOB) WITHOUT ROWID;
    CREATE UNIQUE INDEX badge ON t (badge); CREATE INDEX town ON t (town);`);
  const insert = database.prepare("INSERT INTO t VALUES (?, ?, ?, ?)");
  const ms = await timeMs(() => {
    for (const batch of batchesOf(order)) {
      database.exec("BEGIN");
      for (const number of batch) {
        const data = recordOf(number);
        insert.run(
          data.subarray(0, 16),
          data.subarray(16, 32),
          data.subarray(32, 44),
          data.subarray(44),
        );
      }
      database.exec("COMMIT");
    }
    database.close();
  });
  return order.length / ms * 1000;
}

async function measureHttp(
  { records, rounds, seconds, folder }: Settings,
  badges: Uint32Array,
): Promise<Record<"read" | "readBy" | "readPacked", number[]>> {
  await using server = await Server.ksam(
    Deno.makeTempDirSync({ dir: folder }),
    "--pool-mib",
    "512",
  );
  const path = `${folder}/customers.txt`;
  writeLines(path, records, (number) => recordText(number, badges));
  await server.call("POST /v1/files", { ...DEFINITION, alternateKeys: ALTERNATE_KEYS });
  await server.call("POST /v1/files", { ...DEFINITION, name: "packed", compression: "fields" });
  for (const name of ["bench", "packed"]) await server.import(name, path, "format=lines");
  await server.shadowReady();

  return await alternateLoads(rounds, seconds, {
    read: wrkTurn(server, "read", records),
    readBy: wrkTurn(server, "read_by", records),
    readPacked: wrkTurn(server, "read_packed", records),
  });
}
