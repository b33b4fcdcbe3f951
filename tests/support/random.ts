import process from "node:process";
import { test } from "vitest";

/** A small seeded generator (mulberry32). */
export function randomFrom(seed) {
  let state = seed;
  const fraction = () => {
    let mixed = state = (state + 0x6d2b79f5) | 0;
    mixed = Math.imul(mixed ^ (mixed >>> 15), mixed | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (bound) => Math.floor(fraction() * bound);
  return {
    below,
    between: (min, max) => min + below(max - min + 1),
    chance: (probability) => fraction() < probability,
    pick: (items) => items[below(items.length)],
    bytes: (length) => new Uint8Array(length).map(() => below(256)),
  };
}

/** Runs a test for several seeds, each in its name. `KSAM_SEED=n` runs the seeds from n on. */
export function seededTest(name, count, body) {
  const first = Number(process.env.KSAM_SEED ?? 1);
  for (let seed = first; seed < first + count; seed++) {
    test(`${name} (seed ${seed})`, () => body(randomFrom(seed), seed));
  }
}

/** Arbitrary bytes, with the hard cases made common: zeros, long shared prefixes, full length. */
export function randomKey(random, maxLength = 255) {
  const length = Math.min(
    maxLength,
    random.pick([random.between(1, 4), random.between(1, 255), random.between(200, 255), 255]),
  );
  const key = random.bytes(length);
  if (random.chance(0.3)) key.fill(random.pick([0, 65, 255]), 0, random.below(length + 1));
  if (random.chance(0.2)) key.fill(0, random.below(length + 1));
  return key;
}
