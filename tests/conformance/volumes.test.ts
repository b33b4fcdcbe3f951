import { expect, test } from "vitest";
import { startApi } from "../support/api.ts";
import { tempFolder } from "../support/server-process.ts";
import { expectCheckerAccepts, SHARED } from "./shared.ts";

const CARDDEMO = `${SHARED}/data/carddemo`;
const { dataSets } = JSON.parse(Deno.readTextFileSync(`${CARDDEMO}/manifest.json`));

test("every image of a compressed file with keys and volumes is a tidy 1980 file", async () => {
  const set = dataSets.find(({ name }) => name === "DALYTRAN.PS");
  const bytes = Deno.readFileSync(`${CARDDEMO}/${set.ebcdicFile}`);
  const { api, disk } = await startApi();
  await api("POST /v1/files", {
    name: "f",
    copybook: Deno.readTextFileSync(`${CARDDEMO}/${set.copybook}`),
    codePage: "cp037",
    key: { fields: ["DALYTRAN-ID"] },
    blockSize: 1024,
    volumeBlocks: 16,
    compression: "fields",
    alternateKeys: [
      { name: "card", fields: ["DALYTRAN-CARD-NUM"], duplicates: true },
      { name: "merchant", fields: ["DALYTRAN-MERCHANT-NAME", "DALYTRAN-ID"] },
    ],
  });
  // The model sees the first records only, and the others come one by one, backward.
  await api("POST /v1/files/f/import?format=fixed", bytes.subarray(0, 40 * 350));
  for (let at = bytes.length - 350; at >= 40 * 350; at -= 350) {
    const data = bytes.subarray(at, at + 350).toHex();
    expect((await api("POST /v1/files/f/records?encoding=hex", { data })).status).toBe(201);
  }
  expect((await api("GET /v1/files/f/export?format=fixed")).bytes).toEqual(bytes);
  expect((await api("POST /v1/files/f/flush")).body.volumes).toBeGreaterThan(1);

  const folder = tempFolder();
  let records = 0;
  for (const name of disk.list("/data/files")) {
    Deno.writeFileSync(`${folder}/${name}`, disk.bytes(`/data/files/${name}`));
    records += expectCheckerAccepts(`${folder}/${name}`).records;
  }
  // Each record is stored once, and has two entries and one stamp.
  expect(records).toBe(4 * 300);
});
