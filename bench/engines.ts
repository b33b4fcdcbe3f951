/**
 * The three engines behind one interface. Each writes all its records in one go, and syncs once at
 * the end. A read hands over the data's bytes by the cheapest way that the engine offers.
 */
import { Buffer } from "node:buffer";
import { DatabaseSync } from "node:sqlite";
import { open } from "lmdb";
import * as ksam from "../src/ksam/library.ts";
import { DATA, DATA_BYTES, KEY_BYTES, writeKey } from "./workload.ts";

const CACHE_BYTES = 256 * 1024 * 1024;
const BLOCK_SIZE = 8192;

export interface Engine {
  insert(numbers: Uint32Array, sorted: boolean): void;
  /** These two return the sum of the last byte of each record's data, which proves the reading. */
  read(numbers: Uint32Array): number;
  scan(): number;
  close(): unknown;
}

export const ENGINES: Record<string, (path: string) => Engine> = {
  KSAM(path) {
    ksam.KCREATE(path, BLOCK_SIZE, 0);
    const file = ksam.KOPEN(path, 1, CACHE_BYTES / BLOCK_SIZE);
    if (file === ksam.FAILURE) throw ksam.lastError();
    const area = ksam.recordArea("0".repeat(KEY_BYTES), DATA);
    const last = 2 + KEY_BYTES + DATA_BYTES - 1;
    return {
      insert(numbers) {
        for (let i = 0; i < numbers.length; i++) {
          writeKey(area, 2, numbers[i]!);
          ksam.KINSERT(file, 0, area);
        }
        ksam.KPURGE(file);
      },
      read(numbers) {
        let sum = 0;
        for (let i = 0; i < numbers.length; i++) {
          writeKey(area, 1, numbers[i]!);
          if (ksam.KREADK(file, 0, area) === ksam.SUCCESS) sum += area[last]!;
        }
        return sum;
      },
      scan() {
        let sum = 0;
        ksam.KRESET(file, 0);
        for (
          let code = ksam.KREAD(file, 0, area);
          code === ksam.SUCCESS;
          code = ksam.KREADN(file, 0, area)
        ) sum += area[last]!;
        return sum;
      },
      close: () => ksam.KCLOSE(file),
    };
  },

  LMDB(path) {
    const db = open<Buffer, Buffer>({
      path,
      noSubdir: true,
      keyEncoding: "binary",
      encoding: "binary",
      overlappingSync: false,
    });
    const [key, data] = [Buffer.alloc(KEY_BYTES), Buffer.from(DATA)];
    return {
      insert: (numbers, append) =>
        db.transactionSync(() => {
          const options = { append };
          for (let i = 0; i < numbers.length; i++) {
            writeKey(key, 0, numbers[i]!);
            db.putSync(key, data, options);
          }
        }),
      read(numbers) {
        let sum = 0;
        for (let i = 0; i < numbers.length; i++) {
          writeKey(key, 0, numbers[i]!);
          sum += db.getBinaryFast(key)![DATA_BYTES - 1]!;
        }
        return sum;
      },
      scan() {
        let sum = 0;
        for (const { value } of db.getRange()) sum += value[DATA_BYTES - 1]!;
        return sum;
      },
      close: () => db.close(),
    };
  },

  SQLite(path) {
    const db = new DatabaseSync(path);
    db.exec(`
      PRAGMA cache_size = -${CACHE_BYTES / 1024};
      PRAGMA synchronous = FULL;
      PRAGMA locking_mode = EXCLUSIVE;
      CREATE TABLE records (key BLOB PRIMARY KEY, data BLOB) WITHOUT ROWID`);
    const [key, data] = [new Uint8Array(KEY_BYTES), Buffer.from(DATA)];
    const lastOf = (row: unknown): number => (row as { data: Uint8Array }).data[DATA_BYTES - 1]!;
    return {
      insert(numbers) {
        const insert = db.prepare("INSERT INTO records VALUES (?, ?)");
        db.exec("BEGIN");
        for (let i = 0; i < numbers.length; i++) {
          writeKey(key, 0, numbers[i]!);
          insert.run(key, data);
        }
        db.exec("COMMIT");
      },
      read(numbers) {
        const select = db.prepare("SELECT data FROM records WHERE key = ?");
        let sum = 0;
        for (let i = 0; i < numbers.length; i++) {
          writeKey(key, 0, numbers[i]!);
          sum += lastOf(select.get(key));
        }
        return sum;
      },
      scan() {
        let sum = 0;
        for (const row of db.prepare("SELECT key, data FROM records").iterate()) sum += lastOf(row);
        return sum;
      },
      close: () => db.close(),
    };
  },
};
