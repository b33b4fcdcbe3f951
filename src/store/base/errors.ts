import { CompressionError } from "../../compression/mod.ts";
import { DamagedBlockError, FileFullError, MAX_BLOCK_SIZE } from "../../ksam/mod.ts";
import { LayoutError } from "../../layout/mod.ts";
import { isGenerationName } from "./generation-names.ts";

export type StoreErrorCode =
  // The request is at fault.
  | "invalid-definition"
  | "invalid-key"
  | "invalid-record"
  | "invalid-encoding"
  | "invalid-image"
  | "invalid-import"
  | "invalid-conversion"
  | "invalid-query"
  | "query-timeout"
  | "invalid-expiry"
  | "history-gone"
  | "unauthorized"
  | "forbidden"
  | "file-not-found"
  | "record-not-found"
  | "cursor-not-found"
  | "block-not-found"
  | "volume-not-found"
  | "lock-not-found"
  | "layout-not-found"
  | "user-not-found"
  | "change-not-found"
  | "file-exists"
  | "user-exists"
  | "several-volumes"
  | "duplicate-key"
  | "read-only"
  | "retained"
  | "too-many-generations"
  | "changed-since"
  | "cannot-undo"
  | "precondition-failed"
  | "locked"
  | "lock-lost"
  | "too-many-locks"
  | "too-many-cursors"
  | "file-full"
  // A statement, a job or a run cannot go on.
  | "job-not-found"
  | "run-not-found"
  | "step-not-found"
  | "too-many-jobs"
  | "no-result"
  | "run-conflict"
  | "result-gone"
  | "check-failed"
  | "query-too-large"
  | "query-died"
  // The disk or the server is at fault.
  | "disk-full"
  | "io-error"
  | "damaged"
  | "store-stopped"
  | "server-busy"
  | "shadow-not-ready"
  | "unusable-directory";

/** Which of a file's images is meant. Both are absent for the only image of its records. */
export interface ImagePlace {
  alternateKey?: string;
  /** Counted from 1. */
  volume?: number;
}

/** Damage whose image is known. */
export class DamagedImageError extends DamagedBlockError {
  constructor(block: number, reason: string, readonly place: ImagePlace) {
    super(block, reason);
  }
}

/** An image's place as a message names it, such as "volume 2 of the index of NAME". */
export function describePlace({ alternateKey, volume }: ImagePlace): string {
  const index = alternateKey && `the index of the alternate key ${alternateKey}`;
  return [volume && `volume ${volume}`, index].filter(Boolean).join(" of ");
}

/** What a program may want to know of a failure, beside its code. */
export interface ErrorFacts extends ImagePlace {
  /** The thesis's return code. */
  ksamCode?: number;
  file?: string;
  block?: number;
  /** Who has the lock that is in the way. */
  holder?: { lock: string; user: string; via: string; origin?: string };
  /** How many volumes there are to choose from. */
  volumes?: number;
  /** The record that is at fault. */
  key?: string;
  encoding?: "base64";
  /** The number of the earliest change as of which a file can be had, and its time. */
  earliest?: number;
  earliestTime?: string;
  /** The index of the failing operation of a transaction. */
  operation?: number;
}

/** A bad request or a bad disk. Any other error that leaves the store is a bug. */
export class StoreError extends Error {
  override readonly name = "StoreError";

  constructor(readonly code: StoreErrorCode, message: string, readonly facts: ErrorFacts = {}) {
    super(message);
  }
}

export const REBUILD_ADVICE =
  "To rebuild the index, reorganize the file, or PATCH it with the same alternateKeys.";

const GENERATION_ADVICE = "A generation cannot be mended. Drop it, or take it from a backup.";

const LAYOUT_CODES = {
  "invalid-copybook": "invalid-definition",
  "invalid-field": "invalid-record",
  "invalid-key": "invalid-key",
  "unknown-field": "invalid-query",
  "invalid-text": "invalid-encoding",
} as const;

/** The code of a failure of the system, such as `ENOSPC`. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  if (typeof code === "string") return code;
  // Deno gives these two no code, and has only the system's text for them.
  const text = error instanceof Error ? error.message : "";
  if (/^File too large \(os error/.test(text)) return "EFBIG";
  return /^Dis[ck] quota exceeded \(os error/.test(text) ? "EDQUOT" : undefined;
}

/** Whether the process, or the whole system, has as many files open as it may. */
export function lacksDescriptors(error: unknown): boolean {
  return codeOf(error) === "EMFILE" || codeOf(error) === "ENFILE";
}

/** Turns a failure of the engine, a code page or the disk into a `StoreError`. */
export function explain(error: unknown, file?: string): unknown {
  if (error instanceof DamagedBlockError) {
    const place = error instanceof DamagedImageError ? error.place : {};
    const where = describePlace(place) && ` in ${describePlace(place)},`;
    const mending = place.alternateKey ? REBUILD_ADVICE : "Upload a sound image of it.";
    const wayOut = isGenerationName(file ?? "") ? GENERATION_ADVICE : mending;
    const message = `File ${file} is damaged${where} at ${error.message}. ${wayOut}`;
    return new StoreError("damaged", message, { file, block: error.block, ...place });
  }
  if (error instanceof CompressionError) {
    return new StoreError("damaged", `File ${file} is damaged. ${error.message}`, { file });
  }
  if (error instanceof FileFullError) {
    const wayOut = ` with a larger maxVolumes${
      error.blockSize < MAX_BLOCK_SIZE ? " or blockSize" : ""
    }`;
    const message = `Cannot add to ${file}: ${error.message}. Reorganize it${wayOut}.`;
    return new StoreError("file-full", message, { file });
  }
  if (error instanceof LayoutError) return new StoreError(LAYOUT_CODES[error.code], error.message);
  const code = codeOf(error);
  if (lacksDescriptors(error)) {
    return new StoreError(
      "server-busy",
      `The server can open no more files (${code}). Try again shortly, or raise its ulimit -n.`,
    );
  }
  if (code === "ENOSPC" || code === "EDQUOT" || code === "EFBIG") {
    return new StoreError(
      "disk-full",
      `The disk is full (${code}). Free some space and try again.`,
    );
  }
  if (code === "ENOTDIR" || code === "EEXIST" || code === "EACCES" || code === "EROFS") {
    return new StoreError(
      "io-error",
      `The path cannot be used (${code}): ${(error as Error).message}`,
    );
  }
  if (code && /^E[A-Z]+$/.test(code)) {
    return new StoreError("io-error", `The disk failed (${code}): ${(error as Error).message}`);
  }
  return error;
}

/** The same for a caller that goes on with the failure. A bug is thrown instead. */
export function explainOrThrow(cause: unknown, file?: string): StoreError {
  const error = explain(cause, file);
  if (error instanceof StoreError) return error;
  throw error;
}
