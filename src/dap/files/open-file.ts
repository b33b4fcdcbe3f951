/** The file of an access: one of the store's, or a new one that appears only when it is closed. */
import type {
  Definition,
  ImageSnapshot,
  Records,
  Snapshot,
  StoredRecord,
} from "../../store/mod.ts";
import type { FileFacts } from "./facts.ts";

/** What one transaction sees and does. Its caller has checked each record against the file. */
export interface Changes {
  records: Records;
  recordCount: number;
  /** The records in the order of the alternate key with this name, or else of the primary key. */
  recordsBy(name: string | undefined): Records;
  put(record: StoredRecord): void;
  delete(key: Uint8Array): void;
  /** Whether someone else has locked the record. */
  isLocked(key: Uint8Array): boolean;
  /** Locks a record. It waits a little for someone else's lock, and then refuses. */
  lock(key: Uint8Array): void;
}

/** A file's records as they were at one moment. The caller must close it. */
export type Moment = Pick<Snapshot, "records" | "recordCount" | "close">;

export interface OpenFile {
  readonly definition: Definition;
  /** Whether what was written is lost unless the file is closed. */
  readonly isNew: boolean;
  /**
   * Runs `work` as one transaction. It may be run more than once, so it must change nothing but
   * records.
   */
  transact<Result>(work: (changes: Changes) => Result): Promise<Result>;
  facts(): Promise<FileFacts>;
  /**
   * Takes the records as they are now for a whole-file retrieval, and notes that in the audit
   * trail.
   */
  moment(op: "export" | "download"): Promise<Moment>;
  /** The KSAM image, as it was when it was first asked for since this link's last change. */
  image(): Promise<ImageSnapshot>;
  unlock(key: Uint8Array): void;
  /** Prepares the file for blocks to be written to it, or refuses. */
  takeBlocks(): void;
  /** Closes the file, and deletes it if `erase`. */
  close(erase: boolean): Promise<void>;
  /** Frees the file's snapshots and its claim, whether or not it was closed. */
  release(): void;
}
