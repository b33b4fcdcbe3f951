/** A file that a link is creating. It is a draft until it is closed, and only then in the store. */
import { MAX_BLOCK_SIZE } from "../../ksam/mod.ts";
import {
  type Actor,
  type Definition,
  Draft,
  type ImageSnapshot,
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
    const old = store.find(definition.name);
    if (old && !options.supersede) throw refusal("fileExists");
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

  image(): Promise<ImageSnapshot> {
    return Promise.reject(refusal(this.#written ? "wrongOrganization" : "endOfFile"));
  }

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
    const { store, actor, options: { supersede, forBlocks } } = this;
    // An empty file that was opened for blocks becomes a file of blocks. Otherwise it would later
    // give its KSAM image as blocks, and accept none.
    if (forBlocks && !this.#written) this.takeBlocks();
    const { definition, endOfFile } = await this.facts();
    const { records, sizeBytes } = this.#draft;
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
      async *batches() {
        yield records[Symbol.iterator]().map((record, index) => ({ ...record, place: index + 1 }));
      },
    };
    const old = supersede ? store.find(definition.name) : undefined;
    await exclusively(
      store,
      actor,
      old,
      () => loadFile(store, actor, input, source, { supersede }),
    );
  }

  release(): void {
    this.#draft.close();
    this.#lease.end();
  }
}
