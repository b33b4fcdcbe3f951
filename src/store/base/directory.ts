/** The data directory: its names, its lock, and its syncs. */
import { dirname, join, resolve } from "node:path";
import type { Disk, DiskFile } from "../../ksam/mod.ts";
import { Descriptors } from "./descriptors.ts";
import { codeOf, lacksDescriptors, StoreError } from "./errors.ts";
import { CHUNK_BYTES } from "./limits.ts";
import type { Patch } from "./patch.ts";

export const FORMAT_VERSION = 2;
export const ADMIN_TOKEN_FILE = "admin.token";
/** Present in the directory of a cluster's node. */
export const CLUSTER_FILE = "cluster.json";
export const FILES = "files";
export const CHECKSUMS = "checksums";
export const JOURNAL = "journal";
export const SCRATCH = "scratch";
export const FORMAT_FILE = "format";
export const RESERVE_FILE = "reserve";
const LOCK_FILE = "lock";

/** Where a file's first image lies. No file's name starts with an underscore or a dot. */
export const imagePath = (name: string): string => `${FILES}/${name}.ksam`;
export const laterImagePath = (imageId: string): string => `${FILES}/_${imageId}.ksam`;
/** Where a new image waits for its name. */
export const stagedPath = (imageId: string): string => `${FILES}/.${imageId}.new`;
/** Where an image that no file has any more stays while a snapshot reads it. */
export const asidePath = (imageId: string): string => `${FILES}/.${imageId}.old`;
export const checksumsPath = (imageId: string): string => `${CHECKSUMS}/${imageId}.crc`;

/** Takes the directory for this process, and returns what gives it back. */
export type Lock = (path: string) => () => void;

/** An OS lock, which ends with the process. */
export const lockFile: Lock = (path) => {
  const file = Deno.openSync(path, { create: true, write: true });
  if (file.tryLockSync(true)) return () => file.close();
  file.close();
  throw new StoreError(
    "unusable-directory",
    `${path} is locked: another server is using this data directory.`,
  );
};

/** Makes a directory and its missing parents, and syncs the directory that holds each. */
export async function makeDirectoryDurably(disk: Disk, path: string): Promise<void> {
  const parents: string[] = [];
  try {
    for (let each = resolve(path); each !== dirname(each) && !disk.exists(each);) {
      parents.push(each = dirname(each));
    }
  } catch { /* The process may not look further up. */ }
  disk.makeDirectory(path);
  for (const parent of parents) await syncParent(disk, parent);
}

/** Syncs a directory that is not ours, unless it may be written but not read, or cannot be synced. */
export async function syncParent(disk: Disk, parent: string): Promise<void> {
  await disk.syncDirectory(parent).catch((error) => {
    const refused = error instanceof Deno.errors.NotCapable ||
      ["EACCES", "EPERM", "EINVAL"].includes(codeOf(error) ?? "");
    if (!refused) throw error;
  });
}

/** The disk, with paths relative to the data directory. */
export class Directory {
  /** Set for good by the first failed sync: the system may have dropped what it could not write. */
  failure: StoreError | undefined = undefined;
  readonly descriptors = new Descriptors();
  /** By path, the blocks of a checkpoint that a full disk could not take. Readers see them. */
  readonly #patches = new Map<string, Patch>();
  #scratchCount = 0;

  constructor(readonly disk: Disk, readonly root: string) {}

  /** Makes the directory if need be, and locks it. Returns what unlocks it. */
  async claim(lock: Lock): Promise<() => void> {
    await makeDirectoryDurably(this.disk, this.root);
    const unlock = lock(this.path(LOCK_FILE));
    try {
      // What a killed server left may be in the system's cache only, and recovery builds on it.
      for (const name of [FILES, CHECKSUMS, JOURNAL, SCRATCH]) {
        this.disk.makeDirectory(this.path(name));
        await this.syncDirectory(name);
      }
      await this.syncDirectory(".");
      return unlock;
    } catch (error) {
      unlock();
      throw error;
    }
  }

  path(name: string): string {
    return join(this.root, name);
  }

  open(name: string, mode: "read" | "update" | "create"): DiskFile {
    const open = (): DiskFile => this.#shedding(() => this.disk.open(this.path(name), mode));
    const patch = mode === "read" && this.#patches.get(name);
    return patch ? patch.over(this.disk.exists(this.path(name)) ? open() : undefined) : open();
  }

  exists(name: string): boolean {
    return this.#patches.has(name) || this.disk.exists(this.path(name));
  }

  list(name: string): string[] {
    return this.#shedding(() => this.disk.list(this.path(name)));
  }

  rename(from: string, to: string): void {
    const patch = this.#patches.get(from);
    if (!patch || this.disk.exists(this.path(from))) {
      this.disk.rename(this.path(from), this.path(to));
    }
    if (patch) this.#patches.set(to, patch).delete(from);
  }

  remove(name: string): void {
    this.disk.remove(this.path(name));
    this.#patches.delete(name);
  }

  /** From now on, readers of the file see it with the patch, or without any. */
  patch(name: string, patch: Patch | undefined): void {
    if (patch) this.#patches.set(name, patch);
    else if (!this.#patches.delete(name)) return;
    this.descriptors.shed();
  }

  /** Removes a leftover. If that fails, the next start does it. */
  discard(name: string): void {
    try {
      this.remove(name);
    } catch { /* The failure that made it a leftover is the one to report. */ }
  }

  /** Removes a leftover off this thread, which freeing 100 MiB would block for 50 ms. */
  async discardLarge(name: string): Promise<void> {
    if (this.disk.removeLarge) await this.disk.removeLarge(this.path(name)).catch(() => {});
    else this.discard(name);
  }

  /** Opens a file for as long as `work` reads it. */
  reading<Result>(name: string, work: (file: DiskFile) => Result): Result {
    const file = this.open(name, "read");
    try {
      return work(file);
    } finally {
      file.close();
    }
  }

  read(name: string): Uint8Array {
    return this.reading(name, (file) => {
      const bytes = new Uint8Array(file.size());
      file.read(bytes, 0);
      return bytes;
    });
  }

  /** A file's first bytes, piece by piece. It holds no descriptor between two pieces. */
  *chunks(name: string, sizeBytes: number): Generator<Uint8Array> {
    for (let at = 0; at < sizeBytes; at += CHUNK_BYTES) {
      const chunk = new Uint8Array(Math.min(CHUNK_BYTES, sizeBytes - at));
      this.reading(name, (file) => file.read(chunk, at));
      yield chunk;
    }
  }

  readText(name: string): string {
    return new TextDecoder().decode(this.read(name));
  }

  /** Opens a file, lets `write` change it, and syncs it. */
  async write(
    name: string,
    mode: "update" | "create",
    write: (file: DiskFile) => void | Promise<void>,
  ): Promise<void> {
    const file = this.open(name, mode);
    try {
      await write(file);
      await this.sync(file);
    } finally {
      file.close();
    }
  }

  /** Gives a file at the top of the directory new contents, durably and in one step. */
  async replace(name: string, write: (file: DiskFile) => void | Promise<void>): Promise<void> {
    const draft = `${name}.new`;
    try {
      await this.write(draft, "create", write);
      this.rename(draft, name);
    } catch (error) {
      this.discard(draft);
      throw error;
    }
    await this.syncDirectory(".");
  }

  replaceText(name: string, text: string): Promise<void> {
    return this.replace(name, (file) => file.write(new TextEncoder().encode(text), 0));
  }

  /** Opens a file with no name, whose space comes back when it is closed. */
  openScratch(): DiskFile {
    const name = `${SCRATCH}/${++this.#scratchCount}`;
    const file = this.open(name, "create");
    this.discard(name);
    return file;
  }

  sync(file: DiskFile): Promise<void> {
    return this.orStop(() => file.sync());
  }

  /** It needs a descriptor. Without one nothing was tried, so the store goes on. */
  async syncDirectory(name: string): Promise<void> {
    const sync = (): Promise<void> => this.disk.syncDirectory(this.path(name));
    try {
      await sync().catch((error) => this.#shedFor(error) ? sync() : Promise.reject(error));
    } catch (error) {
      throw lacksDescriptors(error) ? error : this.#stop(error);
    }
  }

  /** Runs a step such as a sync. If it fails, the disk's state is unknown, and the store stops. */
  async orStop(step: () => void | Promise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      throw this.#stop(error);
    }
  }

  /** The error for a file without which the directory cannot be opened. */
  unusable(name: string, fault: string): StoreError {
    const message = `${this.path(name)} ${fault}. Restore the directory from a copy.`;
    return new StoreError("unusable-directory", message);
  }

  refuseIfStopped(): void {
    if (this.failure) throw this.failure;
  }

  #stop(error: unknown): StoreError {
    return this.failure ??= new StoreError(
      "store-stopped",
      `The store takes no writes since the disk failed to sync (${(error as Error).message}). ` +
        "Mend the disk, then restart the server.",
    );
  }

  /** Runs a step that needs a descriptor. If there is none, the images give theirs up for it. */
  #shedding<Result>(step: () => Result): Result {
    try {
      return step();
    } catch (error) {
      if (this.#shedFor(error)) return step();
      throw error;
    }
  }

  #shedFor(error: unknown): boolean {
    return lacksDescriptors(error) && this.descriptors.shed();
  }
}
