/** COBOL's file statuses, and which of them each refusal of the store is. */
import { explainOrThrow, type StoreErrorCode } from "../../store/mod.ts";
import type { Answer } from "../wire/protocol.ts";

export const Status = {
  success: 0,
  duplicateFollows: 2,
  wrongLength: 4,
  optionalAbsent: 5,
  atEnd: 10,
  numberTooLarge: 14,
  outOfSequence: 21,
  duplicateKey: 22,
  notFound: 23,
  beyondBounds: 24,
  permanentError: 30,
  badName: 31,
  absent: 35,
  denied: 37,
  closedWithLock: 38,
  conflict: 39,
  alreadyOpen: 41,
  notOpen: 42,
  notRead: 43,
  badLength: 44,
  noNextRecord: 46,
  notOpenToRead: 47,
  notOpenToWrite: 48,
  notOpenToUpdate: 49,
  recordLocked: 51,
  tooManyLocks: 53,
  fileLocked: 61,
} as const;

/** A status that needs explaining on standard error. */
export class Refusal extends Error {
  constructor(readonly status: number, cause: string) {
    super(cause);
  }
}

const STATUSES: Partial<Record<StoreErrorCode, number>> = {
  "file-full": Status.beyondBounds,
  "forbidden": Status.denied,
  "invalid-definition": Status.conflict,
  "invalid-record": Status.badLength,
  "read-only": Status.denied,
  "retained": Status.denied,
  "too-many-generations": Status.denied,
  "too-many-locks": Status.tooManyLocks,
};

/**
 * Turns a failure into an answer. `label` is the program's name for the file, and `whenLocked` the
 * status for another's lock. An error that is our own bug is thrown on.
 */
export function answerTo(failure: unknown, label: string, whenLocked: number): Answer {
  const explained = (status: number, { message }: Error): Answer => ({
    status,
    cause: `Status ${status} on ${label}: ${message}`,
  });
  if (failure instanceof Refusal) return explained(failure.status, failure);
  const error = explainOrThrow(failure, label);
  // A program expects these two, and may meet them thousands of times.
  if (error.code === "duplicate-key") return { status: Status.duplicateKey };
  if (error.code === "locked" && whenLocked === Status.recordLocked) return { status: whenLocked };
  if (error.code === "locked") return explained(whenLocked, error);
  return explained(STATUSES[error.code] ?? Status.permanentError, error);
}
