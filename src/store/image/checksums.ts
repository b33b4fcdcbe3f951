/** An image's checksum file: a CRC-32 for each block, in four bytes, low byte first. */
import { crc32 } from "node:zlib";
import type { FrozenBlock, ImageSource } from "../../ksam/mod.ts";
import type { Pacer } from "../base/pacer.ts";

const CHECKSUM_SIZE = 4;

export class Checksums {
  constructor(public bytes: Uint8Array) {}

  /** Reads every block of an image. With `runBlocks`, it asks for so many neighbours at a time. */
  static async of(image: ImageSource, pacer: Pacer, runBlocks = 1): Promise<Checksums> {
    const { end, blockSize } = image;
    const checksums = new Checksums(new Uint8Array(end * CHECKSUM_SIZE));
    const run = new Uint8Array(Math.min(runBlocks, end) * blockSize);
    for (let number = 0; number < end; number++) {
      const at = number % runBlocks * blockSize;
      if (at === 0) image.read(number, run.subarray(0, (end - number) * blockSize));
      checksums.set({ number, bytes: run.subarray(at, at + blockSize) });
      if (pacer.due) await pacer.pause();
    }
    return checksums;
  }

  matches(number: number, block: Uint8Array): boolean {
    const at = number * CHECKSUM_SIZE;
    return at + CHECKSUM_SIZE <= this.bytes.length &&
      this.#view().getUint32(at, true) === checksumOf(number, block);
  }

  set({ number, bytes }: FrozenBlock): void {
    const at = number * CHECKSUM_SIZE;
    if (at + CHECKSUM_SIZE > this.bytes.length) {
      const grown = new Uint8Array(at + CHECKSUM_SIZE + (at >> 3 << 2));
      grown.set(this.bytes);
      this.bytes = grown;
    }
    this.#view().setUint32(at, checksumOf(number, bytes), true);
  }

  #view(): DataView {
    return new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
  }
}

/** The block's number is the seed, so that a sound block in the wrong place fails too. */
function checksumOf(number: number, block: Uint8Array): number {
  return crc32(block, number);
}
