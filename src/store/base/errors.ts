import { DamagedBlockError, FileFullError, MAX_BLOCK_SIZE } from "../../ksam/mod.ts";
import { LayoutError } from "../../layout/mod.ts";

export type StoreErrorCode =
  // The request is at fault.
  | "invalid-definition"
  | "invalid-key"
  | "invalid-record"
  | "invalid-encoding"
  | "invalid-image"
  | "invalid-import"
  | "invalid-query"
  | "query-timeout"
  | "history-gone"
  | "forbidden"
  | "file-not-found"
  | "record-not-found"
  | "cursor-not-found"
  | "block-not-found"
  | "layout-not-found"
  | "user-not-found"
  | "file-exists"
  | "user-exists"
  | "duplicate-key"
  | "precondition-failed"
  | "too-many-cursors"
  | "file-full"
  // The disk is.
  | "disk-full"
  | "io-error"
  | "damaged"
  | "store-stopped"
  | "shadow-not-ready"
  | "unusable-directory";

/** What a program may want to know of a failure, beside its code. */
export interface ErrorFacts {
  /** The thesis's return code. */
  ksamCode?: number;
  file?: string;
  block?: number;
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

const LAYOUT_CODES = {
  "invalid-copybook": "invalid-definition",
  "invalid-field": "invalid-record",
  "invalid-key": "invalid-key",
  "unknown-field": "invalid-query",
  "invalid-text": "invalid-encoding",
} as const;

/** Turns a failure of the engine, a code page or the disk into a `StoreError`. */
export function explain(error: unknown, file?: string): unknown {
  if (error instanceof DamagedBlockError) {
    const message = `File ${file} is damaged at ${error.message}. Upload a sound image of it.`;
    return new StoreError("damaged", message, { file, block: error.block });
  }
  if (error instanceof FileFullError) {
    const wayOut = error.blockSize < MAX_BLOCK_SIZE ? " with a larger blockSize" : "";
    const message = `Cannot add to ${file}: ${error.message}. Reorganize it${wayOut}.`;
    return new StoreError("file-full", message, { file });
  }
  if (error instanceof LayoutError) return new StoreError(LAYOUT_CODES[error.code], error.message);
  const code = (error as { code?: unknown } | undefined)?.code;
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
  if (typeof code === "string" && /^E[A-Z]+$/.test(code)) {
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
