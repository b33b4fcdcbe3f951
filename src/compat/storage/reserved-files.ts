/** Reads and writes the command codes' reserved files, within one transaction. */
import { Buffer } from "node:buffer";
import type { KeyedFile, StoredRecord, Transaction } from "../../store/mod.ts";
import { bytesOf, type RecordFile } from "./record-file.ts";

/** An access to a file. The latest is the one that a storage failure's message names. */
export interface Step {
  file: string;
  action: "FIND" | "FETCH" | "STORE" | "MODIFY" | "DELETE";
}

export class ReservedFiles {
  step: Step | undefined;
  readonly #opened = new Map<RecordFile, KeyedFile>();

  constructor(readonly transaction: Transaction) {}

  count(file: RecordFile): number {
    return this.#open(file, "FIND").recordCount;
  }

  find<Row extends object>(file: RecordFile<Row>, key: string): Row | undefined {
    const stored = this.transaction.find(this.#open(file, "FIND"), file.keyBytes(key));
    return stored && file.decode(stored.data);
  }

  /** The first record that passes `test` among those whose keys start with `prefix`. */
  first<Row extends object>(
    file: RecordFile<Row>,
    prefix: string,
    test: (record: Row) => unknown = () => true,
  ): Row | undefined {
    for (let stored: StoredRecord | undefined; (stored = this.#next(file, prefix, stored?.key));) {
      const record = file.decode(stored.data);
      if (test(record)) return record;
    }
    return undefined;
  }

  /** The records whose keys start with `prefix`. */
  all<Row extends object>(file: RecordFile<Row>, prefix: string): Row[] {
    return Array.from(this.#walk(file, prefix), ({ data }) => file.decode(data));
  }

  /** The same records as they are stored, each as the text of its bytes. */
  texts(file: RecordFile, prefix: string): string[] {
    return Array.from(this.#walk(file, prefix), ({ data }) => Buffer.from(data).toString("latin1"));
  }

  /** Up to `limit` records with their keys, from the start or from behind the key `after`. */
  page<Row extends object>(
    file: RecordFile<Row>,
    limit: number,
    after?: Uint8Array,
  ): { key: Uint8Array; record: Row }[] {
    return this.#walk(file, "", after).take(limit)
      .map(({ key, data }) => ({ key, record: file.decode(data) })).toArray();
  }

  /** Adds an outgoing record behind those that its module already has. */
  append<Row extends { module: string; sequence: string }>(
    file: RecordFile<Row>,
    record: Partial<Row> & { module: string },
  ): void {
    const last = this.#open(file, "STORE").records.nearest(bytesOf(`${record.module}~`), "le");
    const follows = last && startsWith(last.key, record.module);
    record.sequence = String(follows ? Number(file.decode(last.data).sequence) + 1 : 1);
    this.put(file, record, "STORE");
  }

  /** Adds a record, or replaces it. */
  put<Row extends object>(
    file: RecordFile<Row>,
    record: Partial<Row>,
    action: "STORE" | "MODIFY" = "MODIFY",
  ): void {
    this.transaction.write("put", this.#open(file, action), { data: file.encode(record) });
  }

  /** Rewrites a keyed record only if it differs, so that the audit trail shows real changes. */
  update<Row extends object>(file: RecordFile<Row>, record: Row): void {
    const data = file.encode(record);
    const stored = this.transaction.find(this.#open(file, "FIND"), data.subarray(0, file.keyWidth));
    if (!stored || Buffer.compare(stored.data, data) !== 0) this.put(file, record);
  }

  delete(file: RecordFile, key: string | Uint8Array): void {
    const bytes = typeof key === "string" ? file.keyBytes(key) : key;
    this.transaction.delete(this.#open(file, "DELETE"), bytes);
  }

  deleteAll(file: RecordFile, prefix = ""): void {
    for (const { key } of [...this.#walk(file, prefix)]) this.delete(file, key);
  }

  *#walk(file: RecordFile, prefix: string, after?: Uint8Array): Generator<StoredRecord> {
    for (let stored; (stored = this.#next(file, prefix, after)); after = stored.key) yield stored;
  }

  /** The first record whose key starts with `prefix`, or the one that follows the key `after`. */
  #next(file: RecordFile, prefix: string, after?: Uint8Array): StoredRecord | undefined {
    const { records } = this.#open(file, "FETCH");
    const stored = after ? records.nearest(after, "gt") : records.nearest(bytesOf(prefix), "ge");
    return stored && startsWith(stored.key, prefix) ? stored : undefined;
  }

  #open(file: RecordFile, action: Step["action"]): KeyedFile {
    this.step = { file: file.name, action };
    let opened = this.#opened.get(file);
    if (!opened) this.#opened.set(file, opened = this.transaction.file(file.name));
    // The store blames a failure on the last file of this list.
    else if (this.transaction.files.at(-1) !== opened) this.transaction.files.push(opened);
    return opened;
  }
}

function startsWith(key: Uint8Array, prefix: string): boolean {
  for (let i = 0; i < prefix.length; i++) if (key[i] !== prefix.charCodeAt(i)) return false;
  return true;
}
