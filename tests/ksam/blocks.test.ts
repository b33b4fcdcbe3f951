import { expect, test } from "vitest";
import { Blocks, BufferPool } from "../../src/ksam/mod.ts";

const SIZE = 512;

/** Three blocks of zeros, whose changes stay pinned. */
function setUp() {
  const device = { blockSize: SIZE, read: (_, into) => into.fill(0) };
  const blocks = new Blocks(device, new BufferPool(100 * SIZE), 3);
  const set = (number, value) => {
    blocks.modify(blocks.get(number));
    blocks.get(number).bytes[0] = value;
  };
  const values = () => Array.from({ length: blocks.end }, (_, i) => blocks.get(i).bytes[0]);
  return { blocks, set, values };
}

test("a savepoint keeps one copy of a block, however many inner changes touch it", () => {
  const { blocks, set, values } = setUp();
  const savepoint = blocks.begin();
  for (let value = 1; value <= 9; value++) {
    blocks.atomically(() => (set(0, value), set(1, value)));
    set(1, value);
  }
  blocks.atomically(() => blocks.extend());
  set(3, 1);
  blocks.stop();
  expect(savepoint.map(({ buffer }) => buffer.number)).toEqual([0, 1, 3]);
  blocks.revert(savepoint);
  expect(values()).toEqual([0, 0, 0]);
});

test("a block that only a failed inner change had touched is saved at its next change", () => {
  const { blocks, set, values } = setUp();
  const savepoint = blocks.begin();
  set(0, 1);
  expect(() =>
    blocks.atomically(() => {
      set(0, 2);
      set(1, 2);
      throw new Error("full");
    })
  ).toThrow("full");
  expect(values()).toEqual([1, 0, 0]);
  set(1, 3);
  blocks.stop();
  blocks.revert(savepoint);
  expect(values()).toEqual([0, 0, 0]);
});

test("the pool counts both copies of a block that changes during a checkpoint", () => {
  const { blocks, blocks: { pool }, set } = setUp();
  set(0, 1);
  set(1, 1);
  blocks.freeze();
  set(0, 2);
  expect([pool.sizeBytes, pool.pinnedBytes]).toEqual([3 * SIZE, 3 * SIZE]);
  blocks.thaw(true);
  expect([pool.sizeBytes, pool.pinnedBytes]).toEqual([2 * SIZE, SIZE]);
});
