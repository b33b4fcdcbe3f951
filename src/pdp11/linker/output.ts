/** The two forms in which a linked program is written. */
import { bytesOfWord, roundUp } from "../base/words.ts";
import type { Program } from "./link.ts";

const BLOCK_HEADER_BYTES = 6;
const MAX_BLOCK_DATA_BYTES = 256;
const CORE_IMAGE_STEP_BYTES = 256;

/** The blocks that DEC's absolute loader reads. The last has no data, and gives the start. */
export function loadModuleOf({ memory, transfer }: Program): Uint8Array {
  const blocks: { address: number; data: number[] }[] = [];
  for (const [address, byte] of [...memory].sort(([one], [other]) => one - other)) {
    const last = blocks.at(-1);
    const follows = last && last.address + last.data.length === address;
    if (follows && last.data.length < MAX_BLOCK_DATA_BYTES) last.data.push(byte);
    else blocks.push({ address, data: [byte] });
  }
  blocks.push({ address: transfer, data: [] });
  return Uint8Array.from(blocks.flatMap(({ address, data }) => {
    const bytes = [...[1, BLOCK_HEADER_BYTES + data.length, address].flatMap(bytesOfWord), ...data];
    return [...bytes, -bytes.reduce((sum, byte) => sum + byte) & 0xff];
  }));
}

export interface CoreImage {
  address: number;
  bytes: Uint8Array;
}

/** Memory from the program's lowest address to its highest, padded to a multiple of 256 bytes. */
export function coreImageOf({ memory, low, high }: Program): CoreImage {
  let [start, end] = high > low ? [low, high] : [Infinity, 0];
  for (const address of memory.keys()) {
    [start, end] = [Math.min(start, address - address % 2), Math.max(end, address + 1)];
  }
  if (end === 0) return { address: low, bytes: new Uint8Array() };
  const bytes = new Uint8Array(roundUp(end - start, CORE_IMAGE_STEP_BYTES));
  for (const [address, byte] of memory) bytes[address - start] = byte;
  return { address: start, bytes };
}
