import { BufferPool, type Disk, type DiskFile, realDisk } from "../../ksam/mod.ts";
import { quote } from "../../layout/mod.ts";
import { AdminAccess } from "../access/admin-access.ts";
import { lockedBy } from "../locks/lock.ts";
import { LockTable } from "../locks/lock-table.ts";
import { Tokens } from "../access/tokens.ts";
import { requireWritable, type Reservation } from "../access/reservations.ts";
import type { Catalog } from "../catalog/catalog.ts";
import { Checkpointer } from "../catalog/checkpointer.ts";
import { refuseGeneration, refuseReadOnly } from "../catalog/guard.ts";
import { fileNameIn, isGenerationName } from "../base/generation-names.ts";
import { type Cursor, Cursors } from "./cursors.ts";
import { foldName } from "../schema/definition.ts";
import { ADMIN_TOKEN_FILE, Directory, type Lock, lockFile } from "../base/directory.ts";
import { explain, explainOrThrow, StoreError } from "../base/errors.ts";
import type { Journal } from "../journal/journal.ts";
import type { SharedLog } from "../journal/shared-log.ts";
import type { Note } from "../journal/entry.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { DEFAULT_POOL_BYTES, POOL_SIDE_SHARE, RESERVE_BYTES } from "../base/limits.ts";
import { Room } from "../base/room.ts";
import { Health } from "./health.ts";
import { Pacer } from "../base/pacer.ts";
import { recover, type Recovered } from "../catalog/recovery.ts";
import { Snapshot } from "../catalog/snapshot.ts";
import { readFormat, upgrade } from "../catalog/upgrade.ts";
import type { Transaction } from "./transaction.ts";
import { Transactor } from "./transactor.ts";
import { type Actor, canSee, newToken, type User } from "../access/users.ts";

export interface StoreOptions {
  directory: string;
  /** Without it, the token is read from `admin.token`, which the first start makes. */
  adminToken?: string;
  poolBytes?: number;
  /** The space that is set aside for deletes and revocations on a full disk. */
  reserveBytes?: number;
  /** Receives a message for each disk fault and bug. No message holds a record or a token. */
  log?: (message: string) => void;
  disk?: Disk;
  lock?: Lock;
  now?: () => number;
  /** The history that it shares with other stores, if it does. */
  shared?: SharedLog;
}

/** The parts of a store that only its own operations, in `../ops`, may use. */
export interface Internals {
  directory: Directory;
  catalog: Catalog;
  journal: Journal;
  checkpointer: Checkpointer;
  tokens: Tokens;
  /** The backups in progress. The journal is not pruned while there is one. */
  backups: Set<{ endIfOverdue(): void }>;
}

/** The figures that the metrics show. */
export interface StoreFigures {
  /** False if the store has stopped, lacks room, or failed its last write. */
  writable: boolean;
  /** How much of the journal a recovery would read. */
  replayBytes: number;
  /** The changed blocks that wait for a checkpoint. */
  changedBytes: number;
  poolBytes: number;
}

/** The layer's `mod.ts` does not export this, so nothing outside the store reaches its parts. */
export let internalsOf: (store: Store) => Internals;

/** An open data directory. Every read and change of records goes through `transact`. */
export class Store {
  readonly cursors: Cursors;
  readonly locks: LockTable;
  readonly admin: AdminAccess;
  readonly now: () => number;
  readonly log: (message: string) => void;
  readonly #directory: Directory;
  readonly #catalog: Catalog;
  readonly #journal: Journal;
  readonly #checkpointer: Checkpointer;
  readonly #reservations = new Set<Reservation>();
  readonly #closing = new AbortController();
  readonly #tokens: Tokens;
  readonly #health: Health;
  readonly #transactor: Transactor;
  readonly #backups: Internals["backups"] = new Set();
  readonly #unlock: () => void;
  #closed: Promise<void> | undefined;

  static {
    internalsOf = (store) => ({
      directory: store.#directory,
      catalog: store.#catalog,
      journal: store.#journal,
      checkpointer: store.#checkpointer,
      tokens: store.#tokens,
      backups: store.#backups,
    });
  }

  private constructor(
    recovered: Recovered,
    adminToken: string,
    unlock: () => void,
    { now = Date.now, log = () => {} }: StoreOptions,
  ) {
    const { catalog, journal } = recovered;
    this.#directory = catalog.storage.directory;
    this.#catalog = catalog;
    this.#journal = journal;
    this.admin = new AdminAccess(adminToken, now);
    this.#tokens = new Tokens(catalog, this.admin, now);
    this.#checkpointer = new Checkpointer(recovered, this.#tokens, now, log);
    this.#health = new Health(journal, this.#checkpointer);
    this.#transactor = new Transactor(this, journal, this.#checkpointer, this.#tokens);
    this.cursors = new Cursors(now);
    this.locks = new LockTable(now, (user) => this.knows(user));
    this.now = now;
    this.log = log;
    this.#unlock = unlock;
    for (const { name, behind } of catalog.byId.values()) {
      if (behind) log(`File ${name} could not be recovered, and is not served. ${behind.reason}`);
    }
  }

  /** Locks a data directory, upgrades it if need be, and recovers it. It is made if missing. */
  static async open(options: StoreOptions): Promise<Store> {
    const directory = new Directory(options.disk ?? realDisk, options.directory);
    let unlock: (() => void) | undefined;
    try {
      readFormat(directory);
      unlock = await directory.claim(options.lock ?? lockFile);
      await upgrade(directory);
      const adminToken = options.adminToken ?? await readAdminToken(directory);
      const pool = new BufferPool(options.poolBytes ?? DEFAULT_POOL_BYTES, POOL_SIDE_SHARE);
      const room = new Room(directory, options.reserveBytes ?? RESERVE_BYTES);
      const recovered = await recover({ directory, pool }, room, options.shared);
      const store = new Store(recovered, adminToken, unlock, options);
      await store.#checkpointer.checkpoint().catch((error) => store.#checkpointer.postpone(error));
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

  /** The number of the last change that is durable. */
  get durableSeq(): number {
    return this.#journal.durableSeq;
  }

  /** How many durable changes follow the one with this number. A restore's skip counts as none. */
  changesAfter(seq: number): number {
    return this.#catalog.skips.reduce(
      (count, { from, to }) => count - Math.max(0, to - Math.max(seq, from - 1)),
      this.durableSeq - seq,
    );
  }

  /** How many backups are in progress. */
  get backups(): number {
    return this.#backups.size;
  }

  /** Where the durable part of the journal ends. */
  get journalPosition(): number {
    return this.#journal.position;
  }

  /** Tells this directory's journal from any other directory's. A restored backup keeps it. */
  get journalId(): string {
    return this.#journal.salt;
  }

  /** Goes up with each change to the files' definitions, their images, or the users. */
  get catalogVersion(): number {
    return this.#catalog.version;
  }

  get figures(): StoreFigures {
    const { pool } = this.#catalog.storage;
    return {
      writable: !this.#health.failure,
      replayBytes: this.#journal.position - this.#checkpointer.neededFrom,
      changedBytes: pool.pinnedBytes,
      poolBytes: pool.capacityBytes,
    };
  }

  /** Every file, whoever asks. Each lists its own generations. */
  files(): KeyedFile[] {
    return [...this.#catalog.byId.values()].filter(({ generation }) => !generation);
  }

  /** The file or generation with this id or folded name, whoever asks. `file` is for a user. */
  find(idOrName: number | string): KeyedFile | undefined {
    const catalog = this.#catalog;
    return typeof idOrName === "number" ? catalog.byId.get(idOrName) : catalog.named(idOrName);
  }

  /** Whether a file has this folded name, whoever asks. */
  has(name: string): boolean {
    return this.#catalog.byName.has(name);
  }

  /** From now on, only the reservation's way in may write to its names. */
  reserve(reservation: Reservation): void {
    this.#reservations.add(reservation);
  }

  /** Refuses a name that is hidden from the actor, or reserved for another way in. */
  requireUnreserved(actor: Actor, name: string): void {
    requireWritable(this.#reservations, actor, name);
  }

  /** Refuses the same, and also the name of a generation or of a file that is read-only. */
  requireWritable(actor: Actor, name: string): void {
    this.requireUnreserved(actor, name);
    const file = this.find(name);
    if (file) refuseReadOnly(file);
  }

  /** Opens a file with no name in the data directory. Closing it gives its space back. */
  openScratch(): DiskFile {
    return this.#directory.openScratch();
  }

  /** The user whose token this is, if any. It throws if the token has expired. */
  authenticate(token: string): User | undefined {
    return this.#tokens.authenticate(token);
  }

  /** False once the user's token has ended. A reply that outlasts its request checks this. */
  knows(user: User): boolean {
    return this.#tokens.holds(user);
  }

  /** Throws unless the store `knows` the user. Every commit checks this for itself. */
  requireKnown(user: User): void {
    this.#tokens.require(user);
  }

  /** Finds a file or a generation, or throws. One that the actor may not see counts as absent. */
  file(actor: Actor, name: string): KeyedFile {
    this.#closing.signal.throwIfAborted();
    const file = this.#catalog.byName.get(name) ?? this.#catalog.named(foldName(name));
    if (file && canSee(actor, file.name)) return file;
    const owner = isGenerationName(name) && this.find(foldName(fileNameIn(name)));
    const hint = owner && canSee(actor, owner.name)
      ? ` GET /v1/files/${owner.name}/generations lists the generations that there are.`
      : "";
    throw new StoreError("file-not-found", `There is no file named ${quote(name)}.${hint}`);
  }

  /**
   * Runs `work`, which may not wait, as one transaction. Its result or refusal is handed over only
   * when all that it changed and all that it saw is durable. It may be run more than once, so it
   * changes nothing else, except for `cursor`, which is put back if the transaction is undone.
   */
  transact<Result>(
    actor: Actor,
    work: (transaction: Transaction) => Result,
    cursor?: Cursor,
  ): Promise<Result> {
    return this.#transactor.run(actor, work, cursor);
  }

  /** Takes a snapshot of a file's durable state, which the caller must close. `note` is audited. */
  async snapshot(actor: Actor, name: string, note?: Omit<Note, "file">): Promise<Snapshot> {
    let last: Snapshot | undefined;
    const snapshot = await this.transact(actor, (transaction) => {
      last?.close();
      const file = transaction.file(name);
      // Pending changes are waited for only if some are this file's. Others may yet be undone.
      const { seq, durableSeq } = this.#journal;
      return last = new Snapshot(
        this.#directory,
        file,
        file.lastSeq > durableSeq ? seq : durableSeq,
      );
    });
    try {
      if (note) await this.note(actor, { ...note, file: snapshot.definition.name });
      return snapshot;
    } catch (error) {
      snapshot.close();
      throw error;
    }
  }

  /** Audits a read. On a full or failing disk it is logged instead, so that data can be rescued. */
  async note(actor: Actor, note: Note): Promise<void> {
    const { shared } = this.#journal;
    const noted = shared?.refusal
      ? shared.relay(actor, note).then(() => this.requireKnown(actor.user))
      : this.transact(actor, (transaction) => transaction.note(note));
    await noted.catch((error) => {
      this.requireKnown(actor.user);
      const what = [note.op, note.file].filter(Boolean).join(" of ");
      this.log(`The audit trail lacks ${actor.user.name}'s ${what}. ${error.message}`);
    });
  }

  /**
   * Holds a file: runs `work` while writes to the file wait, and reads go on. It first waits for
   * others' locks on the file, as a write would.
   */
  async hold<Result>(
    actor: Actor,
    name: string,
    work: (file: KeyedFile) => Promise<Result>,
  ): Promise<Result> {
    let file: KeyedFile;
    for (let blockedSinceMs: number | undefined;;) {
      file = this.file(actor, name);
      refuseGeneration(file);
      const blocker = this.locks.blockerOfFile(actor, file);
      if (file.hold) await this.#transactor.wait(actor, file.hold);
      else if (!blocker) break;
      else if (!await this.locks.wait(actor, blocker, blockedSinceMs ??= performance.now())) {
        throw lockedBy(blocker);
      }
    }
    const { promise, resolve } = Promise.withResolvers<void>();
    file.hold = promise;
    try {
      // The fate of earlier writes is their own callers' concern.
      await this.#journal.settled().catch(() => {});
      return await work(file);
    } catch (error) {
      throw explain(error, file.name);
    } finally {
      file.hold = undefined;
      resolve();
    }
  }

  /** A pacer for long work. It ends that work when the store closes. */
  pacer(): Pacer {
    return new Pacer(this.#closing.signal);
  }

  /** Throws if the store is closing, or has stopped after a failed sync. */
  refuseIfUnwritable(): void {
    this.#closing.signal.throwIfAborted();
    this.#directory.refuseIfStopped();
  }

  /** Throws if the store cannot write, or the disk lacks room. */
  async checkHealth(): Promise<void> {
    this.refuseIfUnwritable();
    await this.#health.check();
  }

  /** Writes every change into the images, and gives the directory up even if that fails. */
  close(): Promise<void> {
    this.#closing.abort(new StoreError("store-stopped", "The server is shutting down."));
    this.locks.close();
    return this.#closed ??= this.#checkpointer.checkpoint().finally(async () => {
      await this.#journal.close();
      this.#catalog.close();
      this.#unlock();
    });
  }
}

async function readAdminToken(directory: Directory): Promise<string> {
  const token = directory.exists(ADMIN_TOKEN_FILE) && directory.readText(ADMIN_TOKEN_FILE).trim();
  if (token) return token;
  const made = newToken();
  await directory.replaceText(ADMIN_TOKEN_FILE, `${made}\n`);
  return made;
}
