import type { Disk, DiskFile } from "../../ksam/mod.ts";
import { StoreError } from "../../store/mod.ts";

/**
 * The disk of one opening of a store. A node opens its directory again in the same process, and by
 * then nothing that is left of an import or a download may touch the files. `shut` sees to that.
 */
export class FencedDisk implements Disk {
  #disk: Disk | undefined;

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  shut(): void {
    this.#disk = undefined;
  }

  open(path: string, mode: "read" | "update" | "create"): DiskFile {
    const opened = this.#unshut.open(path, mode);
    const file = (): DiskFile => this.#unshut && opened;
    return {
      size: () => file().size(),
      read: (into, position) => file().read(into, position),
      write: (bytes, position) => file().write(bytes, position),
      truncate: (size) => file().truncate(size),
      sync: () => file().sync(),
      syncBlocking: () => file().syncBlocking(),
      close: () => opened.close(),
    };
  }

  exists(path: string): boolean {
    return this.#unshut.exists(path);
  }

  list(directory: string): string[] {
    return this.#unshut.list(directory);
  }

  makeDirectory(path: string): void {
    this.#unshut.makeDirectory(path);
  }

  rename(from: string, to: string): void {
    this.#unshut.rename(from, to);
  }

  remove(path: string): void {
    this.#unshut.remove(path);
  }

  async removeLarge(path: string): Promise<void> {
    await (this.#unshut.removeLarge ?? this.#unshut.remove).call(this.#unshut, path);
  }

  syncDirectory(path: string): Promise<void> {
    return this.#unshut.syncDirectory(path);
  }

  get #unshut(): Disk {
    if (this.#disk) return this.#disk;
    throw new StoreError("store-stopped", "The node has changed its role in the cluster.");
  }
}
