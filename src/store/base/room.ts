/** Whether the disk has room, and the reserve that lets an operator make some when it has none. */
import { randomBytes } from "node:crypto";
import type { DiskFile } from "../../ksam/mod.ts";
import { type Directory, RESERVE_FILE } from "./directory.ts";
import { codeOf, explainOrThrow, type StoreError } from "./errors.ts";

/** How much of the reserve a change may use. Deleted records free no space, so they leave half. */
export const RESERVE_SHARE = { none: 0, recordDeletes: 0.5, removals: 1 } as const;
export type ReserveShare = typeof RESERVE_SHARE[keyof typeof RESERVE_SHARE];

/** A change that may use the reserve can fail for sharing a frame with one that may not. */
export const TRIES_WITH_RESERVE = 3;

const PIECE_BYTES = 64 * 1024;
/** While there is room, the disk is asked again no more often than this. */
const FRESH_MS = 200;

export class Room {
  /** Set from a refusal for lack of space until there is room again. */
  shortage: StoreError | undefined = undefined;

  /** The reserve is kept open, so that using it needs no descriptor. */
  #file: DiskFile | undefined;
  /** Random, so that a file system which compresses gives the reserve its full size. */
  #filler: Uint8Array | undefined;
  /** A size that the journal's file has to reach, once a limit on files' sizes has stopped it. */
  #wantedFileBytes = 0;
  #probedAtMs = -Infinity;
  #hasBeenShort = false;

  constructor(readonly directory: Directory, readonly reserveBytes: number) {}

  /** Finds out whether the whole reserve fits, and half as much again. It refills the reserve. */
  probe(): void {
    this.#probedAtMs = performance.now();
    try {
      this.#tryToHold(1.5 * this.reserveBytes);
      this.shortage = undefined;
      this.#wantedFileBytes = 0;
    } catch (cause) {
      // Any other failure says nothing about room, and the next write will report it.
      const error = explainOrThrow(cause);
      if (error.code === "disk-full") this.#noteShortage(error);
    }
  }

  /** Brings `shortage` up to date, since another program can fill the disk or clear it. */
  refresh(): void {
    if (this.shortage || performance.now() - this.#probedAtMs > FRESH_MS) this.probe();
  }

  /** Whether so many bytes might not fit. The disk's own estimate knows nothing of quotas. */
  mayLack(bytes: number): boolean {
    const { disk, root } = this.directory;
    return this.#hasBeenShort || (disk.freeBytes?.(root) ?? Infinity) < bytes + this.reserveBytes;
  }

  /** Takes note of a failed write that ended at `endBytes`. Returns whether it lacked space. */
  noteFailure(cause: unknown, endBytes: number): boolean {
    const error = explainOrThrow(cause);
    if (error.code !== "disk-full") return false;
    this.#noteShortage(error);
    if (codeOf(cause) === "EFBIG") this.#wantedFileBytes = endBytes;
    return true;
  }

  /** Gives some of the reserve back to the disk for a write. False if that share is used up. */
  release(neededBytes: number, share: ReserveShare): boolean {
    const floor = Math.floor(this.reserveBytes * (1 - share));
    const sizeBytes = this.#file?.size() ?? 0;
    if (sizeBytes <= floor) return false;
    const slackBytes = Math.ceil(this.reserveBytes / 64);
    this.#file!.truncate(Math.max(floor, sizeBytes - neededBytes - slackBytes));
    return true;
  }

  close(): void {
    this.#file?.close();
    this.#file = undefined;
  }

  #noteShortage(error: StoreError): void {
    this.shortage = error;
    this.#hasBeenShort = true;
  }

  #tryToHold(wantedBytes: number): void {
    const { directory } = this;
    const file = this.#file ??= directory.open(
      RESERVE_FILE,
      directory.exists(RESERVE_FILE) ? "update" : "create",
    );
    const filler = this.#filler ??= randomBytes(PIECE_BYTES);
    let sizeBytes = Math.min(file.size(), this.reserveBytes);
    try {
      try {
        while (sizeBytes < wantedBytes) {
          const piece = filler.subarray(0, Math.ceil(wantedBytes - sizeBytes));
          file.write(piece, sizeBytes);
          sizeBytes += piece.length;
        }
      } catch (error) {
        // Under a limit on files' sizes, the reserve is as large as it can be.
        if (codeOf(error) !== "EFBIG") throw error;
      }
      if (this.#wantedFileBytes > 0) file.write(filler.subarray(0, 1), this.#wantedFileBytes);
    } finally {
      file.truncate(Math.min(sizeBytes, this.reserveBytes));
    }
  }
}
