import { expect, test } from "vitest";
import { all, ok, withFile } from "./support.ts";

const violations = async (api) =>
  (await all(api, "GET /v1/files/t/violations")).map(({ key, field, kind }) =>
    `${+key} ${field} ${kind}`
  );

test("only the picked view is queried, summed and judged", async () => {
  const { api, where, ids, totals } = await withFile(
    [
      "05 T PIC X.",
      "05 DTL. 10 AMT PIC 999. 10 TAG PIC X OCCURS 2.",
      "05 TRL REDEFINES DTL. 10 TOTAL PIC 9(5).",
    ],
    [{ DTL: { AMT: 10, TAG: ["1", "2"] } }, { DTL: { AMT: null, TAG: ["a", ""] } }, {
      TRL: { TOTAL: 1012 },
    }],
    { recordTypes: [{ field: "T", views: { D: "DTL", T: "TRL" } }], indexes: ["AMT", "TRL"] },
  );
  const unlisted = ok(await api("POST /v1/files/t/records", { data: "000004X01012" }));
  expect(unlisted.fields).toEqual({ ID: 4, T: "X" });

  expect(await where("AMT", "eq", 10)).toEqual([1]);
  expect(await where("TAG", "eq", "2")).toEqual([1]);
  expect(await where("TOTAL", "ge", 0)).toEqual([3]);
  expect(await where("TRL", "eq", "01012")).toEqual([3]);
  expect(await ids({ orderBy: "TRL", limit: 1 })).toEqual([1, 2, 4, 3]);
  expect((await ids({ orderBy: "-TRL", limit: 1 })).map((id) => id === 3)).toEqual([
    true,
    false,
    false,
    false,
  ]);
  expect(await totals({ sum: ["AMT", "TOTAL"] })).toMatchObject([{
    sums: { AMT: "10", TOTAL: "1012" },
  }]);

  const rules = ["AMT", "TAG", "TAG(2)", "TOTAL", "TRL"].map((field) => ({
    kind: "required",
    field,
  }));
  ok(await api("PUT /v1/files/t/rules", { rules }));
  expect(await violations(api))
    .toEqual(["2 AMT required", "2 TAG(2) required", "2 TAG(2) required", "4 T invalid"]);
  expect(ok(await api("POST /v1/files/t/verify")).problems).toEqual([]);

  const { fields } = ok(await api("GET /v1/files/t/layout"));
  expect(fields.find(({ name }) => name === "TOTAL").shownFor).toEqual({
    field: "T",
    values: ["T"],
  });
  const { values } = ok(await api("GET /v1/files/t/records/3/layout"));
  expect(values.map(({ field }) => field)).toEqual(["ID", "T", "TRL.TOTAL"]);
});

test("a rule judges those entries of a table that show its field", async () => {
  const { api, totals } = await withFile(
    ["05 OCCURS 3. 10 T PIC X. 10 A PIC X. 10 N REDEFINES A PIC 9."],
    [{ T: ["n", "a", "n"], A: [null, "7", null], N: [4, null, null] }],
    { recordTypes: [{ field: "T", views: { a: "A", n: "N" } }] },
  );
  ok(await api("PUT /v1/files/t/rules", { rules: [{ kind: "required", field: "N" }] }));
  expect(await violations(api)).toEqual(["1 N(3) required"]);
  expect(await totals({ sum: ["N"] })).toMatchObject([{ sums: { N: "4" } }]);
});

test("a record that changes its type keeps its key, and its file's export loads again", async () => {
  const { api } = await withFile(
    ["05 T PIC X. 05 AMT PIC 999.", "01 S. 05 FILLER PIC X(7). 05 NOTE PIC XX."],
    [],
    { recordTypes: [{ field: "T", views: { R: "R", S: "S" } }] },
  );
  ok(await api("PUT /v1/files/t/records/1", { fields: { R: { AMT: 5 } } }));
  ok(await api("PUT /v1/files/t/records/2", { fields: { R: { AMT: 6 } } }));
  const changed = ok(
    await api("PUT /v1/files/t/records/2?encoding=text", { fields: { S: { NOTE: "ok" } } }),
  );
  expect([changed.data, changed.fields]).toEqual(["000002Sok", { S: { NOTE: "ok" } }]);

  const bytes = async () => (await api("GET /v1/files/t/export?format=rdw")).bytes;
  const before = await bytes();
  for (const format of ["ndjson", "csv"]) {
    const { text } = await api(`GET /v1/files/t/export?format=${format}`);
    ok(await api(`POST /v1/files/t/import?format=${format}&mode=replace`, text));
    expect(await bytes(), format).toEqual(before);
  }
});
