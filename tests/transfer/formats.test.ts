import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { startApi } from "../support/api.ts";
import { fromHex } from "../support/layout.ts";
import { hex } from "../support/model.ts";

const F = "/v1/files/f";
const copybook =
  "01 R. 05 ACCT-ID PIC 9(3). 05 FILLER PIC X. 05 WHO. 10 NAME PIC X(8). 05 AMOUNT PIC S9(5)V99 COMP-3.";
const ROWS = [{ "ACCT-ID": 1, WHO: { NAME: "Zoë" }, AMOUNT: "-1234.50" }, {
  "ACCT-ID": 20,
  WHO: { NAME: "a;b,c" },
  AMOUNT: null,
}];
const CSV = 'ACCT-ID,WHO.NAME,AMOUNT\r\n1,Zoë,-1234.50\r\n20,"a;b,c",\r\n';

async function accounts(
  definition = { copybook, codePage: "cp037", key: { fields: ["acct-id"] } },
) {
  const { api, create } = await startApi();
  await create({ name: "f", ...definition });
  return {
    api,
    load: async (format, body) => (await api(`POST ${F}/import?format=${format}`, body)).body,
    save: (format) => api(`GET ${F}/export?format=${format}`),
    fields: async () => (await api(`GET ${F}/records`)).body.records.map(({ fields }) => fields),
  };
}

test.each([
  ["as we export it", "csv", CSV],
  ["with a byte-order mark", "csv", `\ufeff${CSV}`],
  ["with decomposed accents", "csv", CSV.normalize("NFD")],
  ["with spaces after its commas", "csv", 'ACCT-ID, NAME, AMOUNT\n1, Zoë, -1234.50\n20, "a;b,c", '],
  ["in UTF-16", "csv", Buffer.from(`\ufeff${CSV}`, "utf16le")],
  ["in Windows-1252, with CR", "csv", Buffer.from(CSV.replaceAll("\n", ""), "latin1")],
  [
    "with a title, semicolons and decimal commas",
    "csv",
    'Amount\n;;\nAmount;Acct Id;name\n\n-1.234,50;001;Zoë\n;20;"a;b,c"\n;;\n',
  ],
  ["with tabs and grouping", "csv", "acct_id\tNAME\tamount\t\n1\tZoë\t(1,234.5)\t\n20\ta;b,c\t\t"],
  ["as bare fields", "ndjson", ROWS.map((row) => JSON.stringify(row)).join("\n")],
  [
    "as records, in Windows-1252",
    "ndjson",
    Buffer.from(ROWS.map((fields) => JSON.stringify({ fields })).join("\r\n"), "latin1"),
  ],
])("a file %s gives the same records (%s)", async (_, format, body) => {
  const { load, save, fields } = await accounts();
  expect(await load(format, body)).toMatchObject({ records: 2 });
  expect([await fields(), (await save("csv")).text]).toEqual([ROWS, CSV]);
});

const record = (number) => Buffer.from(fromHex(`f0f0f${number} 00 c1c2c3c4c5c6c7c8 0000001c`));
test.each([
  ["csv", "ACCT-ID;AMOUNT\n1;1,234", "Line 2: Field AMOUNT.*decimal=point"],
  ["csv", "ACCT-ID,AMOUNT\n\n1,1.234", "Line 3: Field AMOUNT.*decimal places"],
  ["csv", "ACCT-ID,AMOUNT\n1,12,50", "Line 2: Cell 3 has no column"],
  ["csv", "ACCT-ID,AMOUNT\n1", "Line 2: It has 1 cells"],
  ["csv", 'ACCT-ID,NAME\n1,"open\n2,x', "Line 2: a quote"],
  ["csv", "ACCT-ID,AMONT\n1,1", "AMONT.* is unknown"],
  ["csv", "AMOUNT\n1", "ACCT-ID is missing"],
  ["csv&mode=upsert", "ACCT-ID\n1", "would lose"],
  [
    "csv",
    Buffer.from("ACCT-ID,NAME\n1,\xb8\xd1\xbf\xe5", "latin1"),
    "Line 2 is not UTF-8.*charset=",
  ],
  ["csv", "1,x,2\n", "No header row"],
  ["ndjson", '{"ACCT-ID":1,"WHO":{"NAME":"€"}}', "Line 1: Field WHO.NAME.*U\\+20AC"],
  [
    "fixed",
    Buffer.concat([1, 2].flatMap((i) => [record(i), Buffer.of(10)])),
    "34 bytes is not a multiple of 16; each record seems to end in a line feed",
  ],
  [
    "fixed",
    Buffer.concat([1, 2, 3, 4].flatMap((i) => [Buffer.of(0, 20, 0, 0), record(i)])),
    "RDW headers",
  ],
  ["fixed", "001 SMITH   1234002 JONES   5678", "looks like ASCII, not cp037"],
  ["rdw", record(1), "Record 1 starts with f0f0f100"],
  ["rdw", Buffer.concat([Buffer.of(0, 24, 0, 0, 0, 20, 0, 0), record(1)]), "BDW"],
  ["rdw", Buffer.of(0, 20, 0, 0, 1), "Record 1 is cut short"],
  ["lines", "001 and a line that is too long", "Line 1: .*exactly 16"],
])("bad %s input is refused whole, with its cause (%#)", async (format, body, cause) => {
  const { load, fields } = await accounts();
  expect(await load(format, body)).toMatchObject({
    status: 422,
    detail: expect.stringMatching(cause),
  });
  expect(await fields()).toEqual([]);
});

test("five blanks in a number are null, and five blanks again on export", async () => {
  const { api, load, save, fields } = await accounts({
    copybook: "05 A PIC 9(3)V99.",
    codePage: "cp037",
    key: "sequence",
  });
  await load("fixed", fromHex("4040404040"));
  expect(await fields()).toEqual([{ A: null }]);
  await api(`PUT ${F}/records/1`, { fields: { A: null } });
  expect(hex((await save("fixed")).bytes)).toBe("4040404040");
});

test("decimal= settles a number that could be read two ways", async () => {
  const { load, fields } = await accounts();
  await load("csv&decimal=point", "ACCT-ID;AMOUNT\n1;1,234");
  expect((await fields())[0].AMOUNT).toBe("1234.00");
});

test.each(["csv", "ndjson"])(
  "invalid fields and formulas come back unchanged through %s",
  async (format) => {
    const { api, load, save, fields } = await accounts();
    const broken = fromHex("f0f0f9 00 c1c2c3c4c5c6c7c8 ffffffff");
    await load("fixed", broken);
    const names = ["=1+1", "+x", "-x", "@x", "'=x", "'x", "a\r\nb", '"'];
    for (const [i, NAME] of names.entries()) {
      await api(`PUT ${F}/records/${i}`, {
        fields: { WHO: { NAME }, AMOUNT: -1 },
      });
    }
    const [before, bytes, exported] = [
      await fields(),
      (await save("fixed")).bytes,
      await save(format),
    ];
    if (format === "csv") {
      expect(exported.text).toMatch(
        /0,'=1\+1,-1.00.*1,'\+x,.*2,'-x,.*3,'@x,.*4,''=x,.*5,'x,/s,
      );
    }
    expect(await load(`${format}&mode=replace`, exported.bytes)).toMatchObject({ records: 9 });
    expect([await fields(), hex((await save("fixed")).bytes)]).toEqual([before, hex(bytes)]);
  },
);

test("tables keep their lengths through csv", async () => {
  const table =
    "05 N PIC 9. 05 T OCCURS 3 DEPENDING ON N. 10 A PIC X. 10 B PIC 9 COMP. 05 Z PIC X.";
  const { api, load, save, fields } = await accounts({
    copybook: table,
    codePage: "cp037",
    key: "sequence",
  });
  for (const T of [[], [{ A: "", B: 0 }], [{ A: "a", B: 1 }, { A: "b", B: 2 }]]) {
    await api(`POST ${F}/records`, { fields: { T, Z: "z" } });
  }
  const before = await fields();
  expect(await load("csv&mode=replace", (await save("csv")).bytes)).toMatchObject({ records: 3 });
  expect(await fields()).toEqual(before);
  expect(await load("fixed&mode=replace", (await save("fixed")).bytes)).toMatchObject({
    records: 3,
  });
  expect(await fields()).toEqual(before);
});

test("a table in a padded record grows into the padding", async () => {
  const table = "05 N PIC 9. 05 T PIC XX OCCURS 0 TO 3 DEPENDING ON N. 05 Z PIC S9(3) COMP-3.";
  const { api, load, save } = await accounts({
    copybook: table,
    codePage: "cp037",
    key: "sequence",
  });
  await load("fixed", fromHex("F1 D6 D2 07 5D 40 40 40 40"));
  await api(`PATCH ${F}/records/1`, { fields: { T: ["OK", "A"] } });
  expect(hex((await save("fixed")).bytes)).toBe("f2d6d2c140075d4040");
});

test("an rdw file gives its records, and the same bytes again", async () => {
  const { api, load, save } = await accounts({ key: "sequence", codePage: "cp037" });
  expect(await load("rdw", fromHex("00 06 00 00 C1 C2 00 05 00 00 C3"))).toMatchObject({
    records: 2,
  });
  expect([hex((await save("rdw")).bytes), (await save("lines")).text]).toEqual([
    "00060000c1c200050000c3",
    "AB\nC\n",
  ]);
  await api(`POST ${F}/records?encoding=hex`, { data: "25" });
  expect((await save("lines")).body.detail).toContain("Record 3");
});

test("short lines are padded, and a plain file's bytes survive csv", async () => {
  const { api, load, save } = await accounts({ recordLength: 4, key: { offset: 0, length: 1 } });
  await load("lines", "b\r\n\n=aé\n");
  await api(`POST ${F}/records?encoding=hex`, { data: "ff000102" });
  await load("csv&mode=replace", (await save("csv")).bytes);
  expect(hex((await save("fixed")).bytes)).toBe("3d61c3a9" + "62202020" + "ff000102");
});

test("a field is changed by a short key, and no other byte is", async () => {
  const { api, load, save } = await accounts();
  const input = "f0f0f1" + "99" + "c100000000000000" + "0000001f";
  await load("fixed", fromHex(input));
  for (const search of ["", "?encoding=hex"]) {
    const path = `${F}/records/${search ? "f0f0f1" : 1}${search}`;
    const { body } = await api(`GET ${path}`);
    expect(body.data).toBe(search ? input : undefined);
    expect((await api(`PUT ${path}`, body)).body).toEqual(body);
    if (search) {
      expect((await api(`PUT ${path}`, { ...body, fields: { AMOUNT: 5 } })).body.detail).toContain(
        "disagrees",
      );
    }
  }
  expect((await api(`PATCH ${F}/records/1`, { fields: { AMOUNT: "-919" } })).body).toMatchObject({
    key: "001",
    fields: { AMOUNT: "-919.00" },
  });
  expect(hex((await save("fixed")).bytes)).toBe(`${input.slice(0, -8)}0091900d`);
  expect((await api(`PATCH ${F}/records/1`, { fields: { "ACCT-ID": 2 } })).status).toBe(422);
  expect((await api(`PUT ${F}/records/3`, { fields: { "ACCT-ID": 0 } })).status).toBe(422);
  expect((await api(`PATCH ${F}/records/2`, { fields: {} })).status).toBe(404);
  expect((await api(`GET ${F}/layout`)).body.fields.at(-1)).toMatchObject({
    name: "AMOUNT",
    offset: 12,
    length: 4,
    type: "packed",
  });
  const { definition } = (await api(`GET ${F}`)).body;
  expect((await api("POST /v1/files", { ...definition, name: "g" })).body.definition).toEqual({
    ...definition,
    name: "g",
  });
});

test.each([
  ["PIC X(5)", ["A"], "AB", { key: "AB" }],
  ["PIC S9(5) COMP-3", ["A"], -7, { key: "-7" }],
  ["PIC S9(3)", ["A"], -12, { key: "01K" }],
  ["PIC 9(5) COMP", ["A"], 7, { key: "7" }],
  ["PIC 9 COMP", ["A", "B"], 7, { key: "AAdA", encoding: "base64" }],
])("a key of %s in %j goes back into a URL", async (picture, fields, A, expected) => {
  const { api } = await accounts({
    copybook: `05 A ${picture}. 05 B PIC X.`,
    codePage: "cp037",
    key: { fields },
  });
  const made = await api(`POST ${F}/records`, { fields: { A } });
  expect(made.body).toMatchObject(expected);
  expect((await api(`GET ${made.headers.get("location")}`)).body.fields).toEqual({ A, B: "" });
});
