import { expect, test } from "vitest";
import { startApi } from "../support/api.ts";
import { depth } from "../support/depth.ts";
import { seededTest } from "../support/random.ts";
import { ACCOUNTS, ROWS, startAccounts, withHelpers } from "./support.ts";

const COMPARE = "POST /v1/files/a/compare";
const countsOf = ({ same, changed, added, removed }) => [same, changed, added, removed];

test("each difference has its key, and the fields that differ with both values", async () => {
  const { ok, set, refusal } = await startAccounts();
  await ok("POST /v1/files/a/generations");
  await set("A1", { BALANCE: "200" });
  await set("C3", { OWNER: "CLARK" });
  await ok("DELETE /v1/files/a/records/B2");
  const found = await ok(COMPARE, { with: "a@0" });
  expect([countsOf(found), found.next]).toEqual([[1, 1, 1, 1], null]);
  expect(found.differences.map(({ key, kind, fields }) => [key, kind, fields.at(-1)])).toEqual([
    ["A1", "changed", { field: "BALANCE", here: "200.00", there: "194.00" }],
    ["B2", "removed", { field: "BALANCE", here: null, there: "-7.50" }],
    ["C3", "added", { field: "BALANCE", here: "0.00", there: null }],
  ]);
  expect(found.differences[0].fields).toHaveLength(1);
  expect(countsOf(await ok(COMPARE, { with: "a@0", ignore: ["balance"] }))).toEqual([2, 0, 1, 1]);
  expect(await refusal(COMPARE, { with: "a@0", ignore: ["NONE"] })).toMatch(/^422 .*"NONE"/);
  expect(await refusal(COMPARE, { with: "none" })).toMatch(/^404/);
  expect(await refusal(COMPARE, { with: "a", page: "x" })).toMatch(/^400/);
});

test("filler and bytes that are no value count, and the spelling of a sign does not", async () => {
  const { ok } = await startAccounts();
  const patch = async (key, at, hex) => {
    const path = `/v1/files/a/records/${key}?encoding=hex`;
    const { data } = await ok(`GET ${path}`);
    await ok(`PUT ${path}`, {
      data: data.slice(0, 2 * at) + hex + data.slice(2 * at + hex.length),
    });
  };
  await patch("c2f24040", 12, "5b");
  await ok("POST /v1/files/a/generations");
  await patch("c1f14040", 19, "e7");
  await patch("c2f24040", 12, "5c");
  await patch("f1f14040", 18, "f5");
  const { differences, same } = await ok(COMPARE, { with: "a@0" });
  expect([same, ...differences.map(({ fields }) => fields)]).toEqual([
    1,
    [{ field: "FILLER", here: null, there: null, hereHex: "e7", thereHex: "" }],
    [{
      field: "BALANCE",
      here: null,
      there: null,
      hereHex: "5cf0f0f0f7f5d0",
      thereHex: "5bf0f0f0f7f5d0",
    }],
  ]);
  expect((await ok(COMPARE, { with: "a@0", ignore: ["FILLER"] })).changed).toBe(1);
});

test("fields are found by name in another layout, and those of one side only are listed", async () => {
  const { ok, load, refusal } = await startAccounts();
  const copybook =
    "01 NEW. 05 MORE. 10 BALANCE PIC S9(9)V999 COMP-3. 10 NOTE PIC X. 05 OWNER PIC X(20). 05 ID PIC X(6).";
  await ok("POST /v1/files", { name: "b", copybook, codePage: "utf8", key: { fields: ["ID"] } });
  const rows = [...ROWS, ["TOOBIG", "X", "1"], ["€", "Y", "2"]].map(([ID, OWNER, BALANCE]) =>
    JSON.stringify({ fields: { ID, OWNER, MORE: { BALANCE } } })
  );
  await ok("POST /v1/files/b/import?format=ndjson", rows.join("\n"));
  const first = await ok(COMPARE, { with: "b", limit: 1 });
  const second = await ok(COMPARE, { with: "b", limit: 1, page: first.next });
  expect([countsOf(first), first.unmatched]).toEqual([[3, 0, 0, 2], {
    here: [],
    there: ["MORE.NOTE"],
  }]);
  expect([first.differences[0].key, second.differences[0].key, second.next]).toEqual([
    "TOOBIG",
    "€",
    null,
  ]);
  await ok("POST /v1/files", { ...ACCOUNTS, name: "c", key: { fields: ["OWNER"] } });
  await load("c", ROWS.slice(1));
  expect(await refusal(COMPARE, { with: "c" })).toMatch(/^422 .* has the key ID and c has OWNER/);
});

const SHAPES = [
  { codePage: "utf8" },
  { codePage: "cp037" },
  ...["9(3)", "S9(5) COMP-3", "S9(4) COMP-5"].flatMap((picture) =>
    ["latin1", "cp500"].map((codePage) => ({
      copybook: `01 R. 05 V PIC X(2). 05 K PIC ${picture}.`,
      codePage,
      key: { fields: ["K"] },
    }))
  ),
];

seededTest(
  "the pages of a comparison agree with a model, in any two orders of keys",
  depth(8, 40),
  async (random) => {
    const { ok } = withHelpers(await startApi());
    const shapes = random.chance(0.3) ? SHAPES.slice(0, 2) : SHAPES.slice(2);
    const models = [];
    for (const name of ["a", "b"]) {
      const shape = random.pick(shapes);
      const keyOf = (n) => shape.copybook ? n * 37 : "Aa0"[n % 3] + n;
      const model = new Map(
        Array.from({ length: 20 }, () => [keyOf(random.below(25)), random.pick(["x", "y"])]),
      );
      const records = [...model].map(([K, V]) =>
        shape.copybook ? { fields: { K, V } } : { key: K, data: V }
      );
      await ok("POST /v1/files", { name, ...shape });
      await ok(
        `POST /v1/files/${name}/import?format=ndjson`,
        records.map((each) => JSON.stringify(each)).join("\n"),
      );
      models.push(model);
    }
    const [here, there] = models;
    const kinds = [...new Set([...here.keys(), ...there.keys()])].map((key) => [
      String(key),
      !there.has(key)
        ? "added"
        : !here.has(key)
        ? "removed"
        : here.get(key) === there.get(key)
        ? "same"
        : "changed",
    ]);
    const counts = ["same", "changed", "added", "removed"].map((kind) =>
      kinds.filter((each) => each[1] === kind).length
    );
    const found = [];
    let page;
    while (page !== null) {
      const reply = await ok(COMPARE, { with: "b", limit: random.between(1, 7), page });
      expect(countsOf(reply)).toEqual(counts);
      found.push(
        ...reply.differences.map(({ key, kind }) => [
          key.replace(/^0+(?=\d)/, (zeros) => typeof [...here.keys()][0] === "number" ? "" : zeros),
          kind,
        ]),
      );
      page = reply.next;
    }
    expect(found.sort()).toEqual(kinds.filter(([, kind]) => kind !== "same").sort());
  },
);

test("across code pages, bytes are taken for the same value only where they are", async () => {
  const { ok } = withHelpers(await startApi());
  const copybook = "01 R. 05 N PIC S99. 05 P PIC S9 COMP-3. 05 T PIC X.";
  // Each row has a record in cp037, one in latin1, and whether they are the same.
  const rows = [
    ["f1d24cc1", "314b4c41", true],
    ["f1d24cc1", "31724c41", true],
    ["f1f24cc1", "31424c41", true],
    ["f1d04cc1", "317b4c41", false],
    ["f1a34cc1", "31734c41", false],
    ["f1d24cc1", "314b3c41", false],
    ["f1d24cc1", "314b4cc1", false],
  ];
  for (const [side, [name, codePage]] of [["a", "cp037"], ["b", "latin1"]].entries()) {
    await ok("POST /v1/files", { name, copybook, codePage, key: "sequence" });
    for (const row of rows) {
      await ok(`POST /v1/files/${name}/records?encoding=hex`, { data: row[side] });
    }
  }
  const { differences } = await ok(COMPARE, { with: "b" });
  expect(rows.map((_, i) => !differences.some(({ key }) => key === String(i + 1)))).toEqual(
    rows.map((row) => row[2]),
  );
});
