import { expect, test } from "vitest";
import { startApi } from "../support/api.ts";
import { hex } from "../support/model.ts";
import { SHARED } from "./shared.ts";

const CARDDEMO = `${SHARED}/data/carddemo`;
const { dataSets } = JSON.parse(Deno.readTextFileSync(`${CARDDEMO}/manifest.json`));

const flat = (fields) =>
  Object.entries(fields).flatMap(([name, value]) =>
    typeof value === "object" && value ? flat(value) : [[name, String(value)]]
  );
const cents = (text) => BigInt(text.replace(".", ""));

test.each(dataSets)(
  "CardDemo $name gives its manifest's values and its own bytes, and so does its twin",
  async (set) => {
    const { api, create } = await startApi();
    const copybook = Deno.readTextFileSync(`${CARDDEMO}/${set.copybook}`);
    const load = async (name, codePage, format, path) => {
      await create({ name, copybook, codePage, key: { fields: set.primaryKey.fields } });
      const reply = await api(
        `POST /v1/files/${name}/import?format=${format}`,
        Deno.readFileSync(`${CARDDEMO}/${path}`),
      );
      expect(reply.body).toEqual({ records: set.recordCount, invalid: 0, warnings: [] });
      const { records } = (await api(`GET /v1/files/${name}/records?limit=1000`)).body;
      expect(records.filter(({ invalid }) => invalid)).toEqual([]);
      return records.map(({ fields }) => Object.fromEntries(flat(fields)));
    };

    const records = await load("ebcdic", "cp037", "fixed", set.ebcdicFile);
    for (const { recordIndex, values } of set.samples) expect(records[recordIndex]).toEqual(values);
    for (const [name, { sum, negativeCount }] of Object.entries(set.signedFieldTotals)) {
      const amounts = records.map((record) => cents(record[name]));
      expect([amounts.reduce((a, b) => a + b), amounts.filter((amount) => amount < 0).length])
        .toEqual([cents(sum), negativeCount]);
    }
    const exported = await api("GET /v1/files/ebcdic/export?format=fixed");
    expect(hex(exported.bytes)).toBe(hex(Deno.readFileSync(`${CARDDEMO}/${set.ebcdicFile}`)));

    for (const { recordIndex, field, ascii } of set.asciiTwin.differencesAfterBlankPadding) {
      records[recordIndex][field] = ascii;
    }
    expect(await load("ascii", "ascii", "lines", set.asciiFile)).toEqual(records);
  },
);

test("the shadow totals CardDemo, finds cards by account, and misses a deleted card", async () => {
  const { api, create } = await startApi();
  const load = async (name, dataSet, indexes) => {
    const set = dataSets.find(({ ebcdicFile }) => ebcdicFile.includes(dataSet));
    const copybook = Deno.readTextFileSync(`${CARDDEMO}/${set.copybook}`);
    await create({
      name,
      copybook,
      codePage: "cp037",
      key: { fields: set.primaryKey.fields },
      indexes,
    });
    await api(
      `POST /v1/files/${name}/import?format=fixed`,
      Deno.readFileSync(`${CARDDEMO}/${set.ebcdicFile}`),
    );
  };
  await load("daily", "DALYTRAN");
  await load("cards", "CARDDATA", ["CARD-ACCT-ID"]);

  const totals = async (where) =>
    (await api("POST /v1/files/daily/totals", { where, sum: ["DALYTRAN-AMT"] })).body.groups[0];
  expect((await totals([])).sums).toEqual({ "DALYTRAN-AMT": "104801.54" });
  expect((await totals([{ field: "DALYTRAN-AMT", op: "lt", value: 0 }])).count).toBe(50);

  const byAccount = { where: [{ field: "CARD-ACCT-ID", op: "eq", value: 7 }], explain: true };
  const { records: [card, ...others], plan } =
    (await api("POST /v1/files/cards/query", byAccount)).body;
  expect([card.fields["CARD-ACCT-ID"], others]).toEqual([7, []]);
  expect(plan).toEqual([expect.stringMatching(/^SEARCH .* USING INDEX .* by CARD-ACCT-ID /)]);

  const rules = [{ kind: "references", field: "DALYTRAN-CARD-NUM", file: "cards" }];
  await api("PUT /v1/files/daily/rules", { rules });
  const violations = async () => (await api("GET /v1/files/daily/violations")).body.violations;
  expect(await violations()).toEqual([]);
  await api(`DELETE /v1/files/cards/records/${card.key}`);
  const orphans = (await api("GET /v1/files/daily/records?limit=1000")).body.records
    .filter(({ fields }) => fields["DALYTRAN-CARD-NUM"] === card.key);
  expect(orphans.length).toBeGreaterThan(0);
  expect(await violations()).toMatchObject(orphans.map(({ key }) => ({ key, kind: "references" })));
});

test("CardDemo's balances keep their total as COMP-3, and are refused as S9(2)V99", async () => {
  const { api, create } = await startApi();
  const set = dataSets.find(({ primaryKey }) => primaryKey.fields.join() === "ACCT-ID");
  const copybook = Deno.readTextFileSync(`${CARDDEMO}/${set.copybook}`);
  const key = { fields: ["ACCT-ID"] };
  await create({ name: "a", copybook, codePage: "cp037", key, keepGenerations: 1 });
  await api(
    "POST /v1/files/a/import?format=fixed",
    Deno.readFileSync(`${CARDDEMO}/${set.ebcdicFile}`),
  );
  const redefine = async (picture) => {
    const changed = copybook.replace(/(?<=ACCT-CURR-BAL\s+PIC )S9\(10\)V99/, picture);
    const body = { definition: { copybook: changed }, convert: "fields" };
    return (await api("POST /v1/files/a/redefine", body)).body;
  };
  expect(await redefine("S9(2)V99")).toMatchObject({ status: 422, key: "00000000001" });
  expect((await redefine("S9(10)V99 COMP-3")).definition.recordLength).toBe(295);
  expect((await api("GET /v1/files/a/export?format=fixed")).bytes).toHaveLength(50 * 295);
  const { groups } = (await api("POST /v1/files/a/totals", { sum: ["ACCT-CURR-BAL"] })).body;
  expect(groups[0].sums).toEqual({ "ACCT-CURR-BAL": "12269.00" });
  expect((await api("POST /v1/files/a/compare", { with: "a@0" })).body.same).toBe(50);
});

test.each(dataSets)("CardDemo $name goes to ASCII and back, and stays the same", async (set) => {
  const { api, create } = await startApi();
  const copybook = Deno.readTextFileSync(`${CARDDEMO}/${set.copybook}`);
  const bytes = Deno.readFileSync(`${CARDDEMO}/${set.ebcdicFile}`);
  await create({
    name: "a",
    copybook,
    codePage: "cp037",
    key: { fields: set.primaryKey.fields },
    keepGenerations: 2,
  });
  await api("POST /v1/files/a/import?format=fixed", bytes);
  for (const codePage of ["latin1", "cp037"]) {
    const reply = await api("POST /v1/files/a/redefine", {
      definition: { codePage },
      convert: "fields",
    });
    expect(reply.status, reply.text).toBe(200);
    expect((await api("POST /v1/files/a/compare", { with: "a@1" })).body).toMatchObject({
      same: set.recordCount,
      differences: [],
    });
  }
});
