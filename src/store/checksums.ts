/** An image's checksum file: a CRC-32 for each block, in four bytes, low byte first. */
import { crc32 } from "node:zlib";
import type { FrozenBlock } from "../ksam/mod.ts";

const CHECKSUM_SIZE = 4;

export class Checksums {
  constructor(public bytes: Uint8Array) {}

  static forBlocks(count: number): Checksums {
    return new Checksums(new Uint8Array(count * CHECKSUM_SIZE));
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
