import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { startFiles } from "../transfer/support.ts";
import { SHARED } from "./shared.ts";

const inputs = JSON.parse(Deno.readTextFileSync(`${SHARED}/data/inputs.json`));
const { api, newFile } = await startFiles();

function expectValues(found, wanted) {
  for (const [name, value] of Object.entries(wanted)) {
    if (value === "absent") expect(found).not.toHaveProperty([name]);
    else if (value.constructor === Object) expectValues(found[name], value);
    else expect(found[name], name).toEqual(value);
  }
}

test.each(inputs)("$name", async (input) => {
  const { definition, loadedFirst, query, hex, fields, sums, refused, orRefused, told } = input;
  const file = await newFile(definition);
  if (loadedFirst) {
    expect(await file.load(loadedFirst.query, Buffer.from(loadedFirst.hex, "hex")))
      .toMatchObject({ warnings: [] });
  }
  const before = await file.hex();
  const reply = await file.load(query, Buffer.from(hex, "hex"));

  if (refused || reply.status) {
    expect([Math.floor(reply.status / 100), await file.hex()]).toEqual([4, before]);
    expect(refused ?? orRefused ?? told, reply.detail).toBeDefined();
    return expect(reply.detail).toContain(refused ?? orRefused ?? told);
  }
  if (told) expect(reply.warnings.map(({ detail }) => detail).join(" ")).toContain(told);
  if (fields) {
    const records = await file.records();
    expect([records.length, reply.invalid, reply.warnings]).toEqual([fields.length, 0, []]);
    records.forEach((record, i) => {
      expect(record.invalid).toBeUndefined();
      expectValues(record.fields, fields[i]);
    });
  }
  if (sums) {
    const { body } = await api(`POST ${file.path}/totals`, { sum: Object.keys(sums) });
    expect(body.groups[0].sums).toEqual(sums);
  }
  if (input.sameBytesOut) {
    expect(Buffer.from((await file.save(query)).bytes).toString("hex")).toBe(hex);
  }
  if (input.sameAfterCsv) {
    const stored = await file.hex();
    const { bytes } = await file.save("format=csv");
    expect(await file.load("format=csv&mode=upsert", bytes)).toMatchObject({
      records: stored.length,
    });
    expect(await file.hex()).toEqual(stored);
  }
});
