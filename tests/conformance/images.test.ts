import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { KCLOSE, KCREATE, KOPEN, KPURGE, KREADN, KREADP } from "../../src/ksam/library.ts";
import { startApi } from "../support/api.ts";
import { POINTERS, scan, Workout } from "../support/engine-workout.ts";
import { hex, Model, shown } from "../support/model.ts";
import { seededTest } from "../support/random.ts";
import { ksam, tempFolder } from "../support/server-process.ts";
import { checkTree, sourceOfOpen } from "../support/tree.ts";
import { expectCheckerAccepts, SHARED } from "./shared.ts";

const IMAGES = `${SHARED}/data/images`;
const all = [...Deno.readDirSync(IMAGES)].map(({ name }) => name);
const names = all.filter((name) => name.endsWith(".ksam")).map((name) => name.slice(0, -5));
const sound = names.filter((name) => !name.startsWith("damaged"));
const bytesOf = (name) => Deno.readFileSync(`${IMAGES}/${name}.ksam`);
const parseLines = (text) => text.split("\n").filter(Boolean).map((line) => JSON.parse(line));
const twinOf = (name) =>
  all.includes(`${name}.ndjson`)
    ? parseLines(Deno.readTextFileSync(`${IMAGES}/${name}.ndjson`))
    : [];

test.each(sound)(
  "%s is read to its twin's records, by the command and by the server",
  async (name) => {
    expect(parseLines(ksam(["dump", `${IMAGES}/${name}.ksam`]).stdout)).toEqual(twinOf(name));
    const { api } = await startApi();
    expect((await api("PUT /v1/files/f/image", bytesOf(name))).status).toBe(201);
    expect(parseLines((await api("GET /v1/files/f/export?format=ndjson&encoding=hex")).text))
      .toEqual(twinOf(name));
    expect(hex((await api("GET /v1/files/f/image")).bytes)).toBe(hex(bytesOf(name)));

    await api("POST /v1/files/f/reorganize");
    const path = `${tempFolder()}/repacked.ksam`;
    Deno.writeFileSync(path, (await api("GET /v1/files/f/image")).bytes);
    expect(expectCheckerAccepts(path).records).toBe(twinOf(name).length);
  },
);

test.each(names.filter((name) => !sound.includes(name)))(
  "%s is refused with the block named",
  async (name) => {
    const named = expect.stringMatching(/block \d+:/);
    for (const command of ["verify", "dump"]) {
      expect(ksam([command, `${IMAGES}/${name}.ksam`])).toMatchObject({
        status: 1,
        stdout: "",
        stderr: named,
      });
    }
    const { api } = await startApi();
    expect((await api("PUT /v1/files/f/image", bytesOf(name))).body).toMatchObject({
      status: 422,
      detail: named,
    });
    expect((await api("GET /v1/files/f")).status).toBe(404);
  },
);

for (const name of sound) {
  seededTest(`${name} takes random changes, down to no records`, 2, (random) => {
    const path = `${tempFolder()}/copy.ksam`;
    Deno.writeFileSync(path, bytesOf(name));
    const model = new Model();
    for (const { key, data } of twinOf(name)) {
      model.put(Buffer.from(key, "hex"), Buffer.from(data, "hex"));
    }
    const file = KOPEN(path, POINTERS, 2);
    expect(scan(file, KREADN)).toEqual(model.records.map(shown));
    expect(scan(file, KREADP)).toEqual(model.records.map(shown).reverse());

    const tidy = name === "empty";
    const workout = new Workout(file, model, random);
    for (let step = 0; step < 600 || model.records.length > 0; step++) {
      const [op, key] = workout.nextChange(step < 600);
      workout[op](key);
      workout.read();
      if (step % 20 === 0) {
        expect(checkTree(sourceOfOpen(file), { tidy }).records).toEqual(model.records.map(shown));
      }
      if (step % 300 === 0 && KPURGE(file) === 0) {
        expectCheckerAccepts(path, tidy ? ["--tidy"] : []);
      }
    }
    KCLOSE(file);
    expect(expectCheckerAccepts(path, tidy ? ["--tidy"] : []).records).toBe(0);
  });
}

test("a new file equals empty.ksam, from KCREATE and from the server", async () => {
  const path = `${tempFolder()}/new.ksam`;
  KCREATE(path, 1024, 0);
  const { api, create } = await startApi();
  await create({ name: "f", blockSize: 1024 });
  expect([Deno.readFileSync(path), (await api("GET /v1/files/f/image")).bytes].map(hex)).toEqual(
    Array(2).fill(hex(bytesOf("empty"))),
  );
});
