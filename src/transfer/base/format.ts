import type { CodePageName } from "../../layout/mod.ts";
import {
  type Definition,
  type Encoding,
  type ImportSource,
  type StoredRecord,
  StoreError,
} from "../../store/mod.ts";
import type { Warn } from "./warning.ts";

export const TERMINATORS = ["lf", "crlf", "nl"] as const;
export type Terminator = typeof TERMINATORS[number];
/** The values of GnuCOBOL's COB_VARSEQ_FORMAT. */
export const VARSEQ_FORMATS = ["0", "1", "2", "3"] as const;
export type Varseq = typeof VARSEQ_FORMATS[number];

export interface TransferOptions {
  /** How keys and data are written, in a format that holds them as text. */
  encoding?: Encoding;
  mode?: string;
  charset?: CodePageName;
  decimal?: "point" | "comma";
  /** Take input that looks like something else. */
  force?: boolean;
  /** The line end behind each record of `fixed`, or behind each line that `lines` writes. */
  terminator?: Terminator;
  varseq?: Varseq;
  /** An input is known to be gzip, or an output is to be. */
  gzip?: boolean;
  /** How many header records, and how many trailer records, are left out. */
  skipFirst?: number;
  skipLast?: number;
  /** The one record type, by its value or its view, that is written, or whose columns are read. */
  recordType?: string;
  /** Write a field of plain digits with all of them. */
  leadingZeros?: boolean;
  /** Leave out the columns that name no field. */
  ignoreUnknown?: boolean;
  /** The sheet of a workbook that is read. */
  sheet?: string;
}

export interface Writer {
  /** Sees every record before any is written, to refuse one or to settle the head. */
  survey?(record: StoredRecord): void;
  /**
   * A writer that has this surveys as it writes, and so can be tried with no survey first. If it then
   * says that a record needed more than the head provides, the output must be written again.
   */
  hasOutgrownHead?(): boolean;
  head?(): Uint8Array;
  /** Returns no bytes while it gathers records, as for a block. */
  write(record: StoredRecord): Uint8Array;
  /** What follows the last record. */
  tail?(): Uint8Array;
}

/** A writer that takes the records and gives the bytes at its own pace. */
export interface Packer extends Pick<Writer, "survey" | "hasOutgrownHead"> {
  pack(batches: AsyncIterable<Iterable<StoredRecord>>): AsyncIterable<Uint8Array>;
}

/** One way to lay a file's records out in a stream of bytes. */
export interface Format {
  mediaType: string;
  extension: string;
  /**
   * Callers go through `openInput`, which unpacks gzip and gathers the warnings. Each reader leaves
   * out headers and trailers itself, with `skipping`, before it parses them.
   */
  read(chunks: AsyncIterable<Uint8Array>, options: TransferOptions, warn: Warn): ImportSource;
  /** Refuses a file that the format cannot hold. */
  writer(definition: Definition, options: TransferOptions): Writer | Packer;
}

export type WritingFormat = Omit<Format, "read">;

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
