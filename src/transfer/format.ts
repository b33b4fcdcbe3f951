import type { Definition, Encoding, ImportSource, StoredRecord } from "../store/mod.ts";

export interface TransferOptions {
  /** How keys and data are written, in a format that holds them as text. */
  encoding?: Encoding;
}

/** One way to lay a file's records out in a stream of bytes. */
export interface Format {
  mediaType: string;
  extension: string;
  read(chunks: AsyncIterable<Uint8Array>, options: TransferOptions): ImportSource;
  /** Refuses a file that the format cannot hold, or returns what writes each of its records. */
  writer(definition: Definition, options: TransferOptions): (record: StoredRecord) => Uint8Array;
}
