import { expect, test } from "vitest";
import { startApi } from "../support/api.ts";
import { randomFrom } from "../support/random.ts";

const PLAIN = {
  copybook:
    "01 R. 05 ID PIC 9(5). 05 TOWN PIC X(40). 05 AMOUNT PIC S9(7) COMP-3. 05 FILLER PIC X(206).",
  codePage: "cp037",
  key: { fields: ["ID"] },
};
const rows = (towns, from = 1) =>
  Array.from(
    { length: 200 },
    (_, i) => JSON.stringify({ ID: from + i, TOWN: towns[i % 3], AMOUNT: i * 13 }),
  ).join("\n");
const TOWNS = ["AYR", "BATH", "YORK"];

async function setUp() {
  const started = await startApi();
  const { api } = started;
  await api("POST /v1/files", { ...PLAIN, name: "plain" });
  const { body } = await api("POST /v1/files", { ...PLAIN, name: "packed", compression: "fields" });
  expect(body).toMatchObject({ compressionRatio: null });
  for (const name of ["plain", "packed"]) {
    await api(`POST /v1/files/${name}/records`, { fields: { ID: 0, TOWN: "BEFORE THE MODEL" } });
    await api(`POST /v1/files/${name}/import?format=ndjson`, rows(TOWNS));
  }
  return { ...started, describe: async (name) => (await api(`GET /v1/files/${name}`)).body };
}

test("nothing above the store can tell a compressed file from a plain one", async () => {
  const { api, describe } = await setUp();
  // These bytes fit no field, and at 255 they grow into a trailer.
  const noise = randomFrom(1).bytes(255).fill(0xf7, 0, 5);
  const seen = [];
  for (const name of ["plain", "packed"]) {
    const url = `/v1/files/${name}`;
    await api(`POST ${url}/import?format=fixed&force=true`, noise);
    await api(`PATCH ${url}/records/7`, { fields: { TOWN: "NOT IN THE TABLE" } });
    await api(`DELETE ${url}/records/8`);
    expect((await api(`POST ${url}/verify`)).body).toEqual({ ok: true, problems: [] });
    seen.push([
      (await api(`GET ${url}/records?limit=1000&encoding=hex`)).body,
      (await api(`GET ${url}/export?format=fixed`)).bytes,
      (await api(`POST ${url}/totals`, { groupBy: ["TOWN"], sum: ["AMOUNT"] })).body,
      (await api(`GET /v1/audit?file=${name}&key=7`)).body.entries.map((
        { before, after },
      ) => [before, after]),
    ]);
  }
  expect(seen[1]).toEqual(seen[0]);
  expect(seen[0][1].subarray(-255)).toEqual(noise);

  const { blocks } = (await api("GET /v1/files/packed/blocks")).body;
  const storedBytes = blocks.filter(({ kind }) => kind === "data").reduce(
    (sum, { freeBytes }) => sum + 8190 - freeBytes,
    0,
  );
  const { records, compressionRatio } = await describe("packed");
  expect(compressionRatio).toBe(Math.floor(100 * records * 255 / storedBytes) / 100);
  expect(compressionRatio).toBeGreaterThan(10);
  expect(await describe("plain")).not.toHaveProperty("compressionRatio");
});

test("the first import trains the model, and a reorganize trains it anew or turns it off", async () => {
  const { api, describe } = await setUp();
  const modelOf = async (name) => (await describe(name)).definition.compressionModel;
  const first = await modelOf("packed");
  await api("POST /v1/files/packed/import?format=ndjson", rows(["PERTH", "DERRY", "CORK"], 500));
  expect(await modelOf("packed")).toEqual(first);
  const { compressionRatio } = await describe("packed");
  const { bytes } = await api("GET /v1/files/packed/export?format=fixed");
  expect((await api("POST /v1/files/packed/reorganize")).body.compressionRatio).toBeGreaterThan(
    compressionRatio,
  );

  const { definition } =
    (await api("POST /v1/files/packed/reorganize", { compression: "none" })).body;
  expect(definition).toEqual({ ...(await describe("plain")).definition, name: "packed" });
  expect((await api("GET /v1/files/packed/export?format=fixed")).bytes).toEqual(bytes);
  await api("POST /v1/files/plain/reorganize", { compression: "fields" });
  expect(await modelOf("plain")).toBeDefined();
});

test("an image travels with its definition, and is refused under any other model", async () => {
  const { api, describe } = await setUp();
  const imageOf = async (name) => (await api(`GET /v1/files/${name}/image`)).bytes;
  const packed = await describe("packed");
  await api("POST /v1/files", { ...packed.definition, name: "copy" });
  expect((await api("PUT /v1/files/copy/image", await imageOf("packed"))).body)
    .toMatchObject({ records: 201, compressionRatio: packed.compressionRatio });

  await api("POST /v1/files", { ...PLAIN, name: "other", compression: "fields" });
  await api("POST /v1/files/other/import?format=ndjson", rows(["AYR", "BATH", "YORE"]));
  for (
    const [into, from, words] of [["other", "packed", "model"], ["copy", "plain", "model"], [
      "plain",
      "packed",
      "definition",
    ]]
  ) {
    expect((await api(`PUT /v1/files/${into}/image`, await imageOf(from))).body)
      .toMatchObject({ code: "invalid-image", detail: expect.stringContaining(words) });
  }
});

test("compression needs a copybook, and a model needs compression", async () => {
  const { api, describe } = await setUp();
  const { definition } = await describe("packed");
  for (
    const [sent, words] of [[{ compression: "fields" }, "needs a copybook"], [{
      ...definition,
      compression: "none",
    }, 'needs "compression"']]
  ) {
    expect((await api("POST /v1/files", { ...sent, name: "new" })).body)
      .toMatchObject({ status: 422, detail: expect.stringContaining(words) });
  }
});
