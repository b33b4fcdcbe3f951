import { expect, test } from "vitest";
import { train } from "../compression/samples.ts";
import { layoutOf } from "../support/layout.ts";
import { SHARED } from "./shared.ts";

const CARDDEMO = `${SHARED}/data/carddemo`;
const { dataSets } = JSON.parse(Deno.readTextFileSync(`${CARDDEMO}/manifest.json`));
/** Mulford and Ridall's ratio. */
const GOAL = 4.7;

/** A KSAM record has two length bytes, a key and up to 255 bytes. A trailer's key is one longer. */
function ksamBytes(key, stored) {
  const trailers = Math.max(0, Math.ceil(stored.length / 255) - 1);
  return 2 + key.length + stored.length + trailers * (2 + key.length + 1);
}

const cases = ["DALYTRAN", "ACCTDATA", "CUSTDATA", "CARDDATA"].flatMap((name) =>
  [0, 1].map((first) => [name, first])
);

test.each(cases)(
  "a model of every second record of %s, from %i, stores the others",
  (name, first) => {
    const set = dataSets.find((set) => set.name === `${name}.PS`);
    const { recordCount, recordLength, primaryKey } = set;
    const bytes = Deno.readFileSync(`${CARDDEMO}/${set.ebcdicFile}`);
    const records = Array.from(
      { length: recordCount },
      (_, i) => bytes.subarray(i * recordLength, (i + 1) * recordLength),
    );
    const layout = layoutOf(Deno.readTextFileSync(`${CARDDEMO}/${set.copybook}`));
    const { coder, keyOf, model } = train(
      layout,
      records.filter((_, i) => i % 2 === first),
      primaryKey,
    );

    const others = records.filter((_, i) => i % 2 !== first);
    let total = 0;
    for (const data of others) {
      const stored = coder.encode(keyOf(data), data);
      expect(coder.decode(keyOf(data), stored)).toEqual(data);
      total += ksamBytes(keyOf(data), stored);
    }
    const ratio = others.length * recordLength / total;
    console.log(
      `${name}: ${ratio.toFixed(2)} to 1, with a model of ${JSON.stringify(model).length} bytes`,
    );
    expect(ratio).toBeGreaterThanOrEqual(GOAL);
  },
);
