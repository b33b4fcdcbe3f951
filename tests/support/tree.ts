import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { endsInHighValue } from "../../src/ksam/index-record.ts";
import { dataAt, freeSpaceCount, keyAt, rootPrefix, walkImage } from "../../src/ksam/mod.ts";
import { shown } from "./model.ts";

const ZEROS = Buffer.alloc(2 ** 15);

export function sourceOf(bytes) {
  const { blockSize, end } = rootPrefix(bytes);
  const read = (number, into) =>
    into.set(bytes.subarray(number * blockSize, (number + 1) * blockSize));
  return { blockSize, end, read };
}

export function sourceOfOpen({ tree: { blocks } }) {
  return {
    blockSize: blocks.blockSize,
    end: blocks.end,
    read: (number, into) => blocks.copy(number, into),
  };
}

/** Verifies an image, holds it to what our writer promises, and describes its shape. */
export function checkTree(source, { tidy = true, records = true } = {}) {
  const shape = {
    root: 0,
    index: 0,
    data: 0,
    free: 0,
    empty: 0,
    depth: 0,
    rightEdge: [],
    records: [],
    freeBytes: [],
  };
  for (const visit of walkImage(source)) {
    if (visit instanceof Error) throw visit;
    const { kind, depth = 0, block } = visit;
    const { bytes, count, number } = block;
    const free = Math.abs(freeSpaceCount(bytes));
    const highValue = block.isIndex && endsInHighValue(block);
    shape[kind]++;
    shape.depth = Math.max(shape.depth, depth);
    if (highValue) shape.rightEdge.push(number);
    if (kind === "data") {
      shape.freeBytes.push(free);
      if (count === 0) shape.empty++;
      if (records) {
        for (const at of block.starts()) {
          shape.records.push(shown({ key: keyAt(bytes, at), data: dataAt(bytes, at) }));
        }
      }
    }
    if (!tidy) continue;
    const unused = bytes.subarray(kind === "free" ? 4 : bytes.length - free + (highValue ? 4 : 0));
    assert(ZEROS.subarray(0, unused.length).equals(unused), `old bytes in block ${number}`);
    assert(kind !== "index" || count > 1, `index block ${number} is redundant`);
  }
  if (tidy) {
    assert.equal(shape.root + shape.index + shape.data + shape.free, source.end, "lost blocks");
    assert(shape.empty === 0 || shape.data === 1, "an empty data block");
  }
  return shape;
}
