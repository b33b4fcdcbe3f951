import type { Command } from "commander";
import { dataAt, keyAt, MAX_DATA_LENGTH } from "../../ksam/mod.ts";
import { soundBlocks } from "../image.ts";

export function addVerifyCommand(program: Command): void {
  program.command("verify <image>").description("check an image's structure, with no server")
    .action(verify);
}

function verify(path: string): void {
  const blocks = { root: 0, index: 0, data: 0, free: 0 };
  let records = 0;
  const trailers = new TrailerCount();
  let deepest = 0;
  let blockSize = 0;
  for (const { kind, block, depth = 0 } of soundBlocks(path)) {
    blocks[kind]++;
    if (kind === "data") {
      records += block.count;
      for (const at of block.starts()) {
        trailers.see(keyAt(block.bytes, at), dataAt(block.bytes, at));
      }
    }
    deepest = Math.max(deepest, depth);
    blockSize = block.bytes.length;
  }
  const counted = trailers.count === 0
    ? `${records} stored records`
    : `${
      records - trailers.count
    } records, stored in ${records} pieces of up to ${MAX_DATA_LENGTH} bytes`;
  console.log(
    `${path}: ok, ${counted}; ${blocks.root + blocks.index} index, ${blocks.data} ` +
      `data and ${blocks.free} free blocks of ${blockSize} bytes; depth ${deepest}`,
  );
}

/**
 * An image does not say which of its records are the trailers of long ones. A trailer follows a full
 * piece, and its key is that of the first piece, padded with zeros, and then its number.
 */
class TrailerCount {
  count = 0;
  #baseKey: Uint8Array = new Uint8Array();
  /** The number that a trailer would have here, or 0 if the last piece was not full. */
  #due = 0;

  see(key: Uint8Array, data: Uint8Array): void {
    const isTrailer = this.#due > 0 && key.length > this.#baseKey.length &&
      key.at(-1) === this.#due &&
      key.subarray(0, -1).every((byte, i) => byte === (this.#baseKey[i] ?? 0));
    if (isTrailer) this.count++;
    else this.#baseKey = Uint8Array.from(key);
    this.#due = data.length < MAX_DATA_LENGTH ? 0 : isTrailer ? this.#due + 1 : 1;
  }
}
