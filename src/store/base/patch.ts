import type { DiskFile, FrozenBlock } from "../../ksam/mod.ts";

/** Blocks of one size that belong in a file, and that a full disk could not take. */
export class Patch {
  readonly #blocks: Map<number, Uint8Array>;
  readonly #blockSize: number;
  readonly #endBytes: number;

  constructor(blocks: FrozenBlock[]) {
    this.#blocks = new Map(blocks.map(({ number, bytes }) => [number, bytes]));
    this.#blockSize = blocks[0]!.bytes.length;
    this.#endBytes = blocks.reduce((end, { number }) => Math.max(end, number + 1), 0) *
      this.#blockSize;
  }

  /** The file as it would be with the blocks written. The disk may have none of it yet. */
  over(file: DiskFile | undefined): DiskFile {
    const size = (): number => Math.max(file?.size() ?? 0, this.#endBytes);
    const refuse = (): never => {
      throw new Error("A patched file is open for reading only.");
    };
    return {
      size,
      read: (into, position) => {
        const wanted = into.subarray(0, Math.max(0, size() - position));
        wanted.fill(0, file?.read(wanted, position) ?? 0);
        this.#copyInto(wanted, position);
        return wanted.length;
      },
      close: () => file?.close(),
      write: refuse,
      truncate: refuse,
      sync: refuse,
      syncBlocking: refuse,
    };
  }

  #copyInto(into: Uint8Array, position: number): void {
    const blockSize = this.#blockSize;
    for (let at = -(position % blockSize); at < into.length; at += blockSize) {
      const block = this.#blocks.get((position + at) / blockSize);
      if (block) into.set(block.subarray(Math.max(0, -at), into.length - at), Math.max(0, at));
    }
  }
}
