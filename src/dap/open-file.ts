/** The file of an access: one of the store's, or a new one that appears only when it is closed. */
import { MAX_BLOCK_SIZE } from "../ksam/mod.ts";
import {
  type Actor,
  type Definition,
  Draft,
  dropFile,
  type KeyedFile,
  loadFile,
  requireRole,
  requireWritableName,
  type Snapshot,
  type Store,
  type StoredRecord,
} from "../store/mod.ts";
import { FAC, has } from "./codes.ts";
import { blockDefinition } from "./creation.ts";
import { blockBytesOf, endAfter, factsOf, type FileFacts } from "./description.ts";
import { claim, claimOf, EXCLUSIVE, exclusively, requireUnclaimed } from "./sharing.ts";
import { refusal } from "./status.ts";
import { holdsBlocks } from "./vocabulary.ts";

/** A new file above this size gets the largest blocks, as it might not fit in the usual ones. */
const LARGE_FILE_BYTES = 256 * 1024 * 1024;
const WRITING = FAC.put | FAC.delete | FAC.update | FAC.truncate;

export type Records = KeyedFile["records"];

/** What one transaction sees and does. Its caller has checked each record against the file. */
export interface Changes {
  records: Records;
  put(record: StoredRecord): void;
  delete(key: Uint8Array): void;
}

/** One moment of a file's records. It must be closed. */
export type Moment = Pick<Snapshot, "records" | "close">;

export interface OpenFile {
  readonly definition: Definition;
  /** Whether what was written is lost unless the file is closed. */
  readonly isNew: boolean;
  /** `work` may be run more than once, so it changes nothing but records. */
  transact<Result>(work: (changes: Changes) => Result): Promise<Result>;
  facts(): Promise<FileFacts>;
  /** For a whole-file retrieval, which the audit trail is told of. */
  moment(op: "export" | "download"): Promise<Moment>;
  /** The KSAM image, as it was when it was first asked for since this link's last change. */
  image(): Promise<Snapshot>;
  /** Makes ready for blocks to be written, or refuses. */
  takeBlocks(): void;
  /** Closes the file, and deletes it if `erase`. */
  close(erase: boolean): Promise<void>;
  /** Lets go of all that it holds, whether or not it was closed. */
  release(): void;
}

export class ExistingFile implements OpenFile {
  readonly isNew = false;
  readonly #file: KeyedFile;
  #unclaim: (() => void) | undefined;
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
      requireWritableName(actor, name);
    }
    this.#unclaim = claim(store, this.#file, claimOf(fac, shr));
  }

  get definition(): Definition {
    return this.#file.definition;
  }

  transact<Result>(work: (changes: Changes) => Result): Promise<Result> {
    return this.store.transact(this.actor, (transaction) => {
      const file = transaction.file(this.#name);
      const result = work({
        records: file.records,
        put: (record) => void transaction.write("put", file, record),
        delete: (key) => transaction.delete(file, key),
      });
      if (transaction.changes.length > 0) this.#dropImage();
      return result;
    });
  }

  /** Fails if the image cannot be opened, so such a file is refused before its first record. */
  facts(): Promise<FileFacts> {
    return this.transact(() => factsOf(this.#file, has(this.fac, FAC.blocks)));
  }

  moment(op: "export" | "download"): Promise<Snapshot> {
    return this.store.snapshot(this.actor, this.#name, { op });
  }

  async image(): Promise<Snapshot> {
    return this.#image ??= await this.moment("download");
  }

  takeBlocks(): void {
    if (!holdsBlocks(this.definition)) throw refusal("wrongOrganization");
  }

  async close(erase: boolean): Promise<void> {
    const { store, actor } = this;
    this.release();
    if (!erase) return;
    requireRole(actor, "admin", "delete a file");
    await exclusively(store, this.#file, () => dropFile(store, actor, this.#name));
  }

  release(): void {
    this.#dropImage();
    this.#unclaim?.();
    this.#unclaim = undefined;
  }

  /** REST may rename the file, which is followed, or delete it and give its name to another. */
  get #name(): string {
    const { name } = this.#file;
    if (this.store.catalog.byName.get(name) !== this.#file) throw refusal("fileNotFound");
    return name;
  }

  #dropImage(): void {
    this.#image?.close();
    this.#image = undefined;
  }
}

export class NewFile implements OpenFile {
  readonly isNew = true;
  readonly #createdMs: number;
  readonly #unclaim: () => void;
  #draft: Draft;
  #dataBytes = 0;
  #written = false;

  constructor(
    readonly store: Store,
    readonly actor: Actor,
    definition: Definition,
    readonly options: { supersede: boolean; forBlocks: boolean },
  ) {
    const old = store.catalog.byName.get(definition.name);
    if (old && !options.supersede) throw refusal("fileExists");
    if (old) {
      requireRole(actor, "admin", "supersede a file");
      requireUnclaimed(store, old);
    }
    this.#createdMs = store.now();
    this.#unclaim = claim(store, definition.name, EXCLUSIVE);
    try {
      this.#draft = new Draft(store, definition);
    } catch (error) {
      this.#unclaim();
      throw error;
    }
  }

  get definition(): Definition {
    return this.#draft.definition;
  }

  transact<Result>(work: (changes: Changes) => Result): Promise<Result> {
    const write = (key: Uint8Array, data?: Uint8Array): void => {
      this.#dataBytes += (data?.length ?? 0) - (this.#draft.write(key, data)?.length ?? 0);
      this.#written = true;
    };
    return Promise.try(() =>
      work({
        records: this.#draft.records,
        put: ({ key, data }) => write(key, data),
        delete: write,
      })
    );
  }

  facts(): Promise<FileFacts> {
    return this.transact(({ records }) => {
      const { definition } = this;
      const sizeBytes = holdsBlocks(definition) ? blockBytesOf(records) : this.#dataBytes;
      const endOfFile = definition.attributes?.endOfFile ?? endAfter(sizeBytes);
      return { definition, createdMs: this.#createdMs, changedMs: this.#createdMs, endOfFile };
    });
  }

  moment(): Promise<Moment> {
    return this.transact(({ records }) => ({ records: () => records, close() {} }));
  }

  image(): Promise<Snapshot> {
    return Promise.reject(refusal(this.#written ? "wrongOrganization" : "endOfFile"));
  }

  /** The first write decides whether a new file holds records or blocks. */
  takeBlocks(): void {
    if (holdsBlocks(this.definition)) return;
    if (this.#written) throw refusal("wrongOrganization");
    const draft = new Draft(this.store, blockDefinition(this.definition));
    this.#draft.close();
    this.#draft = draft;
  }

  async close(erase: boolean): Promise<void> {
    if (erase) return;
    const { store, actor, options: { supersede, forBlocks } } = this;
    // Left empty, it would otherwise give its KSAM image as blocks, and take none.
    if (forBlocks && !this.#written) this.takeBlocks();
    const { definition, endOfFile } = await this.facts();
    const { records, sizeBytes } = this.#draft;
    const input = {
      ...definition,
      blockSize: sizeBytes > LARGE_FILE_BYTES ? MAX_BLOCK_SIZE : definition.blockSize,
      // Blocks show their own end, which a mark of ours would hide once they change.
      attributes: holdsBlocks(definition)
        ? definition.attributes
        : { ...definition.attributes, endOfFile },
    };
    const source = {
      unit: "Record" as const,
      async *batches() {
        yield records[Symbol.iterator]().map((record, index) => ({ ...record, place: index + 1 }));
      },
    };
    const old = supersede ? store.catalog.byName.get(definition.name) : undefined;
    await exclusively(store, old, () => loadFile(store, actor, input, source, { supersede }));
  }

  release(): void {
    this.#draft.close();
    this.#unclaim();
  }
}
