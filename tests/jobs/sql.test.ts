import { describe, expect, test } from "vitest";
import { ACCOUNT, ACCOUNTS, BY_ID, startJobs } from "./support.ts";

const { api, load, ok, rows, refusal } = await startJobs();
await load("accounts", ACCOUNT, ACCOUNTS, BY_ID);

describe("a file is a table", () => {
  test("with its fields as columns, and numbers as in records", async () => {
    expect((await api("POST /v1/sql", { sql: "select * from Accounts;" })).body).toEqual({
      columns: ["ID", "NAME", "BALANCE"],
      rows: ACCOUNTS.map(Object.values),
    });
    const sql = "select count(*), sum(balance), sum(id), 1 as a, 2 as a from accounts -- the end";
    expect((await api("POST /v1/sql", { sql })).body).toEqual({
      columns: ["count_star()", "sum(balance)", "sum(id)", "a", "a"],
      rows: [[3, "7.55", 6, 1, 2]],
    });
    expect(await rows("select count(*) from accounts")).toEqual([[3]]);
  });

  test("of exact types, whatever the usage", async () => {
    const fields = {
      LONG: "5",
      HUGE: "-" + "9".repeat(31),
      FINE: "0.00123",
      COARSE: 4200,
      BIN: -7,
      WIDE: "12345678901234567890.1234567890",
      SHOWN: "-12.50",
      FLT: 0.5,
      DEC: "1.000000000000000000001",
    };
    await load(
      "kinds",
      `01 R. 05 LONG PIC 9(18). 05 HUGE PIC S9(31) COMP-3. 05 FINE PIC VPP999. 05 COARSE PIC 99PP.
       05 BIN PIC S9(4) COMP. 05 WIDE PIC S9(20)V9(10) COMP-3. 05 SHOWN PIC -ZZ9.99.
       05 FLT COMP-2. 05 DEC FLOAT-DECIMAL-34.`,
      [fields],
      { key: "sequence" },
    );
    expect(await rows("from kinds")).toEqual([Object.values(fields)]);
    expect((await rows("describe kinds")).map(([, type]) => type).join(" ")).toBe(
      "BIGINT HUGEINT DECIMAL(5,5) BIGINT BIGINT DECIMAL(30,10) DECIMAL(5,2) DOUBLE VARCHAR",
    );
    expect(await rows("select _key, flt / 2 from kinds")).toEqual([[1, 0.25]]);
  });

  test("with groups flattened, tables as lists, and what follows a table that shrinks", async () => {
    const LINES = [{ QTY: 2, PRICE: "1.25" }, { QTY: 3, PRICE: "0.10" }];
    await load(
      "pub.orders",
      `01 R. 05 ORDER-NO PIC 99. 05 BILL. 10 CITY PIC X(4). 05 SHIP. 10 CITY PIC X(4).
       05 MARKS PIC 9 OCCURS 2. 05 N PIC 9. 05 LINES OCCURS 0 TO 5 DEPENDING ON N.
       10 QTY PIC 99. 10 PRICE PIC 9V99 COMP-3. 05 TAIL PIC XX.`,
      [{ "ORDER-NO": 7, BILL: { CITY: "ROME" }, MARKS: [4, 5], LINES, TAIL: "ZZ" }],
      { key: { fields: ["ORDER-NO"] } },
    );
    expect((await api("POST /v1/sql", { sql: 'from "pub.orders"' })).body).toEqual({
      columns: ["ORDER-NO", "BILL.CITY", "SHIP.CITY", "MARKS", "N", "LINES", "TAIL"],
      rows: [[7, "ROME", "", [4, 5], 2, LINES, "ZZ"]],
    });
    expect(
      await rows(`select orders.order_no, tail, sum(l.qty * l.price)
                  from pub.orders, unnest(lines) t(l) group by all`),
    ).toEqual([[7, "ZZ", "2.80"]]);
  });

  test("whose record types can be told apart", async () => {
    await load(
      "mixed",
      "01 DTL. 05 T PIC X. 05 AMT PIC S9(3)V99 COMP-3. 01 TRL. 05 T PIC X. 05 N PIC 9(4).",
      [{ DTL: { AMT: "1.50" } }, { TRL: { N: 1 } }],
      { key: "sequence", recordTypes: [{ field: "T", views: { D: "DTL", T: "TRL" } }] },
    );
    expect(await rows('select _type, "DTL.T", amt, n from mixed')).toEqual([
      ["DTL", "D", "1.50", null],
      ["TRL", null, null, 1],
    ]);
  });

  test("in which an invalid value is null, and is warned of", async () => {
    await load("bad", ACCOUNT, [ACCOUNTS[0]], BY_ID);
    const data = "f0f0f0f2" + "40".repeat(8) + "00000000ab";
    ok(await api("POST /v1/files/bad/records?encoding=hex", { data }));
    const reply = await api("POST /v1/sql", { sql: "select balance, _invalid from bad" });
    expect(reply.body.rows).toEqual([["10.00", null], [null, ["BALANCE"]]]);
    expect(reply.headers.get("ksam-warnings")).toContain("BALANCE is invalid in 1 of the records");
    const other = await api("POST /v1/sql", { sql: "select id from bad" });
    expect(other.headers.has("ksam-warnings")).toBe(false);
  });

  test("even without a copybook", async () => {
    ok(await api("POST /v1/files", { name: "plain" }));
    ok(await api("PUT /v1/files/plain/records/a", { data: "é" }));
    ok(await api("PUT /v1/files/plain/records/ff?encoding=hex", { data: "fe" }));
    expect(await rows("from plain")).toEqual([["a", "é"], [null, null]]);
    expect(await rows("select hex(_key_bytes), _data_bytes from plain")).toEqual([
      ["61", "w6k="],
      ["FF", "/g=="],
    ]);
  });

  test("and so is a generation", async () => {
    await load("master", ACCOUNT, ACCOUNTS, BY_ID);
    for (const id of ["0001", "0002"]) {
      ok(await api("POST /v1/files/master/generations"));
      ok(await api(`DELETE /v1/files/master/records/${id}`));
    }
    const counts = ["master@-1", "master@0", "master@1", "master"]
      .map((name) => `(select count(*) from "${name}")`);
    expect(await rows(`select ${counts}`)).toEqual([[3, 2, 3, 1]]);
  });

  test.each([
    ["select a.name from accounts a natural join accounts b where a.id = 1", "ANN"],
    ["select y from accounts t(x, y) where x = 1", "ANN"],
    ["select a.name from accounts a join accounts b using (balance) order by 1 limit 1", "ANN"],
    ["select a['NAME'] from accounts a limit 1", "ANN"],
    ["select #2 from accounts limit 1", "ANN"],
    ["select columns('NAM.*') from accounts limit 1", "ANN"],
    ["with accounts as (select name as n from accounts) select min(n) from accounts", "ANN"],
    [
      "select ann from (pivot accounts on name in ('ANN') using max(name)) order by id limit 1",
      "ANN",
    ],
  ])("that has every column which %s needs", async (sql, value) => {
    expect(await rows(sql)).toEqual([[value]]);
  });
});

test("a mistake is named", async () => {
  expect(await refusal("select nmae from accounts")).toMatch(/"nmae".*are "ID", "NAME", "BALANCE"/);
  expect(await refusal("select 1\nfrom\nwhere")).toMatch(/^Line 3 of the SQL: syntax error/);
  expect(await refusal("from acounts")).toBe('There is no file named "acounts".');
  expect(await refusal("select name::int from accounts")).toMatch(/Could not convert.*ANN/);
});

test("parameters are values, and exact", async () => {
  const sql = "select name from accounts where name = $n or balance > $min limit $rows";
  expect(await rows(sql, { n: "' or 1=1 --", min: "9.999", Rows: 5 })).toEqual([["ANN"]]);
  expect(await rows("select ? * 3, ? * 3, ?, ?, ?", [0.1, "0.10", "007", true, null])).toEqual([
    ["0.3", "0.30", "007", true, null],
  ]);
  expect(await rows("select id from accounts where id = $1", ["2"])).toEqual([[2]]);
  expect(await rows("select date '2026-01-31' + $d > $e", { d: 1, e: "2026-01-31" })).toEqual([[
    true,
  ]]);
  expect(await refusal("select $a")).toContain("uses $a");
  expect(await refusal("select 1", { b: 1 })).toContain("$b");
  expect(await refusal("select $a", { a: 0.1 + 0.2 })).toContain("Send it as a string");
});

describe("results", () => {
  const sql = `select * from (values ('=1+1', -1.50, [1]), ('a,"b"', null, null)) t("=x", n, l)`;
  const as = async (format) => (await api(`POST /v1/sql?format=${format}`, { sql })).text;

  test("come as CSV, in which text stays text", async () => {
    expect(await as("csv")).toBe(`'=x,n,l\r\n'=1+1,-1.50,[1]\r\n"a,""b""",,\r\n`);
    expect((await api("POST /v1/sql", { sql }, { accept: "text/csv" })).text).toBe(await as("csv"));
  });

  test("come as NDJSON and as a table", async () => {
    expect((await as("ndjson")).split("\n")[0]).toBe('{"=x":"=1+1","n":"-1.50","l":[1]}');
    expect(await as("text")).toBe(`=x         n  l\n-----  -----  ---\n=1+1   -1.50  [1]\na,"b"\n`);
  });

  test("keep their order at any size", async () => {
    const all = await rows("select range from range(150000) order by -range");
    expect(all.length).toBe(150_000);
    expect(all.every(([n], i) => n === 149_999 - i)).toBe(true);
    expect(await rows("select 1 where false")).toEqual([]);
  });
});
