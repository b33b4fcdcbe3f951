/** The messages between the server and the shadow's thread, and the error that both sides throw. */
import type { StoreErrorCode } from "../../store/mod.ts";

/**
 * What kind of fault the shadow has. If it is `behind`, the question can be put again later. If it
 * is `damaged`, only a rebuild helps. It has `failed` if the disk, a lock or a bug is the cause.
 */
export type Trouble = "behind" | "damaged" | "failed";

export class ShadowError extends Error {
  constructor(readonly trouble: Trouble, message: string) {
    super(message);
  }
}

/**
 * A message to the thread: a call of one of its methods, or word that a call is abandoned. `moved`
 * has the buffers that were handed over among the arguments. They last until the call ends.
 */
export type Call =
  | { id: number; name: string; args: unknown[]; moved: ArrayBuffer[] }
  | { id: number; abandoned: true };

/** A message from the thread, with the id of the call that it answers. */
export interface Answer {
  id: number;
  value?: unknown;
  error?: { message: string; code?: StoreErrorCode; trouble?: Trouble };
}

/** The id of an answer that the thread gives unasked, once it listens. */
export const GREETING = 0;

/** How many questions may run at once while they are still quick, and how many long ones. */
export const QUICK_PLACES = 3;
export const LONG_PLACES = 2;
