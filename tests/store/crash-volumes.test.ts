/** The crash test with alternate keys, volumes of 16 blocks and compression all on. */
import { expect, test } from "vitest";
import * as ksam from "../../src/store/mod.ts";
import { depth } from "../support/depth.ts";
import { seededTest } from "../support/random.ts";
import { admin } from "../support/store.ts";
import { cutPowerEverywhere, failEverywhere, RECOVER } from "./crash/harness.ts";
import { bulk, create, flush, later, rename, reorganize, write } from "./crash/operations.ts";

// A record's data repeats its key and its size, so the first bytes tell it from all others.
const UNIQUE = { name: "start", segments: [{ offset: 0, length: 200 }] };
const SHARED = { name: "letter", segments: [{ offset: 0, length: 1 }], duplicates: true };
const EVERYTHING = {
  copybook: "01 R. 05 HEAD PIC X(8).",
  codePage: "latin1",
  compression: "fields",
  volumeBlocks: 16,
  alternateKeys: [SHARED],
};

const keys = (letter, count) => Array.from({ length: count }, (_, i) => `${letter}${10 + i}`);
const fill = (name, letter, count) => write(...keys(letter, count).map((key) => [name, key, 1900]));
const setKeys = (name, alternateKeys) => ({
  run: (store) => ksam.updateFile(store, admin, name, { alternateKeys }),
  apply() {},
});

const WORKLOAD = [
  RECOVER,
  [create("a", EVERYTHING)],
  [bulk("a", "insert", keys("m", 3))],
  // The only volume overflows at its end, and then in its middle.
  [fill("a", "p", 7)],
  [fill("a", "c", 4), flush("a"), later(fill("a", "n", 3))],
  RECOVER,
  [setKeys("a", [SHARED, UNIQUE]), later(write(["a", "c10", null]))],
  [rename("a", "b")],
  [write(["b", "m10", 1900], ["b", "a10", 1900], ["b", "p12", null])],
  // The first import is small enough to be made in place, and the second builds the file anew.
  [bulk("b", "upsert", ["c11"])],
  [bulk("b", "upsert", ["c12", "z10", "z11"])],
  [setKeys("b", [UNIQUE])],
  [reorganize("b")],
  [write(["b", "d10", 1900])],
];

seededTest("power fails at every step, with everything on", 1, async (random) => {
  const steps = await cutPowerEverywhere(WORKLOAD, random, depth(9, 1));
  const count = (pattern) => steps.filter((step) => pattern.test(step)).length;
  expect(count(/create \/data\/files\/_/), "volumes that a write began").toBeGreaterThan(1);
  expect(count(/create \/data\/files\/\.\d+-\d+\.new/), "later staged images").toBeGreaterThan(6);
});

test.each([["EIO", false], ["EIO", true], ["ENOSPC", true]])(
  "%s throughout the workload loses nothing, with everything on (lasting: %s)",
  async (code, lasting) => {
    expect(await failEverywhere(WORKLOAD, code, lasting, depth(37, 11))).toBeGreaterThan(300);
  },
);

test.each([false, true])(
  "a lack of descriptors throughout the workload stops nothing, and loses nothing (lasting: %s)",
  async (lasting) => {
    expect(await failEverywhere(WORKLOAD, "EMFILE", lasting, depth(29, 11))).toBeGreaterThan(150);
  },
);
