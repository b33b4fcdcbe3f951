import { randomBytes } from "node:crypto";
import { quote } from "../../layout/mod.ts";
import { StoreError } from "../base/errors.ts";
import type { RecordChange } from "../journal/entry.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { CURSOR_IDLE_MS, MAX_CURSORS_PER_USER } from "../base/limits.ts";
import type { RecordPointer, Records } from "../image/records.ts";
import { type Actor, canSee, type User } from "../access/users.ts";

/** A thesis pointer that outlives a request. */
export class Cursor {
  readonly id: string = randomBytes(16).toString("base64url");
  /** The records that the pointer moves in. A file gets others with each new content. */
  #records: Records;
  #pointer: RecordPointer;

  constructor(readonly user: User, readonly file: KeyedFile, public usedAtMs: number) {
    this.#records = file.records;
    this.#pointer = this.#records.pointer();
  }

  get pointer(): RecordPointer {
    const { records } = this.file;
    if (records !== this.#records) {
      const bookmark = this.#pointer.mark();
      this.#records = records;
      this.#pointer = records.pointer();
      this.#pointer.restore(bookmark);
    }
    return this.#pointer;
  }

  /** Stands on `key` or the next higher one. Unless it is `shown`, `next` will return that record. */
  leaveAt(key: Uint8Array, shown: boolean): void {
    const { pointer } = this;
    pointer.restore({ place: "on", position: key, unread: !shown });
    if (!shown) pointer.locate();
  }

  /** Returns what puts the cursor back where it is now. */
  mark(): () => void {
    const bookmark = this.#pointer.mark();
    return () => this.#pointer.restore(bookmark);
  }

  /** If the change took its record away, moves on, so as not to come back to a later one there. */
  follow({ key, before, after }: RecordChange): void {
    if (!this.pointer.isDisplacedBy(key, before, after)) return;
    const goBack = this.mark();
    try {
      this.pointer.locate();
    } catch {
      // The next block is unreadable. That is for the cursor's next use to report.
      goBack();
    }
  }
}

/** The open cursors. They live in memory only, and end with their file, user or server. */
export class Cursors {
  /** The cursors by id, in the order of their last use. */
  readonly #open = new Map<string, Cursor>();

  constructor(readonly now: () => number) {}

  open({ user }: Actor, file: KeyedFile): Cursor {
    this.#closeIdle();
    const own = [...this.#open.values()].filter((cursor) => cursor.user === user);
    if (own.length >= MAX_CURSORS_PER_USER) {
      throw new StoreError(
        "too-many-cursors",
        `${user.name} has ${own.length} open cursors, and the limit is ${MAX_CURSORS_PER_USER}. Close some.`,
      );
    }
    const cursor = new Cursor(user, file, this.now());
    this.#open.set(cursor.id, cursor);
    return cursor;
  }

  get(actor: Actor, id: string): Cursor {
    const { user } = actor;
    this.#closeIdle();
    const cursor = this.#open.get(id);
    if (cursor?.user !== user || !canSee(actor, cursor.file.name)) {
      throw new StoreError(
        "cursor-not-found",
        `${user.name} has no cursor ${quote(id)}. A cursor ends with its file, with the server, ` +
          `or after ${CURSOR_IDLE_MS / 60_000} idle minutes; open another.`,
      );
    }
    cursor.usedAtMs = this.now();
    this.#open.delete(id);
    this.#open.set(id, cursor);
    return cursor;
  }

  closeWhere(test: (cursor: Cursor) => boolean): void {
    for (const cursor of this.#open.values()) if (test(cursor)) this.#open.delete(cursor.id);
  }

  /** Moves each cursor whose record these changes deleted on to the next record. */
  leaveDeleted(changes: RecordChange[]): void {
    for (const change of changes) {
      if (change.after) continue;
      for (const cursor of this.#open.values()) {
        if (cursor.file.id === change.fileId) cursor.follow(change);
      }
    }
  }

  #closeIdle(): void {
    for (const cursor of this.#open.values()) {
      if (this.now() - cursor.usedAtMs < CURSOR_IDLE_MS) return;
      this.#open.delete(cursor.id);
    }
  }
}
