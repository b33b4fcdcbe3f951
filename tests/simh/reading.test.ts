/** A PDP-11 reads our images. */
import { Buffer } from "node:buffer";
import { copyFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import * as library from "../../src/ksam/library.ts";
import { ImageFile, realDisk, walkImage } from "../../src/ksam/mod.ts";
import { SHARED } from "../conformance/shared.ts";
import { randomFrom } from "../support/random.ts";
import { expectOneLine, ksam, ROOT, tempFolder } from "../support/server-process.ts";
import {
  callOnPdp11,
  data,
  expectSameAsDump,
  expectSameAsLibrary,
  imageOf,
  index,
} from "./images.ts";

const run = (...args) => ksam(["pdp11", "run", ...args]);
const SMALL = { 0: index(["b", 1], 2), 1: data("a", "b"), 2: data("d") };

/** An image that our engine wrote, with keys of many lengths, and with holes left by deletes. */
function written(blockSize, count) {
  const random = randomFrom(blockSize);
  const path = `${tempFolder()}/own.ksam`;
  library.KCREATE(path, blockSize, 0);
  const file = library.KOPEN(path, 1, 1000);
  const keys = Array.from({ length: count }, () => {
    const stem = Buffer.alloc(random.pick([0, 3, 140, 250]), random.pick([0, 65, 200]));
    return Buffer.concat([stem, random.bytes(random.between(1, 5))]);
  });
  for (const key of keys) {
    library.KINSERT(file, 0, library.recordArea(key, random.bytes(random.pick([0, 9, 255]))));
  }
  for (const key of keys.sort(Buffer.compare).filter((_, i) => i % 100 < 30)) {
    library.KDELETE(file, 0, library.keyArea(key));
  }
  library.KCLOSE(file);
  return path;
}

function levelsOf(path) {
  const file = realDisk.open(path, "read");
  const depths = [...walkImage(ImageFile.of(file))].map(({ depth = 0 }) => depth);
  file.close();
  return Math.max(...depths) + 1;
}

/** A chain of index blocks, each with one data block on its left or on its right. */
function chain(depth, leansLeft) {
  const keyOf = (number) => String(10_000 + number);
  const blocks = { [2 * depth]: data(keyOf(leansLeft ? 0 : depth)) };
  for (let level = 0; level < depth; level++) {
    const [leaf, below] = [2 * level + 1, 2 * level + 2];
    const key = keyOf(leansLeft ? depth - level : level);
    blocks[leaf] = data(key);
    blocks[2 * level] = leansLeft
      ? index([keyOf(depth - level - 1), below], level === 0 ? leaf : [key, leaf])
      : index([key, leaf], below);
  }
  return imageOf(blocks);
}

test("an image of our own with three levels or more is listed and searched", async () => {
  const path = written(1024, 2000);
  expect(levelsOf(path)).toBeGreaterThanOrEqual(3);
  const keys = expectSameAsDump(path);
  for (const buffers of [2, 9]) {
    const codes = await expectSameAsLibrary(path, keys, randomFrom(buffers), { buffers });
    expect(codes).toEqual(new Set("012"));
  }
});

test.each([
  ["blocks of 32,256 bytes", () => written(32_256, 1500)],
  ["blocks of 1,536 bytes", () => written(1536, 300)],
  ["a chain of 1,000 that leans right", () => chain(1000, false)],
  ["a chain of 300 that leans left", () => chain(300, true)],
  ["no records", () => imageOf({ 0: index(1), 1: data() })],
  ["empty data blocks, and an index block that ends below its father's key", () =>
    imageOf({
      0: index(["a", 1], ["m", 2], ["p", 6], ["s", 7], 8),
      1: data(),
      2: index(["c", 3], ["e", 4], ["g", 5]),
      3: data("b\0", "c"),
      4: data(),
      5: data(),
      6: data(),
      7: data("q", "r"),
      8: data(),
    })],
  ["block numbers above 32,767, up to the end of the disk", () =>
    imageOf({
      0: index(["b", 32_768], 40_000),
      32_768: data("a", "b"),
      40_000: index(["d", 63_488], 50_001),
      50_001: data("e"),
      63_488: data("c"),
    }, 32_256)],
  ["the highest block number", () => imageOf({ 0: index(65_534), 65_534: data("z") })],
])("an image with %s is listed and searched", async (_, make) => {
  const path = make();
  await expectSameAsLibrary(path, expectSameAsDump(path), randomFrom(1));
});

describe.skipIf(!existsSync(SHARED))("an independent writer's images", () => {
  const folder = `${SHARED}/data/images`;
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => /ksam$/.test(name)) : [];

  test.each(names.filter((name) => !name.startsWith("damaged")))("%s is read", async (name) => {
    const keys = expectSameAsDump(`${folder}/${name}`);
    // The library opens a file for writing too.
    const copy = `${tempFolder()}/${name}`;
    Deno.writeFileSync(copy, readFileSync(`${folder}/${name}`));
    await expectSameAsLibrary(copy, keys, randomFrom(1));
  });

  test.each(names.filter((name) => name.startsWith("damaged")))("%s is refused", (name) => {
    const { status, stdout, stderr } = run(`${folder}/${name}`);
    expect([status, stdout, stderr]).toEqual([1, "", expect.stringContaining("damaged")]);
  });
});

test("--key prints the record, or exits with 1 and the thesis's code", () => {
  const path = imageOf(SMALL);
  expect(run(path, "--key", "b")).toMatchObject({
    status: 0,
    stdout: '{"key":"62","data":"42"}\n',
  });
  expect(run(path, "--key-hex", "6400").stdout).toBe('{"key":"64","data":"44"}\n');
  expectOneLine(run(path, "--key", "c"), "code 1: not found");
  expectOneLine(run(path, "--key", "e"), "code 2: not found, and beyond the end");
});

test("a key and a path stay text, and the image is left as it was", () => {
  const key = 'a b;\nquit\n%1"';
  const path = `${tempFolder()}/-r x,y;\nquit %1.ksam`;
  copyFileSync(imageOf({ 0: index(1), 1: data(key) }), path);
  const before = readFileSync(path);
  expect(JSON.parse(run(path, "--key", key).stdout).key).toBe(Buffer.from(key).toString("hex"));
  expect(readFileSync(path).equals(before)).toBe(true);
});

test("an image that is larger than the disk is refused, and so is one that is missing", () => {
  const path = imageOf({ 0: index(1), 1: data("a"), 63_489: data() }, 32_256);
  expectOneLine(run(path), "SIMH's largest disk holds 2047917056");
  expectOneLine(run(`${path}.not`), "Cannot read");
  expect(existsSync(`${path}.not`)).toBe(false);
});

test.each([
  ["a circle", { 0: index(1), 1: index(1) }],
  ["a son past the end", { 0: index(9), 1: data() }],
  ["a free block as a son", { 0: index(1), 2: data() }],
  ["a root with no high value", { 0: index(["a", 1]), 1: data() }],
  ["no root", { 0: data(), 1: data() }],
])("the routines themselves return -1 for %s", async (_, blocks) => {
  expect(await callOnPdp11(imageOf(blocks), [["KPOINT", 0, [98]]])).toEqual(["-1 02"]);
});

test("the routines refuse a wrong pointer, an empty key, a closed file and too little memory", async () => {
  const calls = [["KRESET", 3], ["KPOINT", 0, []], ["KRESET", 2], ["KCLOSE", 0], ["KRESET", 0]];
  expect(await callOnPdp11(imageOf(SMALL), calls)).toEqual(["-1 03", "-1 03", "0", "0", "-1 03"]);
  expect(await callOnPdp11(imageOf(SMALL), calls, { memoryBytes: 1050 })).toEqual(["-1 04"]);
});

describe("a program of one's own", () => {
  function runOwn(source, ...options) {
    const cwd = tempFolder();
    Deno.writeTextFileSync(`${cwd}/own.pal`, source);
    expect(ksam(["pdp11", "asm", "own.pal"], { cwd }).stderr).toBe("");
    ksam(["pdp11", "link", "own.obj", "--routines", "--bottom", "1000"], { cwd });
    return run(imageOf(SMALL), "--program", `${cwd}/own.lda`, ...options);
  }

  test("runs as the manual shows", () => {
    const [, source] = readFileSync(`${ROOT}docs/pdp11.md`, "utf8").match(/```asm\n([^`]*)```/);
    expect(runOwn(source)).toMatchObject({ status: 0, stdout: "a\nb\nd\n", stderr: "" });
  });

  test.each([
    ["A: BR A\n.END A", "neither halted nor gave a record for 1 s"],
    ["A: MOV #A,SP\nTST @#1\n.END A", "trapped"],
  ])("is stopped if it is %j", (source, cause) => {
    expectOneLine(runOwn(source, "--timeout", "1"), cause);
  });
});
