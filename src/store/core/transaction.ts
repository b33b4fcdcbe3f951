import { DUPLICATE } from "../../ksam/mod.ts";
import type { Checkpointer } from "../catalog/checkpointer.ts";
import { StoreError } from "../base/errors.ts";
import type { Change } from "../image/content.ts";
import { Savepoint } from "../image/savepoint.ts";
import type { PendingChange } from "../journal/journal.ts";
import type { Note, RecordChange } from "../journal/entry.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { checkKey, completeRecord, type NewRecord, type StoredRecord } from "../schema/record.ts";
import { RecordView } from "../schema/record-view.ts";
import { type Actor, requireRole } from "../access/users.ts";
import type { Lease } from "../access/lease.ts";
import { ACCESSES, type Lock, lockedBy, type Sharing } from "../locks/lock.ts";
import type { LockTable } from "../locks/lock-table.ts";

/** Thrown through a transaction that must wait. The store undoes it, and runs it again later. */
export class MustWait extends Error {
  constructor(readonly until: Promise<void>) {
    super("the transaction must wait");
  }
}

/** The part of the store that a transaction uses. */
export interface Host {
  readonly locks: LockTable;
  file(actor: Actor, name: string): KeyedFile;
  requireWritable(actor: Actor, name: string): void;
}

/** May refuse a write, having seen the record as it is now. */
export type Precondition = (current: StoredRecord | undefined) => void;

export interface Written {
  record: StoredRecord;
  created: boolean;
}

/** Reads and changes of any files, made in memory at once, and kept or undone together. */
export class Transaction implements PendingChange {
  readonly changes: RecordChange[] = [];
  notes: Note[] | undefined = undefined;
  /** Every file that it has looked at; the last is the one that a failure concerns. */
  readonly files: KeyedFile[] = [];
  /** The lock for which it last threw `locked`. The store waits for that, and runs it again. */
  blocker: Lock | undefined = undefined;
  /** The files that it has begun to write. */
  readonly #written: KeyedFile[] = [];
  /** A transaction that only reads has none. */
  #savepoint: Savepoint | undefined = undefined;

  constructor(
    readonly actor: Actor,
    readonly store: Host,
    readonly checkpointer: Checkpointer,
  ) {}

  /** Finds a file that the actor may see, or throws. */
  file(name: string): KeyedFile {
    const file = this.store.file(this.actor, name);
    this.files.push(file);
    return file;
  }

  /** The record with this key, if there is one. A key that the file cannot have is refused. */
  find(file: KeyedFile, key: Uint8Array): StoredRecord | undefined {
    checkKey(file.definition, key);
    return file.records.get(key);
  }

  /** The record with this key. If there is none, it throws with the thesis's code. */
  get(file: KeyedFile, key: Uint8Array, precondition?: Precondition): StoredRecord {
    const record = this.find(file, key);
    precondition?.(record);
    return record ?? this.#refuseAbsent(file, key);
  }

  /** The first record that has this value of an alternate key. If there is none, it throws. */
  getBy(file: KeyedFile, by: string, value: Uint8Array): StoredRecord {
    const { key, records } = file.content.index(by);
    const record = records.get(value);
    if (record) return record;
    const message = `File ${file.name} has no record whose ${key.name} is ${key.describe(value)}.`;
    throw new StoreError("record-not-found", message, { ksamCode: records.absenceCode(value) });
  }

  /** `insert` needs the key to be absent, `rewrite` needs it to exist, and `put` takes either. */
  write(
    op: "insert" | "rewrite" | "put",
    file: KeyedFile,
    input: NewRecord,
    precondition?: Precondition,
  ): Written {
    this.#beginWriting(file);
    const { key, data } = completeRecord(
      file.definition,
      input,
      () => file.records.highestNumber(),
    );
    const current = file.records.get(key);
    this.#refuseIfLocked(
      this.store.locks.blockerOfWrite(this.actor, file, key, current ? "rewrite" : "insert"),
    );
    precondition?.(current);
    if (op === "rewrite" && !current) this.#refuseAbsent(file, key);
    if (op === "insert" && current) {
      const message = `File ${file.name} already has a record with the key ${nameKey(file, key)}.`;
      throw new StoreError("duplicate-key", message, { ksamCode: DUPLICATE });
    }
    const record = { key: current?.key ?? key, data };
    this.#change(file, record.key, current?.data, data);
    return { record, created: !current };
  }

  /** Deletes a record that exists, or throws as `get` does. */
  delete(file: KeyedFile, key: Uint8Array, precondition?: Precondition): void {
    this.#beginWriting(file);
    this.#refuseIfLocked(this.store.locks.blockerOfWrite(this.actor, file, key, "delete"));
    const current = this.get(file, key, precondition);
    this.#change(file, current.key, current.data, undefined);
  }

  /**
   * Changes a file that the caller holds. The hold has waited for others' locks and keeps other
   * writes out, so the caller has checked the records and read each `before` ahead of time. It
   * returns false, with only some changes made, once their blocks are more than `maxBlockBytes`.
   */
  changeHeld(file: KeyedFile, changes: Change[], maxBlockBytes: number): boolean {
    this.files.push(file);
    this.store.requireWritable(this.actor, file.name);
    const savepoint = this.#savepoint ??= new Savepoint();
    file.cover(savepoint);
    return changes.every(({ key, before, after }) => {
      this.#change(file, key, before, after);
      return savepoint.sizeBytes <= maxBlockBytes;
    });
  }

  /** Locks a key, once no other lease's lock is in the way. If the transaction fails, so does this. */
  lock(lease: Lease<Actor>, file: KeyedFile, key: Uint8Array): void {
    const { locks } = this.store;
    checkKey(file.definition, key);
    if (file.hold) throw new MustWait(file.hold);
    this.#refuseIfLocked(locks.blockerOfWrite({ leases: [lease] }, file, key, "rewrite"));
    const lock = locks.lockKey(lease, file, key);
    if (lock) (this.#savepoint ??= new Savepoint()).onUndo(() => locks.release(lock));
  }

  /** Claims a whole file in the same way. */
  claim(lease: Lease<Actor>, file: KeyedFile, sharing: Sharing): Lock {
    const { locks } = this.store;
    if (file.hold && sharing.allows.length < ACCESSES.length) throw new MustWait(file.hold);
    this.#refuseIfLocked(locks.blockerOfClaim({ lease, on: file, sharing }));
    const claim = locks.claim(lease, file, sharing);
    (this.#savepoint ??= new Savepoint()).onUndo(() => locks.release(claim));
    return claim;
  }

  /** Puts a fact in the audit trail, with the changes or not at all. */
  note(note: Note): void {
    (this.notes ??= []).push(note);
  }

  /** Ends the changing. `keep` or `undo` must follow. */
  seal(): void {
    this.#savepoint?.stop();
  }

  keep(): void {
    this.#savepoint?.keep();
  }

  undo(): void {
    this.#savepoint?.undo();
  }

  #beginWriting(file: KeyedFile): void {
    if (this.#written.includes(file)) return;
    requireRole(this.actor, "writer", "change records");
    this.store.requireWritable(this.actor, file.name);
    if (file.hold) throw new MustWait(file.hold);
    file.cover(this.#savepoint ??= new Savepoint());
    this.#written.push(file);
  }

  #change(file: KeyedFile, key: Uint8Array, before?: Uint8Array, after?: Uint8Array): void {
    // Only its first change waits, or a transaction larger than the pool would never end.
    if (this.changes.length === 0 && this.checkpointer.isOverdue) {
      throw new MustWait(this.checkpointer.checkpoint());
    }
    const change = { fileId: file.id, file: file.name, key, before, after };
    file.content.check(change);
    // Also a change that is undone leaves blocks for a checkpoint to write.
    this.checkpointer.catalog.changedIds.add(file.id);
    file.change(change, this.#savepoint!);
    this.changes.push(change);
  }

  #refuseIfLocked(blocker: Lock | undefined): void {
    if (!blocker) return;
    this.blocker = blocker;
    throw lockedBy(blocker);
  }

  #refuseAbsent(file: KeyedFile, key: Uint8Array): never {
    const message = `File ${file.name} has no record with the key ${nameKey(file, key)}.`;
    throw new StoreError("record-not-found", message, { ksamCode: file.records.absenceCode(key) });
  }
}

function nameKey(file: KeyedFile, key: Uint8Array): string {
  return new RecordView(file.definition).nameKey(key);
}
