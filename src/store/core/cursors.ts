import { randomBytes } from "node:crypto";
import { quote } from "../../layout/mod.ts";
import { StoreError } from "../base/errors.ts";
import type { RecordChange } from "../journal/entry.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { CURSOR_IDLE_MS, MAX_CURSORS_PER_USER } from "../base/limits.ts";
import { RecordPointer } from "../image/long-records.ts";
import { type Actor, canSee, type User } from "../access/users.ts";

/** A thesis pointer that outlives a request. */
export class Cursor {
  readonly id: string = randomBytes(16).toString("base64url");
  readonly #pointer: RecordPointer;

  constructor(readonly user: User, readonly file: KeyedFile, public usedAtMs: number) {
    this.#pointer = new RecordPointer(file.records);
  }

  get pointer(): RecordPointer {
    this.#pointer.moveTo(this.file.records);
    return this.#pointer;
  }

  /** Stands on `key` or the next higher one. Unless it is `shown`, `next` will return that record. */
  leaveAt(key: Uint8Array, shown: boolean): void {
    const { pointer } = this;
    if (shown) return pointer.base.standOn(key);
    pointer.seek(key);
    pointer.base.unread = true;
  }

  /** Returns what puts the cursor back where it is now. */
  mark(): () => void {
    const { base } = new RecordPointer(this.file.records);
    base.copyFrom(this.pointer.base);
    return () => this.#pointer.base.copyFrom(base);
  }
}

/** The open cursors. They live in memory only, and end with their file, user or server. */
export class Cursors {
  /** In the order of their last use. */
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
    for (const { fileId, key, after } of changes) {
      if (after) continue;
      for (const cursor of this.#open.values()) {
        try {
          if (cursor.file.id === fileId) cursor.pointer.base.leaveDeleted(key);
        } catch { /* The next block is unreadable. That is the cursor's next use to report. */ }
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
