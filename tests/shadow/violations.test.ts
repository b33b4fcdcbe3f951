import { expect, test } from "vitest";
import { addFile, all, ok, withFile } from "./support.ts";

const list = async (api, search = "") =>
  (await all(api, `GET /v1/files/t/violations${search}`)).map(({ key, field, kind }) =>
    `${+key} ${field} ${kind}`
  );

test("each kind of rule, and an invalid field, is listed in key order at any page size", async () => {
  const { api } = await withFile([
    "05 NAME PIC X(4).",
    "05 AGE PIC 999.",
    "05 MARK PIC X OCCURS 2.",
  ], [
    { NAME: "ANN", AGE: 18, MARK: ["A", "B"] },
    { NAME: "", AGE: 17, MARK: ["A", "Z"] },
    { NAME: "ANN", AGE: 66, MARK: ["Y", "Z"] },
    { NAME: "", AGE: 65 },
  ]);
  ok(await api("POST /v1/files/t/records", { data: "000005BOB 1X3  " }));
  const rules = [
    { kind: "required", field: "NAME" },
    { kind: "unique", field: "NAME" },
    { kind: "range", field: "AGE", min: 18, max: "65.5" },
    { kind: "oneOf", field: "MARK", values: ["A", "B"] },
  ];
  expect(ok(await api("PUT /v1/files/t/rules", { rules }))).toEqual({ rules });
  ok(await api("POST /v1/shadow/rebuild"));
  expect(ok(await api("GET /v1/files/t/rules"))).toEqual({ rules });
  for (const limit of [1, 2, 3, 100]) {
    expect(await list(api, `?limit=${limit}`)).toEqual([
      "1 NAME unique",
      "2 NAME required",
      "2 AGE range",
      "2 MARK(2) oneOf",
      "3 NAME unique",
      "3 AGE range",
      "3 MARK(1) oneOf",
      "3 MARK(2) oneOf",
      "4 NAME required",
      "5 AGE invalid",
    ]);
  }
  expect(ok(await api("GET /v1/files/t/violations")).violations[2].detail).toBe(
    "AGE is 17, and must be 18 to 65.5.",
  );
});

test("violations far apart in a long file are all found", async () => {
  const bad = [1, 10_000, 10_001, 10_002, 24_999];
  const records = Array.from({ length: 25_000 }, (_, i) => ({ N: bad.includes(i + 1) ? 9 : 1 }));
  const { api } = await withFile(["05 N PIC 9."], records);
  ok(await api("PUT /v1/files/t/rules", { rules: [{ kind: "range", field: "N", max: 5 }] }));
  for (const limit of [1, 2, 100]) {
    expect(await list(api, `?limit=${limit}`)).toEqual(bad.map((id) => `${id} N range`));
  }
});

test("a reference crosses types and code pages, and follows its file", async () => {
  const server = await withFile(
    [
      "05 PACKED PIC 9(3) COMP-3.",
      "05 PAIR.",
      "  10 A PIC X.",
      "  10 B PIC 9.",
      "05 WORD PIC X(5).",
    ],
    [{ PACKED: 1, PAIR: { A: "X", B: 1 }, WORD: "X1" }, {
      PACKED: 2,
      PAIR: { A: "Y", B: 1 },
      WORD: "no",
    }, { PACKED: null, PAIR: { A: "", B: null } }],
  );
  const { api, create, as, addUser } = server;
  await addFile(server, "numbers", [], [{}, {}], { codePage: "ascii" });
  await create({ name: "words" }, ["X1", "001", "002"]);
  const references = (field, file) => ({ kind: "references", field, file });
  const rules = [
    references("PACKED", "numbers"),
    references("PACKED", "words"),
    references("PAIR", "words"),
    references("WORD", "WORDS"),
  ];
  ok(await api("PUT /v1/files/t/rules", { rules }));
  const ofWords = ["2 PAIR references", "2 WORD references"];
  expect(await list(api)).toEqual(ofWords);

  ok(await api("PATCH /v1/files/numbers", { name: "figures" }));
  ok(await api("DELETE /v1/files/figures/records/1"));
  expect(await list(api)).toEqual(["1 PACKED references", ...ofWords]);

  const token = await addUser("held", "admin", ["t", "words"]);
  expect([await list(as(token)), ok(await as(token)("GET /v1/files/t/rules")).rules.length])
    .toEqual([ofWords, 3]);
  ok(await as(token)("PUT /v1/files/t/rules", { rules: [] }));
  ok(await api("DELETE /v1/files/figures"));
  expect(await list(api)).toEqual(["1 PACKED references", "2 PACKED references"]);
});

test("a rule that could not be checked is refused, and the old rules stay", async () => {
  const { api } = await withFile(["05 N PIC 9.", "05 M PIC 9 OCCURS 2."], []);
  const rules = [{ kind: "required", field: "N" }];
  ok(await api("PUT /v1/files/t/rules", { rules }));
  for (
    const [rule, cause] of [
      [{ kind: "required", field: "X" }, /rules\[0\].*one field/],
      [{ kind: "unique", field: "M" }, /Name one entry/],
      [{ kind: "range", field: "N" }, /min or a max/],
      [{ kind: "range", field: "N", min: "low" }, /not a number/],
      [{ kind: "oneOf", field: "N", values: [1, "two"] }, /not a number/],
      [{ kind: "references", field: "N", file: "none" }, /no file named "none"/],
      [{ kind: "odd", field: "N" }, /must have the kind/],
    ]
  ) {
    const { status, body } = await api("PUT /v1/files/t/rules", { rules: [rule] });
    expect([status, body.detail]).toEqual([422, expect.stringMatching(cause)]);
  }
  expect(ok(await api("GET /v1/files/t/rules"))).toEqual({ rules });
});
