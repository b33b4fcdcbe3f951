import { expect } from "vitest";
import { compareKeys } from "../../src/ksam/mod.ts";
import { Sorter } from "../../src/store/build/sorter.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { randomKey, seededTest } from "../support/random.ts";

const shown = ({ key, data, place }) =>
  `${place} ${key.toHex()} ${data.length} ${data[0]} ${data.at(-1)}`;

// Runs end by their count where records are short, and by their size where they are long.
for (const [count, maxLength] of [[45_000, 20], [700, 32_767]]) {
  seededTest(`${count} records come out as a stable sort in memory has them`, 2, (random, seed) => {
    const records = Array.from({ length: count }, () => ({
      key: randomKey(random, random.pick([2, 255])),
      data: new Uint8Array(random.pick([0, maxLength, random.below(maxLength)]))
        .fill(random.below(256)),
    }));
    // With the first part in order, its runs carry on from one another.
    if (seed % 2 === 0) {
      records.unshift(...records.splice(0, 0.9 * count).sort((a, b) => compareKeys(a.key, b.key)));
    }
    const numbered = records.map((record, i) => ({ ...record, place: 2 ** 33 + i }));

    const sorter = new Sorter(new MemoryDisk().open("/scratch", "create"));
    for (const record of numbered) sorter.add(record);
    expect([...sorter.sorted()].map(shown)).toEqual(
      numbered.toSorted((a, b) => compareKeys(a.key, b.key)).map(shown),
    );
  });
}
