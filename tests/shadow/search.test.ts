import { expect, test } from "vitest";
import { all, ok, withFile } from "./support.ts";

test("a search finds every word in some field, in any case", async () => {
  const { ids, totals, api } = await withFile(
    ["05 NAME PIC X(20).", "05 OWED PIC S9(5)V99 COMP-3.", "05 TAG PIC X(4) OCCURS 2."],
    [
      { NAME: "Ann Müller", OWED: "12.50", TAG: ["red", "50%"] },
      { NAME: "MÜLLER, ANN", OWED: "-7.00", TAG: ["BLUE", "é*"] },
      { NAME: "Bo\0Lund", OWED: "112.50", TAG: ["", "éa"] },
    ],
  );
  for (
    const [search, found] of [
      ["mÜller ANN", [1, 2]],
      ['"ann müller"', [1]],
      ["ann blue", [2]],
      ["lund", [3]],
      ["12.5", [1]],
      ["-7", [2]],
      ["12.505", []],
      ["000003", [3]],
      ["%", [1]],
      ["É*", [2]],
      ["' OR 1=1 --", []],
      [" ", [1, 2, 3]],
    ]
  ) expect(await ids({ search }), search).toEqual(found);
  expect(await ids({ search: "ann", where: [{ field: "OWED", op: "lt", value: 0 }] })).toEqual([2]);
  expect(await totals({ search: "ann", sum: ["OWED"] }))
    .toEqual([{ by: {}, count: 2, sums: { OWED: "5.50" } }]);

  for (const codePage of ["utf8", "cp037"]) {
    ok(await api("POST /v1/files", { name: codePage, codePage }));
    ok(await api(`POST /v1/files/${codePage}/records`, { key: "Alpha", data: "Été" }));
    ok(await api(`POST /v1/files/${codePage}/records`, { key: "Beta", data: "Été" }));
    const found = await all(api, `POST /v1/files/${codePage}/query`, { search: "ALPH éTÉ" });
    expect(found.map(({ key }) => key)).toEqual(["Alpha"]);
  }
});

test("a search reaches the last of 2,000 fields, and says when it has too many words", async () => {
  const entries = Array.from({ length: 2000 }, (_, i) => `05 F${i} PIC X.`);
  const { ids, api } = await withFile(entries, [{ F1999: "z" }, {}]);
  expect(await ids({ search: "Z" })).toEqual([1]);
  const { status, body } = await api("POST /v1/files/t/query", { search: "a ".repeat(9) });
  expect([status, body.detail]).toEqual([422, expect.stringContaining("Use fewer words")]);
});
