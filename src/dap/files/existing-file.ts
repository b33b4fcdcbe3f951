/** One of the store's files, open on a link. Each change is a transaction of the store. */
import {
  type Actor,
  type Definition,
  type ImageSnapshot,
  type KeyedFile,
  type Lease,
  requireRole,
  type Snapshot,
  type Store,
} from "../../store/mod.ts";
import { FAC, has } from "../wire/codes.ts";
import { refusal } from "../wire/status.ts";
import { factsOf, type FileFacts } from "./facts.ts";
import type { Changes, OpenFile } from "./open-file.ts";
import { claim, sharingOf } from "./sharing.ts";
import { eraseVersion } from "./versions.ts";
import { holdsBlocks } from "./vocabulary.ts";

const WRITING = FAC.put | FAC.delete | FAC.update | FAC.truncate;

export class ExistingFile implements OpenFile {
  readonly isNew = false;
  readonly #file: KeyedFile;
  readonly #lease: Lease<Actor>;
  #image: Snapshot | undefined;

  constructor(
    readonly store: Store,
    readonly actor: Actor,
    name: string,
    readonly fac: bigint,
    shr?: bigint,
  ) {
    this.#file = store.file(actor, name);
    if (has(fac, WRITING)) {
      requireRole(actor, "writer", "change records");
      store.requireWritable(actor, name);
    }
    this.#lease = claim(store, actor, this.#file, sharingOf(fac, shr));
  }

  get definition(): Definition {
    return this.#file.definition;
  }

  transact<Result>(work: (changes: Changes) => Result): Promise<Result> {
    const actor = { ...this.actor, leases: [this.#lease] };
    return this.store.transact(actor, (transaction) => {
      const file = transaction.file(this.#name);
      const result = work({
        records: file.records,
        recordCount: file.recordCount,
        recordsBy: (name) => file.content.recordsBy(name),
        put: (record) => void transaction.write("put", file, record),
        delete: (key) => transaction.delete(file, key),
        isLocked: (key) => !!this.store.locks.blockerOfWrite(actor, file, key, "rewrite"),
        lock: (key) => transaction.lock(this.#lease, file, key),
      });
      if (transaction.changes.length > 0) this.#dropImage();
      return result;
    });
  }

  /**
   * Describes the file. It fails if the image cannot be opened, so that such a file is refused
   * before its first record.
   */
  facts(): Promise<FileFacts> {
    return this.transact(() => factsOf(this.#file, has(this.fac, FAC.blocks)));
  }

  moment(op: "export" | "download"): Promise<Snapshot> {
    return this.store.snapshot(this.actor, this.#name, { op });
  }

  async image(): Promise<ImageSnapshot> {
    return (this.#image ??= await this.moment("download")).image();
  }

  unlock(key: Uint8Array): void {
    this.store.locks.unlock(this.#lease, this.#file, key);
  }

  takeBlocks(): void {
    if (!holdsBlocks(this.definition)) throw refusal("wrongOrganization");
  }

  async close(erase: boolean): Promise<void> {
    const { store, actor } = this;
    this.release();
    if (!erase) return;
    requireRole(actor, "admin", "delete a file");
    await eraseVersion(store, actor, store.file(actor, this.#name));
  }

  release(): void {
    this.#dropImage();
    this.#lease.end();
  }

  /**
   * The file's present name. A rename by REST is followed, but a new file that takes the name of a
   * deleted one is not mistaken for it.
   */
  get #name(): string {
    const { name } = this.#file;
    if (this.store.find(name) !== this.#file) throw refusal("fileNotFound");
    return name;
  }

  #dropImage(): void {
    this.#image?.close();
    this.#image = undefined;
  }
}
