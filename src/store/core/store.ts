import { BufferPool, type Disk, realDisk } from "../../ksam/mod.ts";
import { quote } from "../../layout/mod.ts";
import { AdminAccess } from "../access/admin-access.ts";
import type { Catalog } from "../catalog/catalog.ts";
import { Checkpointer } from "../catalog/checkpointer.ts";
import { type Cursor, Cursors } from "./cursors.ts";
import { foldName } from "../schema/definition.ts";
import { ADMIN_TOKEN_FILE, Directory, type Lock, lockFile } from "../base/directory.ts";
import { explain, explainOrThrow, StoreError } from "../base/errors.ts";
import type { Journal } from "../journal/journal.ts";
import type { Note } from "../journal/entry.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { DEFAULT_POOL_BYTES } from "../base/limits.ts";
import { Pacer } from "../base/pacer.ts";
import { recover, type Recovered } from "../catalog/recovery.ts";
import { Snapshot } from "../catalog/snapshot.ts";
import { MustWait, Transaction } from "./transaction.ts";
import { type Actor, ADMIN, canSee, hashToken, newToken, type User } from "../access/users.ts";

export interface StoreOptions {
  directory: string;
  /** Without it, the token is read from `admin.token`, which the first start makes. */
  adminToken?: string;
  poolBytes?: number;
  /** Is told of bad disks and bugs, and never of records or tokens. */
  log?: (message: string) => void;
  disk?: Disk;
  lock?: Lock;
  now?: () => number;
}

/** An open data directory. Every read and change of records goes through `transact`. */
export class Store {
  readonly directory: Directory;
  readonly catalog: Catalog;
  readonly journal: Journal;
  readonly checkpointer: Checkpointer;
  readonly cursors: Cursors;
  readonly admin: AdminAccess;
  /** How many are being read. While any is, no history is removed. */
  backups = 0;
  readonly now: () => number;
  readonly log: (message: string) => void;
  readonly #closing = new AbortController();
  /** Of the tokens that have been good. Hashing one would be a tenth of a read. */
  readonly #hashes = new Map<string, string>();
  readonly #unlock: () => void;
  #closed: Promise<void> | undefined;

  private constructor(
    { catalog, journal, state }: Recovered,
    adminToken: string,
    unlock: () => void,
    { now = Date.now, log = () => {} }: StoreOptions,
  ) {
    this.directory = catalog.directory;
    this.catalog = catalog;
    this.journal = journal;
    this.checkpointer = new Checkpointer(catalog, journal, state, now, log);
    this.cursors = new Cursors(now);
    this.now = now;
    this.log = log;
    this.admin = new AdminAccess(adminToken, now);
    this.#unlock = unlock;
    for (const { name, behind } of catalog.byId.values()) {
      if (behind) log(`File ${name} could not be recovered, and is not served. ${behind.reason}`);
    }
  }

  static async open(options: StoreOptions): Promise<Store> {
    const directory = new Directory(options.disk ?? realDisk, options.directory);
    let unlock: (() => void) | undefined;
    try {
      unlock = await directory.claim(options.lock ?? lockFile);
      const adminToken = options.adminToken ?? await readAdminToken(directory);
      const recovered = await recover(
        directory,
        new BufferPool(options.poolBytes ?? DEFAULT_POOL_BYTES),
      );
      const store = new Store(recovered, adminToken, unlock, options);
      await store.checkpointer.checkpoint().catch((error) => store.checkpointer.postpone(error));
      return store;
    } catch (cause) {
      unlock?.();
      const error = explainOrThrow(cause);
      if (error.code === "unusable-directory") throw error;
      throw new StoreError(
        error.code,
        `Cannot use the data directory ${directory.root}. ${error.message}`,
      );
    }
  }

  authenticate(token: string): User | undefined {
    const hash = this.#hashes.get(token) ?? hashToken(token);
    const user = this.admin.tokenHashes.has(hash) ? ADMIN : this.catalog.usersByHash.get(hash);
    if (user) this.#hashes.set(token, hash);
    return user;
  }

  /** False once the user has been removed. For replies that outlast their request. */
  knows(user: User): boolean {
    return user === ADMIN || this.catalog.users.get(user.name) === user;
  }

  /** A file that the actor may not see is as absent as one that does not exist. */
  file(actor: Actor, name: string): KeyedFile {
    this.#closing.signal.throwIfAborted();
    const file = this.catalog.byName.get(name) ?? this.catalog.byName.get(foldName(name));
    if (file && canSee(actor, file.name)) return file;
    throw new StoreError("file-not-found", `There is no file named ${quote(name)}.`);
  }

  /**
   * Runs `work`, which may not wait, as one transaction. Its result or refusal is handed over only
   * when all that it changed and all that it saw is durable. It may be run more than once, so it
   * changes nothing else, except for `cursor`, which is put back if the transaction is undone.
   */
  async transact<Result>(
    actor: Actor,
    work: (transaction: Transaction) => Result,
    cursor?: Cursor,
  ): Promise<Result> {
    for (;;) {
      const transaction = new Transaction(
        actor,
        (name) => this.file(actor, name),
        this.checkpointer,
      );
      const restoreCursor = cursor?.mark();
      let result: Result;
      try {
        result = work(transaction);
      } catch (cause) {
        transaction.seal();
        transaction.undo();
        const error = explain(cause, transaction.files.at(-1)?.name);
        // A key that is absent or taken moves the thesis's pointer too. No other failure does.
        if (!(error instanceof StoreError && error.facts.ksamCode)) restoreCursor?.();
        if (error instanceof MustWait) await error.until;
        else if (await this.#sawDurableState(transaction)) throw error;
        continue;
      }
      transaction.seal();

      if (transaction.changes.length === 0 && !transaction.notes) {
        const durable = this.#sawDurableState(transaction);
        if (durable === true || await durable) return result;
        restoreCursor?.();
      } else {
        try {
          await this.#commit(transaction);
          return result;
        } catch (error) {
          restoreCursor?.();
          throw error;
        }
      }
    }
  }

  /** A durable moment of a file. `note` tells the audit trail what it is taken for. */
  async snapshot(actor: Actor, name: string, note?: Omit<Note, "file">): Promise<Snapshot> {
    let last: Snapshot | undefined;
    const snapshot = await this.transact(actor, (transaction) => {
      last?.close();
      const file = transaction.file(name);
      // Pending changes are waited for only if some are this file's. Others may yet be undone.
      const { seq, durableSeq } = this.journal;
      return last = new Snapshot(
        this.directory,
        file,
        file.lastSeq > durableSeq ? seq : durableSeq,
      );
    });
    if (note) await this.note(actor, { ...note, file: snapshot.definition.name });
    return snapshot;
  }

  /** Audits a read. On a full or failing disk it is logged instead, so that data can be rescued. */
  async note(actor: Actor, note: Note): Promise<void> {
    await this.transact(actor, (transaction) => transaction.note(note)).catch((error) => {
      const what = [note.op, note.file].filter(Boolean).join(" of ");
      this.log(`The audit trail lacks ${actor.user.name}'s ${what}. ${error.message}`);
    });
  }

  /** Runs `work` while writes to the file wait. */
  async hold<Result>(
    actor: Actor,
    name: string,
    work: (file: KeyedFile) => Promise<Result>,
  ): Promise<Result> {
    let file = this.file(actor, name);
    for (; file.hold; file = this.file(actor, name)) await file.hold;
    const { promise, resolve } = Promise.withResolvers<void>();
    file.hold = promise;
    try {
      // The fate of earlier writes is their own callers' concern.
      await this.journal.settled().catch(() => {});
      return await work(file);
    } catch (error) {
      throw explain(error, file.name);
    } finally {
      file.hold = undefined;
      resolve();
    }
  }

  /** For long work, which ends when the store closes. */
  pacer(): Pacer {
    return new Pacer(this.#closing.signal);
  }

  refuseIfUnwritable(): void {
    this.#closing.signal.throwIfAborted();
    this.directory.refuseIfStopped();
  }

  /** After a failed write it tries an empty one, so that it recovers with no client's help. */
  async checkHealth(): Promise<void> {
    this.refuseIfUnwritable();
    if (!this.journal.failure) return;
    await this.journal.append({ timeMs: this.now(), user: ADMIN.name, via: "server", changes: [] })
      .catch((error) => {
        throw new StoreError("store-stopped", `The store cannot write. ${error.message}`);
      });
  }

  /** Checkpoints, and gives the directory up even if that fails. */
  close(): Promise<void> {
    this.#closing.abort(new StoreError("store-stopped", "The server is shutting down."));
    return this.#closed ??= this.checkpointer.checkpoint().finally(async () => {
      await this.journal.close();
      for (const file of this.catalog.byId.values()) file.closeImage();
      this.#unlock();
    });
  }

  #commit(transaction: Transaction): Promise<void> {
    const { actor: { user, via, origin }, changes, notes } = transaction;
    const timeMs = this.now();
    const durable = this.journal.append(
      { timeMs, user: user.name, via, origin, changes, notes },
      transaction,
    );
    for (const { fileId } of changes) {
      const file = this.catalog.byId.get(fileId)!;
      file.lastSeq = this.journal.seq;
      file.changedMs = timeMs;
    }
    this.cursors.leaveDeleted(changes);
    this.checkpointer.checkpointIfDue();
    return durable;
  }

  /** Waits for the pending changes that a transaction may have seen. False if they were undone. */
  #sawDurableState({ files }: Transaction): boolean | Promise<boolean> {
    if (files.every((file) => file.lastSeq <= this.journal.durableSeq)) return true;
    return this.journal.settled().then(() => true, () => false);
  }
}

async function readAdminToken(directory: Directory): Promise<string> {
  const token = directory.exists(ADMIN_TOKEN_FILE) && directory.readText(ADMIN_TOKEN_FILE).trim();
  if (token) return token;
  const made = newToken();
  await directory.replaceText(ADMIN_TOKEN_FILE, `${made}\n`);
  return made;
}
