import { setImmediate } from "node:timers/promises";
import type { DiskFile } from "../../ksam/mod.ts";
import type { Receipt } from "../access/attempt.ts";
import { type Directory, JOURNAL } from "../base/directory.ts";
import { codeOf, explain } from "../base/errors.ts";
import { RESERVE_SHARE, type ReserveShare, type Room } from "../base/room.ts";
import { type EntryWriter, type JournalEntry, seqCount } from "./entry.ts";
import { newFrame, sealFrame, segmentPath } from "./frame.ts";
import type { JournalEnd } from "./reader.ts";
import type { SharedLog } from "./shared-log.ts";
import { Stragglers } from "./stragglers.ts";
import { JOURNAL_SEGMENT_BYTES, MIB } from "../base/limits.ts";

const ZEROS = new Uint8Array(MIB);

/** A change that is made in memory, and waits to learn whether the journal kept it. */
export interface PendingChange {
  keep(): void;
  undo(): void;
}

/** The entries that share one write and one sync. */
interface Batch extends PromiseWithResolvers<void> {
  entries: EntryWriter;
  pending: PendingChange[];
  /** Those of the entries that have a receipt. */
  receipted?: Omit<JournalEntry, "seq">[];
  /** The least that any of the entries may use of the reserve. */
  share: ReserveShare;
}

/** Learns of each receipt as it becomes durable, with the position of its frame. */
interface ReceiptIndex {
  add(user: string, receipt: Receipt, timeMs: number, position: number): void;
}

/** Appends entries with group commit: those that arrive during one sync share the next. */
export class Journal {
  readonly directory: Directory;
  /** The last number given to a change, and the last whose change is durable. */
  seq: number;
  durableSeq: number;
  /** Where the durable frames end. */
  position: number;
  /** Why the last frame was not written, if it was not. */
  failure: unknown = undefined;

  #segmentStart: number;
  #segmentBytes = JOURNAL_SEGMENT_BYTES;
  /** How far the segment has frames or zeros. */
  #filledBytes = 0;
  #segment: DiskFile;
  /** False from the creation of a segment until its name is durable. */
  #segmentListed = true;
  readonly #spareFrames: EntryWriter[] = [];
  readonly #stragglers = new Stragglers();
  #gathering: Batch | undefined;
  #writing: Batch | undefined;
  #writer: Promise<void> | undefined;
  /** How far the frames are known to be on this disk. It lags only where there is a shared log. */
  #syncedTo = 0;
  #syncing: Promise<void> | undefined;

  constructor(
    readonly room: Room,
    readonly receipts: ReceiptIndex,
    readonly salt: string,
    end: JournalEnd,
    seq: number,
    readonly shared?: SharedLog,
  ) {
    const directory = this.directory = room.directory;
    this.seq = this.durableSeq = seq;
    this.position = end.position;
    this.#segmentStart = end.segmentStart;
    this.#segment = directory.open(segmentPath(end.segmentStart), "update");
  }

  /**
   * Numbers an entry, and resolves once it is durable. While the disk is short of room, it undoes
   * an entry that has no share in the reserve, and throws at once.
   */
  append(
    entry: Omit<JournalEntry, "seq">,
    pending?: PendingChange,
    share: ReserveShare = RESERVE_SHARE.none,
  ): Promise<void> {
    if (this.shared?.refusal) {
      pending?.undo();
      throw this.shared.refusal;
    }
    if (this.room.shortage && share === RESERVE_SHARE.none) this.#requireRoom(pending);
    const batch = this.#gathering ??= {
      ...Promise.withResolvers<void>(),
      entries: this.#spareFrames.pop() ?? newFrame(),
      pending: [],
      share,
    };
    if (share < batch.share) batch.share = share;
    if (entry.receipt) (batch.receipted ??= []).push(entry);
    batch.entries.add(this.seq + 1, entry);
    this.seq += seqCount(entry);
    if (pending) batch.pending.push(pending);
    if (this.shared) this.#stragglers.arrive();
    this.#writer ??= this.#writeBatches();
    return batch.promise;
  }

  /** Resolves once all that was appended is durable, and rejects if some of it was undone. */
  async settled(): Promise<void> {
    await (this.#gathering ?? this.#writing)?.promise;
  }

  /**
   * Keeps a frame that another store appended to the shared log. `apply` makes its changes, with no
   * pause before the journal counts them, and returns their last number.
   */
  async adopt(frame: Uint8Array, apply: () => number): Promise<void> {
    await this.#readySegment();
    this.#write(frame, this.position - this.#segmentStart, RESERVE_SHARE.removals);
    this.seq = this.durableSeq = apply();
    this.position += frame.length;
  }

  /**
   * Frames that a shared log holds are not synced one by one. This syncs them, and must come before
   * any other change to the disk that builds on them.
   */
  async syncCopy(): Promise<void> {
    for (const wanted = this.position; this.shared && this.#syncedTo < wanted;) {
      const { position } = this;
      await (this.#syncing ??= this.directory.sync(this.#segment)
        .then(() => void (this.#syncedTo = position))
        .finally(() => this.#syncing = undefined));
    }
  }

  /** Lets the next frame start a new segment. */
  startSegment(): void {
    this.#segmentBytes = 1;
  }

  /** Cuts off what follows the durable frames, and syncs those. */
  trimTail(): Promise<void> {
    return this.directory.orStop(() => {
      this.#segment.truncate(this.#filledBytes = this.position - this.#segmentStart);
      return this.#segment.sync();
    });
  }

  async close(): Promise<void> {
    await this.#writer;
    await this.syncCopy().catch(() => {});
    this.#segment.close();
    this.room.close();
  }

  #requireRoom(pending: PendingChange | undefined): void {
    this.room.probe();
    if (!this.room.shortage) return;
    pending?.undo();
    throw this.directory.failure ?? this.room.shortage;
  }

  async #writeBatches(): Promise<void> {
    do {
      if (this.shared) await this.#stragglers.gather();
      // Requests that have already arrived get to join the batch.
      await setImmediate();
      const batch = this.#writing = this.#gathering!;
      this.#gathering = undefined;
      const { seq } = this;
      try {
        const length = await this.#writeFrame(batch);
        batch.receipted?.forEach(({ user, receipt, timeMs }) =>
          this.receipts.add(user, receipt!, timeMs, this.position)
        );
        this.position += length;
        this.durableSeq = seq;
        this.failure = undefined;
        this.#writing = undefined;
        for (const change of batch.pending) change.keep();
        batch.resolve();
        batch.entries.clear();
        this.#spareFrames.push(batch.entries);
      } catch (error) {
        await this.#fail(this.failure = explain(error));
      }
    } while (this.#gathering);
    this.#writer = undefined;
  }

  async #writeFrame({ entries, share }: Batch): Promise<number> {
    await this.#readySegment();
    const frame = sealFrame(entries, this.salt, this.position);
    const at = this.position - this.#segmentStart;
    if (this.shared) {
      await this.#stragglers.watch(this.shared.append(this.position, frame));
      try {
        this.#write(frame, at, RESERVE_SHARE.removals);
      } catch (error) {
        throw this.shared.abandon(explain(error));
      }
    } else {
      this.#write(frame, at, share);
      if (at + frame.length > this.#filledBytes) this.#fillAhead(at + frame.length);
      await this.directory.sync(this.#segment);
    }
    return frame.length;
  }

  /** Starts another segment if one is due. */
  async #readySegment(): Promise<void> {
    this.directory.refuseIfStopped();
    if (this.position - this.#segmentStart >= this.#segmentBytes) {
      await this.syncCopy();
      await this.trimTail();
      const next = this.directory.open(segmentPath(this.position), "create");
      this.#segment.close();
      this.#segment = next;
      this.#segmentStart = this.position;
      this.#segmentBytes = JOURNAL_SEGMENT_BYTES;
      this.#filledBytes = 0;
      this.#segmentListed = false;
    }
    if (!this.#segmentListed) {
      await this.directory.syncDirectory(JOURNAL);
      this.#segmentListed = true;
    }
  }

  /** On a full disk, nothing comes between giving back some of the reserve and using that space. */
  #write(frame: Uint8Array, at: number, share: ReserveShare): void {
    for (;;) {
      try {
        return this.#segment.write(frame, at);
      } catch (error) {
        if (!this.room.noteFailure(error, at + frame.length) || !share) throw error;
        if (codeOf(error) === "EFBIG") {
          // Only this file may grow no more, so the change's next try gets another.
          this.startSegment();
          throw error;
        }
        if (!this.room.release(frame.length, share)) throw error;
      }
    }
  }

  /**
   * A sync of bytes that the file already had need not wait for the file system's own journal, and
   * so for what others are writing. The zeros double with the segment, up to a limit.
   */
  #fillAhead(from: number): void {
    if (this.room.shortage) return;
    const zeros = ZEROS.subarray(0, from);
    try {
      this.#segment.write(zeros, from);
      this.#filledBytes = from + zeros.length;
    } catch { /* On a disk that is nearly full, frames are appended instead. */ }
  }

  /** Later changes were built on the failed ones, so all are undone, the newest first. */
  async #fail(error: unknown): Promise<void> {
    const batches = [this.#gathering, this.#writing].filter((batch) => batch !== undefined);
    this.#gathering = this.#writing = undefined;
    for (const { pending } of batches) for (const change of pending.reverse()) change.undo();
    this.seq = this.durableSeq;
    // If the tail cannot be cut, the store stops, and says so to the next writer.
    await this.trimTail().catch(() => {});
    for (const batch of batches) batch.reject(error);
  }
}
