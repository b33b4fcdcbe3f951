/** A file that a link is creating. It is a draft until it is closed, and only then in the store. */
import { MAX_BLOCK_SIZE } from "../../ksam/mod.ts";
import {
  type Actor,
  type Definition,
  Draft,
  type ImageSnapshot,
  type KeyedFile,
  type Lease,
  loadFile,
  requireRole,
  type Store,
} from "../../store/mod.ts";
import { LARGE_FILE_BYTES } from "../wire/limits.ts";
import { refusal } from "../wire/status.ts";
import { blockDefinition } from "./creation.ts";
import { blockBytesOf, endAfter, type FileFacts } from "./facts.ts";
import type { Changes, Moment, OpenFile } from "./open-file.ts";
import { claim, EXCLUSIVE, exclusively, requireUnclaimed } from "./sharing.ts";
import { hasVersions, versionNumberOf } from "./versions.ts";
import { holdsBlocks } from "./vocabulary.ts";

export class NewFile implements OpenFile {
  readonly isNew = true;
  readonly #createdMs: number;
  readonly #lease: Lease;
  #draft: Draft;
  #dataBytes = 0;
  #written = false;

  constructor(
    readonly store: Store,
    readonly actor: Actor,
    definition: Definition,
    readonly options: { supersede: boolean; forBlocks: boolean },
  ) {
    const old = this.#predecessor(definition.name);
    if (old) {
      requireRole(actor, "admin", "supersede a file");
      requireUnclaimed(store, actor, old);
    }
    this.#createdMs = store.now();
    this.#lease = claim(store, actor, definition.name, EXCLUSIVE);
    try {
      this.#draft = new Draft(store, definition);
    } catch (error) {
      this.#lease.end();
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
        recordCount: this.#draft.content.counts.recordCount,
        recordsBy: (name) => this.#draft.content.recordsBy(name),
        put: ({ key, data }) => write(key, data),
        delete: write,
        // Nobody else can reach a draft.
        isLocked: () => false,
        lock() {},
      })
    );
  }

  facts(): Promise<FileFacts> {
    return this.transact(({ records }) => {
      const { definition } = this;
      const sizeBytes = holdsBlocks(definition) ? blockBytesOf(records) : this.#dataBytes;
      const endOfFile = definition.attributes?.endOfFile ?? endAfter(sizeBytes);
      const old = this.store.find(definition.name);
      const versionedName = definition.name +
        (old && hasVersions(old) ? `;${versionNumberOf(old) + 1}` : "");
      const timeMs = this.#createdMs;
      return { definition, versionedName, createdMs: timeMs, changedMs: timeMs, endOfFile };
    });
  }

  moment(): Promise<Moment> {
    return this.transact(({ recordsBy, recordCount }) => ({
      records: recordsBy,
      recordCount,
      close() {},
    }));
  }

  image(): Promise<ImageSnapshot> {
    return Promise.reject(refusal(this.#written ? "wrongOrganization" : "endOfFile"));
  }

  unlock(): void {}

  /**
   * Makes this a file of blocks. The first write decides whether a new file has records or blocks.
   */
  takeBlocks(): void {
    if (holdsBlocks(this.definition)) return;
    if (this.#written) throw refusal("wrongOrganization");
    const draft = new Draft(this.store, blockDefinition(this.definition));
    this.#draft.close();
    this.#draft = draft;
  }

  async close(erase: boolean): Promise<void> {
    if (erase) return;
    const { store, actor, options: { forBlocks } } = this;
    // An empty file that was opened for blocks becomes a file of blocks. Otherwise it would later
    // give its KSAM image as blocks, and accept none.
    if (forBlocks && !this.#written) this.takeBlocks();
    const { definition, endOfFile } = await this.facts();
    const { records, sizeBytes, content } = this.#draft;
    const input = {
      ...definition,
      blockSize: sizeBytes > LARGE_FILE_BYTES ? MAX_BLOCK_SIZE : definition.blockSize,
      // A file of blocks shows its own end, which an end mark of ours would hide once the blocks
      // change.
      attributes: holdsBlocks(definition)
        ? definition.attributes
        : { ...definition.attributes, endOfFile },
    };
    const source = {
      unit: "Record" as const,
      orderOf: content,
      async *batches() {
        yield records[Symbol.iterator]().map((record, index) => ({ ...record, place: index + 1 }));
      },
    };
    const old = this.#predecessor(definition.name);
    await exclusively(
      store,
      actor,
      old,
      () => loadFile(store, actor, input, source, { supersede: old !== undefined }),
    );
  }

  release(): void {
    this.#draft.close();
    this.#lease.end();
  }

  /**
   * The file that this one is to replace. Unless the client asked to supersede it, it must be one
   * that stays as an older version, and the role must allow that.
   */
  #predecessor(name: string): KeyedFile | undefined {
    const old = this.store.find(name);
    if (!old || this.options.supersede) return old;
    if (!hasVersions(old) || this.actor.user.role !== "admin") throw refusal("fileExists");
    return old;
  }
}
