import { expect, test } from "vitest";
import { keysOf, startApi } from "../support/api.ts";
import { seededTest } from "../support/random.ts";
import { all, ok, outside, withFile } from "./support.ts";

/** Exact, in units of 10 to the -12. */
const units = (text) => {
  const [whole, fraction = ""] = String(text).split(".");
  return BigInt(whole + fraction.padEnd(12, "0"));
};
const HOLDS = {
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
};

for (
  const [picture, whole, scale] of [
    ["S9(3)V99", 3, 2],
    ["S9(15) COMP-3", 15, 0],
    ["S9(16)V99 COMP", 16, 2],
    ["S9(28)V9(9) COMP-3", 28, 9],
    ["-(5)9.99", 5, 2],
  ]
) {
  seededTest(`comparison, order and sums of PIC ${picture} are exact`, 1, async (random) => {
    const digits = (count) => Array.from({ length: count }, () => random.pick("0199")).join("");
    const number = (places) =>
      random.pick(["", "-"]) + digits(random.pick([1, whole, whole])) +
      (places ? `.${digits(places)}` : "");
    const values = Array.from({ length: 60 }, () => number(scale));
    const records = [
      ...values.map((N) => ({ N })),
      ...picture.includes("COMP-3") ? [{ N: null }] : [],
    ];
    const { where, ids, totals } = await withFile([`05 N PIC ${picture}.`], records, {
      indexes: ["N"],
    });
    const numbered = values.map((value, i) => ({ id: i + 1, value: units(value) }));

    const literals = [
      ...values.slice(0, 6),
      number(scale + 2),
      `${values[0]}${scale ? "" : "."}001`,
      "0",
      "9".repeat(60),
      `-${"9".repeat(60)}`,
    ];
    for (const literal of literals) {
      for (const [op, holds] of Object.entries(HOLDS)) {
        const wanted = numbered.filter(({ value }) => holds(value, units(literal))).map(({ id }) =>
          id
        );
        expect(await where("N", op, literal), `${op} ${literal}`).toEqual(wanted);
      }
    }
    const sorted = numbered.toSorted((a, b) => Number(a.value - b.value)).map(({ id }) => id);
    const ascending = [...records.length > 60 ? [61] : [], ...sorted];
    expect(await ids({ orderBy: "N", limit: 7 })).toEqual(ascending);
    expect(await ids({ orderBy: [{ field: "N", direction: "desc" }], limit: 7 })).toEqual(
      ascending.reverse(),
    );
    const [{ count, sums }] = await totals({ sum: ["N"] });
    expect([count, units(sums.N)]).toEqual([
      records.length,
      numbered.reduce((sum, { value }) => sum + value, 0n),
    ]);
  });
}

test("a sum beyond 64 bits is exact", async () => {
  const { totals } = await withFile(
    ["05 N PIC 9(15)."],
    Array(10_000).fill({ N: 999_999_999_999_999 }),
  );
  expect((await totals({ sum: ["N"] }))[0].sums.N).toBe("9999999999999990000");
});

test("floats sort as numbers, and add up as the decimals that they show", async () => {
  const values = [0.1, -2.5e30, 0.2, 0, -1, 3e-5];
  const { ids, where, totals } = await withFile(["05 F COMP-2."], values.map((F) => ({ F })), {
    floats: "ieee",
  });
  expect([await ids({ orderBy: "F", limit: 2 }), await where("F", "eq", "0.10")]).toEqual([[
    2,
    5,
    4,
    6,
    1,
    3,
  ], [1]]);
  const [{ sums }] = await totals({ where: [{ field: "F", op: "gt", value: 0 }], sum: ["F"] });
  expect(sums.F).toBe("0.30003");
});

test("%, _, quotes and zero bytes in a value are just characters", async () => {
  const texts = ["100%", "a_c", "abc", "'; DROP TABLE _audit; --", '"x"', "a\0b", "*?[", "ÿé", ""];
  const { where, api } = await withFile(["05 T PIC X(30)."], texts.map((T) => ({ T })));
  for (const value of [...texts, "%", "_", "'", "a", "\0b", "*", "ÿ"]) {
    const idsOf = (holds) => texts.flatMap((text, i) => holds(text) ? i + 1 : []);
    expect(await where("T", "eq", `${value}  `)).toEqual(idsOf((text) => text === value));
    expect(await where("T", "in", [value])).toEqual(idsOf((text) => text === value));
    expect(await where("T", "prefix", value)).toEqual(idsOf((text) => text.startsWith(value)));
    expect(await where("T", "contains", value)).toEqual(idsOf((text) => text.includes(value)));
  }
  expect((await api("POST /v1/files/t/verify")).body).toEqual({ ok: true, problems: [] });
});

const ORDERS = [
  "05 SHIP.",
  "  10 ZONE PIC X(2).",
  "  10 DOCK PIC 99.",
  "05 BILL.",
  "  10 ZONE PIC X(2).",
  "05 CNT PIC 9.",
  "05 LINE OCCURS 0 TO 3 DEPENDING ON CNT.",
  "  10 PRICE PIC S9(3)V99 COMP-3.",
  "  10 TAG PIC X OCCURS 2.",
];
const orders = () =>
  withFile(ORDERS, [
    {
      SHIP: { ZONE: "N", DOCK: 1 },
      BILL: { ZONE: "S" },
      CNT: 2,
      LINE: [{ PRICE: "1.50", TAG: ["a", "b"] }, { PRICE: "-7", TAG: ["c", "d"] }],
    },
    {
      SHIP: { ZONE: "S", DOCK: 2 },
      BILL: { ZONE: "S" },
      CNT: 1,
      LINE: [{ PRICE: "-7", TAG: ["d", "e"] }],
    },
    { SHIP: { ZONE: "N", DOCK: null }, BILL: { ZONE: "N" }, CNT: 0, LINE: [] },
  ], { indexes: ["SHIP", "PRICE(1)"] });

test.each([
  ["ship.zone", "eq", "N", [1, 3]],
  ["DOCK", "null", undefined, [3]],
  ["DOCK", "null", false, [1, 2]],
  ["DOCK", "eq", null, [3]],
  ["DOCK", "ne", 1, [2]],
  ["DOCK", "in", [], []],
  ["SHIP", "eq", "S 02", [2]],
  ["SHIP", "prefix", "N", [1, 3]],
  ["PRICE", "lt", 0, [1, 2]],
  ["LINE(1).PRICE", "lt", 0, [2]],
  ["TAG", "eq", "d", [1, 2]],
  ["LINE(2).TAG(2)", "eq", "d", [1]],
  ["TAG(1,1)", "null", true, [3]],
  ["key", "ge", 2, [2, 3]],
])("%s %s %j finds %j", async (field, op, value, wanted) => {
  expect(await (await (shared ??= orders())).where(field, op, value)).toEqual(wanted);
});
let shared;

test.each([
  [
    "query",
    { where: [{ field: "ZONE", op: "eq", value: "N" }] },
    /one field, such as SHIP.ZONE, BILL.ZONE/,
  ],
  ["query", { where: [{ field: 'x" OR 1 --', op: "null" }] }, /must name one field/],
  [
    "query",
    { where: [{ field: "DOCK", op: "eq", value: "1; --" }] },
    /SHIP.DOCK: "1; --" is not a number/,
  ],
  ["query", { where: [{ field: "DOCK", op: "prefix", value: "1" }] }, /are for text/],
  ["query", { where: [{ field: "DOCK", op: "like", value: "1" }] }, /must have the op/],
  ["query", { where: [{ field: "DOCK", op: "lt" }] }, /value/],
  ["query", { where: [{ field: "PRICE(4)", op: "null" }] }, /1 to 3/],
  ["query", { where: [{ field: "LINE", op: "null" }] }, /outside any table/],
  ["query", { orderBy: "PRICE" }, /Name one entry/],
  ["query", { orderBy: "DOCK DESC; --" }, /must name one field/],
  ["totals", { sum: ["BILL.ZONE"] }, /not a number/],
  ["totals", { groupBy: ["TAG"] }, /Name one entry/],
])("a %s of %j is refused with its cause", async (route, body, cause) => {
  const { status, body: { detail } } = await (await (shared ??= orders())).api(
    `POST /v1/files/t/${route}`,
    body,
  );
  expect([status, detail]).toEqual([422, expect.stringMatching(cause)]);
});

test("a page of one order is refused in another", async () => {
  const { api } = await (shared ??= orders());
  const { next: page } = ok(await api("POST /v1/files/t/query", { orderBy: "DOCK", limit: 1 }));
  expect((await api("POST /v1/files/t/query", { page })).status).toBe(422);
  expect((await api(`GET /v1/files/t/violations?page=${page}`)).status).toBe(422);
});

test("totals go by group, in pages, and add up all entries of a table", async () => {
  const { api, totals } = await (shared ??= orders());
  expect(
    await all(api, "POST /v1/files/t/totals", {
      groupBy: ["SHIP.ZONE", "DOCK"],
      sum: ["PRICE", "ID"],
      limit: 1,
    }),
  ).toEqual([
    { by: { "SHIP.ZONE": "N", DOCK: null }, count: 1, sums: { PRICE: "0.00", ID: "3" } },
    { by: { "SHIP.ZONE": "N", DOCK: 1 }, count: 1, sums: { PRICE: "-5.50", ID: "1" } },
    { by: { "SHIP.ZONE": "S", DOCK: 2 }, count: 1, sums: { PRICE: "-7.00", ID: "2" } },
  ]);
  expect(await totals({ where: [{ field: "ID", op: "gt", value: 9 }], sum: ["PRICE"] }))
    .toEqual([{ by: {}, count: 0, sums: { PRICE: "0.00" } }]);
});

test("an outside reader finds the file under its name, with plain values", async () => {
  const { shadow, ids } = await (shared ??= orders());
  await ids({});
  expect(outside(shadow, "SELECT * FROM t WHERE ID = 1")).toEqual([
    {
      key: "000001",
      ID: 1,
      "SHIP.ZONE": "N",
      DOCK: 1,
      "BILL.ZONE": "S",
      CNT: 2,
      PRICE: "[1.5,-7.0]",
      TAG: '["a","b","c","d"]',
    },
  ]);
});

test("a declared index is used, and goes when it is no longer declared", async () => {
  const { api } = await withFile(
    ["05 N PIC 9(5)."],
    Array.from({ length: 6000 }, (_, N) => ({ N })),
  );
  const plan = async (op, value) =>
    ok(await api("POST /v1/files/t/query", { where: [{ field: "N", op, value }], explain: true }))
      .plan.join();
  expect(await plan("eq", 5)).toMatch(/^SCAN/);
  expect(ok(await api("PATCH /v1/files/t", { indexes: ["n"] })).definition.indexes).toEqual(["n"]);
  for (const op of ["eq", "lt"]) {
    expect(await plan(op, 5)).toMatch(/^SEARCH .* INDEX _records_\d+ by N /);
  }
  expect((await api("PATCH /v1/files/t", { name: "u", indexes: ["M"] })).status).toBe(422);
  ok(await api("PATCH /v1/files/t", { indexes: [] }));
  expect(await plan("eq", 5)).toMatch(/^SCAN/);
});

test("a copybook may have more fields than SQLite has columns", async () => {
  const entries = Array.from(
    { length: 2100 },
    (_, i) => `05 F${i} PIC 9${i === 2099 ? " OCCURS 2" : ""}.`,
  );
  const { where, totals, api } = await withFile(entries, [{ F2050: 4, F2099: [1, 2] }, {
    F2050: 5,
  }], { indexes: ["F2050"] });
  expect([await where("F2050", "gt", 4), await where("F2099", "eq", 2)]).toEqual([[2], [1]]);
  expect((await totals({ sum: ["F2050", "F2099"] }))[0].sums).toEqual({ F2050: "9", F2099: "3" });
  expect((await api("POST /v1/files/t/verify")).body.ok).toBe(true);
});

test.each([["sqlite_master", "utf8"], ["a.b$-", "cp037"]])(
  "%s, with no copybook, is queried by key and data",
  async (name, codePage) => {
    const { api, shadow } = await startApi();
    ok(await api("POST /v1/files", { name, codePage, indexes: ["data"] }));
    for (const [key, data] of [["A", "red"], ["B", ""], ["C", "dark red"], ["D", "red"]]) {
      ok(await api(`POST /v1/files/${name}/records`, { key, data }));
    }
    const find = async (field, op, value, search = "") =>
      keysOf(await api(`POST /v1/files/${name}/query${search}`, { where: [{ field, op, value }] }));
    expect([
      await find("data", "contains", "red"),
      await find("data", "eq", ""),
      await find("key", "gt", "B"),
    ])
      .toEqual([["A", "C", "D"], ["B"], ["C", "D"]]);
    const hexKey = codePage === "utf8" ? "41" : "c1";
    expect(await find("key", "eq", hexKey, "?encoding=hex")).toEqual([hexKey]);
    const groups = await all(api, `POST /v1/files/${name}/totals`, { groupBy: ["data"], limit: 1 });
    expect(groups.map(({ by, count }) => [by.data, count])).toEqual([["", 1], ["dark red", 1], [
      "red",
      2,
    ]]);
    expect(outside(shadow, `SELECT * FROM "${name.replace(/^sqlite/, "_$&")}" WHERE key = 'A'`))
      .toEqual([{
        key: "A",
        data: "red",
      }]);
    expect((await api(`POST /v1/files/${name}/query`, { orderBy: "N" })).body.detail).toMatch(
      /key and data/,
    );
  },
);

test("views, record kinds, level 66 and record numbers can all be asked for", async () => {
  const { api } = await startApi();
  const copybook = `
       01 HEAD.
          05 KIND PIC X.
          05 DAY-TEXT PIC X(4).
          05 DAY-NUMBER REDEFINES DAY-TEXT PIC 9(4).
          05 FILLER.
             10 PLACE PIC X(2).
       66 DAY-PLACE RENAMES DAY-TEXT THRU PLACE.
       01 ITEM.
          05 KIND PIC X.
          05 COST PIC 99V99.
          05 TAG PIC X(5).`;
  ok(
    await api("POST /v1/files", {
      name: "t",
      copybook,
      codePage: "ascii",
      key: "sequence",
      indexes: ["COST"],
    }),
  );
  for (const data of ["H0301NY", "I1250bolts", "Hsoon  "]) {
    ok(await api("POST /v1/files/t/records", { data }));
  }
  for (
    const [field, op, value, keys] of [
      ["HEAD.KIND", "eq", "H", ["1", "3"]],
      ["DAY-NUMBER", "gt", 300, ["1", "2"]],
      ["DAY-NUMBER", "null", true, ["3"]],
      ["PLACE", "eq", "NY", ["1"]],
      ["DAY-PLACE", "prefix", "0301N", ["1"]],
      ["COST", "eq", 12.5, ["2"]],
      ["TAG", "null", true, ["1", "3"]],
      ["key", "gt", 1, ["2", "3"]],
    ]
  ) {
    const found = await all(api, "POST /v1/files/t/query", {
      where: [{ field, op, value }],
      limit: 1,
    });
    expect(found.map(({ key }) => key), field).toEqual(keys);
  }
  expect(ok(await api("POST /v1/files/t/verify")).problems).toEqual([]);
});
