import { randomBytes } from "node:crypto";
import { compareKeys } from "../../ksam/mod.ts";
import { quote } from "../../layout/mod.ts";
import { StoreError } from "../base/errors.ts";
import type { RecordChange } from "../journal/entry.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { CURSOR_IDLE_MS, MAX_CURSORS_PER_USER } from "../base/limits.ts";
import type { Bookmark, RecordPointer, Records } from "../image/records.ts";
import { type AlternateKey, alternateKeyOf, alternateKeysOf } from "../schema/alternate-keys.ts";
import { type Actor, canSee, type User } from "../access/users.ts";

/** A thesis pointer that outlives a request. */
export class Cursor {
  readonly id: string = randomBytes(16).toString("base64url");
  /** The records that the pointer moves in. A file gets others with each new content. */
  #records: Records;
  #pointer: RecordPointer;
  readonly #layoutSeq: number;

  /** It travels in the order of `by`, or with none in that of the primary key. */
  constructor(
    readonly user: User,
    readonly file: KeyedFile,
    public usedAtMs: number,
    readonly by?: AlternateKey,
  ) {
    this.#layoutSeq = file.layoutSeq;
    this.#records = file.content.recordsBy(by?.name);
    this.#pointer = this.#records.pointer();
  }

  get pointer(): RecordPointer {
    const records = this.file.content.recordsBy(this.by?.name);
    if (records !== this.#records) {
      const bookmark = this.#refresh(this.#pointer.mark());
      this.#records = records;
      this.#pointer = records.pointer();
      this.#pointer.restore(bookmark);
    }
    return this.#pointer;
  }

  /** False once its key has been dropped, or has come to mean something else. */
  get hasItsKey(): boolean {
    const { by } = this;
    if (this.file.layoutSeq !== this.#layoutSeq) return false;
    return !by ||
      alternateKeysOf(this.file.definition).some((key) =>
        key.name === by.name && key.indexesLike(by)
      );
  }

  /** Stands on the record with this primary key, as one that it has shown, if its order has it. */
  leaveOn(key: Uint8Array): void {
    const { pointer } = this;
    const position = this.by ? this.#positionOf(key) : key;
    if (position) pointer.restore({ place: "on", position, unread: false, key });
  }

  /**
   * Stands on `value` or the next higher one, which `next` will return. It stays where it is if the
   * value is of another key than its own.
   */
  leaveNear(value: Uint8Array, by: AlternateKey | undefined): void {
    if (by?.name !== this.by?.name) return;
    const { pointer } = this;
    pointer.restore({ place: "on", position: value, unread: true });
    pointer.locate();
  }

  /** Returns what puts the cursor back where it is now. */
  mark(): () => void {
    const [records, pointer, bookmark] = [this.#records, this.#pointer, this.#pointer.mark()];
    return () => {
      this.#records = records;
      this.#pointer = pointer;
      pointer.restore(bookmark);
    };
  }

  /** If the change took its record away, moves on, so as not to come back to a later one there. */
  follow({ key, before, after }: RecordChange): void {
    const goBack = this.mark();
    try {
      if (this.pointer.isDisplacedBy(key, before, after)) this.pointer.locate();
    } catch {
      // A block is unreadable. That is for the cursor's next use to report.
      goBack();
    }
  }

  /** New content can give a duplicate another stamp. The cursor stays with it if it kept its value. */
  #refresh(bookmark: Bookmark): Bookmark {
    const position = this.by && bookmark.key && this.#positionOf(bookmark.key);
    if (!position) return bookmark;
    const [value, old] = [position, bookmark.position].map((each) =>
      each.subarray(0, this.by!.length)
    );
    return compareKeys(value!, old!) === 0 ? { ...bookmark, position } : bookmark;
  }

  #positionOf(key: Uint8Array): Uint8Array | undefined {
    const { content } = this.file;
    const record = content.records.get(key);
    return record && content.index(this.by!.name).positionOf(record.key, record.data);
  }
}

/** The open cursors. They live in memory only, and end with their file, user or server. */
export class Cursors {
  /** The cursors by id, in the order of their last use. */
  readonly #open = new Map<string, Cursor>();

  constructor(readonly now: () => number) {}

  /** `by` names the alternate key in whose order the cursor is to travel. */
  open({ user }: Actor, file: KeyedFile, by?: string): Cursor {
    this.#closeIdle();
    const own = [...this.#open.values()].filter((cursor) => cursor.user === user);
    if (own.length >= MAX_CURSORS_PER_USER) {
      throw new StoreError(
        "too-many-cursors",
        `${user.name} has ${own.length} open cursors, and the limit is ${MAX_CURSORS_PER_USER}. Close some.`,
      );
    }
    const cursor = new Cursor(
      user,
      file,
      this.now(),
      by === undefined ? undefined : alternateKeyOf(file.definition, by),
    );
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

  /** Moves on each cursor whose record these changes deleted, or gave another place in its order. */
  leaveDeleted(changes: RecordChange[]): void {
    for (const change of changes) {
      if (!change.before) continue;
      for (const cursor of this.#open.values()) {
        if (cursor.file.id === change.fileId && (cursor.by || !change.after)) cursor.follow(change);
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
