/** The power fails, and the disk does, inside the commit of a run that writes several files. */
import { expect, test } from "vitest";
import { Jobs } from "../../src/jobs/mod.ts";
import * as ksam from "../../src/store/mod.ts";
import { cutPowerEverywhere, failEverywhere, RECOVER } from "../store/crash/harness.ts";
import { create, record, write } from "../store/crash/operations.ts";
import { depth } from "../support/depth.ts";
import { faultyDisk } from "../support/faulty-disk.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { randomFrom, seededTest } from "../support/random.ts";
import { tempFolder } from "../support/server-process.ts";
import { admin, openStore, recordsOf, sourceOf } from "../support/store.ts";
import { cpSync } from "node:fs";

const FILLED = [
  RECOVER,
  [create("a"), create("b")],
  [write(["a", "k1", 900], ["a", "k2", 20], ["b", "k1", 30])],
];
/** Moves k1 from a to b, and to a new file. */
const JOB = {
  steps: [
    { name: "out", sql: "from a where key = 'k1'", into: { file: "a", mode: "delete" } },
    { name: "in", sql: "from out", into: { file: "b", mode: "upsert" } },
    {
      name: "new",
      sql: "from out",
      into: { file: "c", mode: "insert", definition: { maxDataLength: 900 } },
    },
  ],
};
function apply(state) {
  state.files.c = {};
  write(["a", "k1", null], ["b", "k1", 900], ["c", "k1", 900]).apply(state);
}

async function runJob(store, folder) {
  const jobs = new Jobs(store, folder);
  try {
    await jobs.put(admin, "move", JOB);
    const run = await jobs.wait(admin, (await jobs.start(admin, "move", {})).id);
    expect(run.error).toBeUndefined();
    return run;
  } finally {
    await jobs.close();
  }
}

seededTest(
  "a run's outputs outlast a power cut together or not at all",
  depth(1, 2),
  async (random) => {
    const run = { run: (store) => runJob(store, tempFolder()), apply };
    const steps = await cutPowerEverywhere([...FILLED, [run]], random);
    expect(steps.filter((step) => /rename .*\.new/.test(step)).length).toBeGreaterThan(4);
  },
);

test.each([["EIO", false], ["ENOSPC", true]])(
  "%s in a commit loses nothing",
  async (code, lasting) => {
    const output = (name, deletes) => ({
      name,
      mode: "upsert",
      sourceFor: () => ({ ...sourceOf([record("k1", 900)]), deletes: () => deletes }),
      blame: (error) => error,
    });
    const options = { run: { op: "run", id: "1", job: "move", files: [] }, decide() {} };
    const commit = {
      run: (store) =>
        ksam.commitRun(store, admin, [output("a", true), output("b", false)], options),
      apply: write(["a", "k1", null], ["b", "k1", 900]).apply,
    };
    expect(await failEverywhere([...FILLED, [commit]], code, lasting, depth(5, 1))).toBeGreaterThan(
      60,
    );
  },
);

test("after a crash, a run that was under way says whether it committed, and its job is there", async () => {
  const [disk, folder, random] = [new MemoryDisk(), tempFolder(), randomFrom(1)];
  const losses = [];
  let store = undefined;
  store = await openStore(faultyDisk(disk, () => {
    if (!store?.find("b")?.hold) return;
    losses.push({ disk: disk.afterPowerLoss(random), folder: tempFolder() });
    cpSync(`${folder}/runs`, `${losses.at(-1).folder}/runs`, { recursive: true });
  }));
  for (const operation of FILLED.slice(1).flat()) await operation.run(store);
  const { id } = await runJob(store, folder);
  await store.close();

  const statuses = new Set();
  for (const loss of losses.filter((_, i) => i % 4 === 0)) {
    const again = await openStore(loss.disk);
    const jobs = new Jobs(again, loss.folder);
    const { status } = jobs.run(admin, id);
    expect(status).toBe((await recordsOf(again, "a")).length === 1 ? "succeeded" : "failed");
    expect(ksam.findJob(again, admin, "move").job).toEqual(JOB);
    statuses.add(status);
    await jobs.close();
  }
  expect(statuses.size).toBe(2);
});
