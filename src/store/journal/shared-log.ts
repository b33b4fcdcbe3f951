import type { Actor } from "../access/users.ts";
import type { Note } from "./entry.ts";

/** A file of a data directory, on its way to another. */
export interface DirectoryPart {
  path: string;
  chunks: Iterable<Uint8Array>;
}

/**
 * A history that several stores share. One of them leads, and appends to it. A change is durable
 * once the shared log has it, and each store's journal is a copy of the log's beginning.
 */
export interface SharedLog {
  /** Why this store may not append now. It is absent while the store leads. */
  readonly refusal: Error | undefined;
  /** Resolves once the log has committed the frame. After a rejection the store leads no more. */
  append(position: number, frame: Uint8Array): Promise<void>;
  /** Ends the lead of a store that could not keep a committed frame. Returns what writers are told. */
  abandon(cause: unknown): Error;
  /** Stores the files of a staged content, before the frame that names it. */
  ship(contentId: number, parts: Iterable<DirectoryPart>): Promise<void>;
  /** Has the leader journal a note for a store that follows. */
  relay(actor: Actor, note: Note): Promise<void>;
}
