import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { absorb, absorbKey, mix } from "../../src/compression/check.ts";
import { Coder, CompressionError, MAX_GROWTH, modelSchema } from "../../src/compression/mod.ts";
import { depth } from "../support/depth.ts";
import { randomFrom, seededTest } from "../support/random.ts";
import { randomFile, spoil, train } from "./samples.ts";

function expectKept(coder, key, data) {
  const stored = coder.encode(key, data);
  const kept = stored.length <= data.length + MAX_GROWTH &&
    Buffer.compare(coder.decode(key, stored), data) === 0 && coder.accepts(key, stored);
  expect(kept, kept ? "" : Buffer.from(data).toString("hex")).toBe(true);
}

function trainedFile(random, count = random.pick([0, 1, 2, 30, 150])) {
  const file = randomFile(random);
  const records = Array.from({ length: count }, file.next);
  return { ...file, records, ...train(file.layout, records, file.span) };
}

seededTest("any bytes under any key come back exactly", depth(20, 200), (random) => {
  const { coder, keyOf, next } = trainedFile(random);
  for (let i = 0; i < 60; i++) {
    for (const data of [next(), spoil(random, next()), random.bytes(random.below(300))]) {
      expectKept(coder, random.chance(0.9) ? keyOf(data) : random.bytes(random.below(12)), data);
    }
  }
  for (const length of [0, 1, 255, 256, 32_766, 32_767]) {
    const blank = new Uint8Array(length).fill(0x40);
    blank.set(next().subarray(0, length));
    for (const data of [blank, random.bytes(length)]) expectKept(coder, keyOf(data), data);
  }
});

seededTest("a model of spoilt records keeps all bytes too", depth(6, 100), (random) => {
  const { layout, next, span } = randomFile(random);
  const make = () => random.chance(0.2) ? random.bytes(random.below(99)) : spoil(random, next());
  const records = Array.from({ length: 80 }, make);
  const { coder, keyOf } = train(layout, records, span);
  for (const data of [...records, ...records.map(make)]) expectKept(coder, keyOf(data), data);
});

seededTest("training and coding can be repeated", depth(3, 20), (random) => {
  const { layout, records, span, model, coder, keyOf, next } = trainedFile(random, 60);
  const again = train(layout, records, span);
  expect(again.model).toEqual(model);
  const reordered = new Coder(Object.fromEntries(Object.entries(model).reverse()));
  expect(reordered.id).toBe(coder.id);
  const data = next();
  expect(reordered.encode(keyOf(data), data)).toEqual(coder.encode(keyOf(data), data));
});

/** Changes one value somewhere in a piece of JSON. */
function mutate(random, json) {
  const name = random.pick(Object.keys(json));
  const value = json[name];
  if (typeof value === "number") {
    json[name] = random.pick([0, 1, value - 1, value + 1, -value, 48, 32_767, 2 ** 48]);
  } else if (typeof value === "boolean") json[name] = !value;
  else if (typeof value === "string") {
    const at = random.below(value.length);
    json[name] = value.slice(0, at) + random.pick([..."019fNXRZY"]) + value.slice(at + 1);
  } else if (Array.isArray(value) && value.length > 0 && random.chance(0.2)) {
    random.pick([() => value.reverse(), () => value.pop(), () => value.push(value[0])])();
  } else if (value) mutate(random, value);
}

seededTest("a changed model is refused, or keeps all bytes", depth(6, 60), (random) => {
  const { model, keyOf, next } = trainedFile(random, 40);
  let accepted = 0;
  for (let i = 0; i < 60; i++) {
    const changed = structuredClone(model);
    mutate(random, random.pick([changed, changed.fields, changed.fields, changed.shapes]));
    if (!modelSchema.safeParse(changed).success) {
      expect(() => new Coder(changed)).toThrow(CompressionError);
      continue;
    }
    accepted++;
    const coder = new Coder(changed);
    for (const data of [next(), next(), spoil(random, next())]) {
      expectKept(coder, keyOf(data), data);
    }
  }
  expect(accepted).toBeGreaterThan(0);
});

/** Gives bits the right check bytes, so that the decoder goes on to read them. */
function forge(coder, checkBytes, key, stored) {
  const keyHash = absorbKey(parseInt(coder.id.slice(0, 8), 16), key);
  const hash = mix(absorb(keyHash, stored, checkBytes, stored.length));
  stored[0] = hash % 240 + (hash % 240 < 0xb0 ? 0 : 16);
  for (let i = 1; i < checkBytes; i++) stored[i] = hash >>> (32 - 8 * i);
  return stored;
}

seededTest("bits that no encoder made give a record or a named error", depth(8, 80), (random) => {
  const { coder, model, keyOf, next } = trainedFile(random, 40);
  const causes = new Set();
  for (let i = 0; i < 400; i++) {
    const data = next();
    const key = keyOf(data);
    const bits = random.chance(0.7)
      ? spoil(random, coder.encode(key, data))
      : random.bytes(random.pick([random.below(60), 40_000 * Number(i === 0)]));
    try {
      const { length } = coder.decode(key, forge(coder, model.checkBytes, key, bits));
      expect(length).toBeLessThanOrEqual(32_767);
    } catch (error) {
      if (!(error instanceof CompressionError)) throw error;
      causes.add(error.message);
    }
  }
  expect([...causes].join()).toContain("it ends too soon");
  expect([...causes].join()).not.toContain("check bits");
});

test("records of a nearly equal model, plain records and other keys' records are refused", () => {
  const random = randomFrom(5);
  const { layout, next, span } = randomFile(random);
  const records = Array.from({ length: 100 }, next);
  const { coder, model, keyOf } = train(layout, records, span);
  // The other model codes every field alike, so only the check bits can tell the two apart.
  const other = new Coder({ ...model, texts: [...model.texts, model.texts[0]] });
  expect(other.id).not.toBe(coder.id);
  const passed = Array.from({ length: 2000 }, next).filter((data) => {
    const key = keyOf(data);
    const stored = coder.encode(key, data);
    return other.accepts(key, stored) || coder.accepts(key, data) ||
      coder.accepts(Uint8Array.of(...key, 1), stored);
  });
  expect(passed).toEqual([]);
  const [data] = records;
  expect(() => other.decode(keyOf(data), coder.encode(keyOf(data), data))).toThrow(
    "was not coded under this compression model: its check bits are wrong",
  );
});

test("keys that differ only in trailing zeros code alike", () => {
  const { coder, keyOf, next } = trainedFile(randomFrom(2), 30);
  const data = next();
  expect(coder.encode(Uint8Array.of(...keyOf(data), 0, 0), data))
    .toEqual(coder.encode(keyOf(data), data));
});
