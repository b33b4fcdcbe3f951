import type { CodePageName } from "../layout/mod.ts";
import {
  type Definition,
  type Encoding,
  type ImportSource,
  type StoredRecord,
  StoreError,
} from "../store/mod.ts";

export interface TransferOptions {
  /** How keys and data are written, in a format that holds them as text. */
  encoding?: Encoding;
  mode?: string;
  charset?: CodePageName;
  decimal?: "point" | "comma";
  /** Take input that looks like something else. */
  force?: boolean;
}

export interface Writer {
  /** Sees every record before any is written, to refuse one or to settle the head. */
  survey?(record: StoredRecord): void;
  head?(): Uint8Array;
  write(record: StoredRecord): Uint8Array;
}

/** One way to lay a file's records out in a stream of bytes. */
export interface Format {
  mediaType: string;
  extension: string;
  read(chunks: AsyncIterable<Uint8Array>, options: TransferOptions): ImportSource;
  /** Refuses a file that the format cannot hold. */
  writer(definition: Definition, options: TransferOptions): Writer;
}

export function invalid(message: string): StoreError {
  return new StoreError("invalid-import", message);
}

export function requireOwnKeys({ name, key }: Definition, format: string): void {
  if (!key) {
    throw invalid(
      `The format ${format} holds no keys, and those of ${name} lie apart from the data. Use format=ndjson.`,
    );
  }
}
