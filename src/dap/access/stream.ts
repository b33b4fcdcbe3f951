import type { StoredRecord } from "../../store/mod.ts";
import { has, RAC, ROP } from "../wire/codes.ts";
import type { Refusal } from "../wire/status.ts";

/** Where sequential access goes on: at the start, after a key, or at the end of the file. */
export interface Position {
  /** The alternate key in whose order it goes on. With none, that is the primary key. */
  by?: string;
  /** A record's primary key, or with `by` its place in that key's index. */
  key?: Uint8Array;
  /** True if the record with the key was found but not read, so that the next Get returns it. */
  unread?: boolean;
  atEnd?: boolean;
}

/** A Data message, with the KEY of the Control message before it. */
export interface Item {
  data: Uint8Array;
  recnum?: number;
  key?: Uint8Array;
  /** The reason to refuse the message, if it is malformed. */
  fault?: Refusal;
}

/** What Continue Transfer can do about the last error. */
export interface Recovery {
  tryAgain?(): Promise<void>;
  skip?(): Promise<void>;
  /**
   * True if a record was not stored, and those behind it wait for the client's Continue Transfer.
   */
  suspends?: boolean;
  /** True if the status was a warning, so that the record that it concerns is stored. */
  warns?: boolean;
  /** True if the client was sending ahead, so that its next message need not be its answer. */
  pipelined?: boolean;
}

/** A data stream: a pointer into the open file, and the options last given for it. */
export class Stream {
  rac: number = RAC.sequential;
  rop = 0n;
  /** The key of reference: 0 for the primary key, and from 1 on a secondary key. */
  krf = 0;
  position: Position = {};
  /** The record that Update, Delete and Truncate work on, as it was read. */
  current: StoredRecord | undefined;
  nextBlock = 1;

  /**
   * What the next Data message is for. The Data messages of a Control message that failed are
   * discarded.
   */
  expects: "put" | "update" | "discard one" | "discard all" | undefined;
  putKey: Uint8Array | undefined;
  /** Records that have come, and are not yet stored. */
  unstored: Item[] = [];
  unstoredBytes = 0;
  recovery: Recovery | undefined;

  constructor(readonly id: number) {}

  get inBlockMode(): boolean {
    return this.rac === RAC.block || this.rac === RAC.blockFile;
  }

  get inTransfer(): boolean {
    return isTransfer(this.rac);
  }

  get isRandom(): boolean {
    return this.rac === RAC.keyed || this.rac === RAC.address;
  }

  get wantsLocks(): boolean {
    return has(this.rop, ROP.manualLocking) && !has(this.rop, ROP.noLock) && !this.inTransfer;
  }

  /** Forgets the first `count` of the unstored records. */
  dropUnstored(count = Infinity): void {
    for (const { data } of this.unstored.splice(0, count)) this.unstoredBytes -= data.length;
  }
}

export function isTransfer(rac: number | undefined): boolean {
  return rac === RAC.file || rac === RAC.blockFile;
}
