/** DuckDB reads back what the export's library wrote, and what it wrote itself. */
import { DuckDBInstance } from "@duckdb/node-api";
import { afterAll, expect, test } from "vitest";
import { ksam, tempFolder } from "../support/server-process.ts";
import { ACCOUNT, ACCOUNTS, BY_ID, startJobs } from "./support.ts";

const { api, load, ok } = await startJobs();
const cwd = tempFolder();
const instance = await DuckDBInstance.create();
const connection = await instance.connect();
afterAll(() => (connection.closeSync(), instance.closeSync()));

async function read(bytes, select = "*") {
  Deno.writeFileSync(`${cwd}/read.parquet`, bytes);
  const result = await connection.runAndReadAll(`select ${select} from '${cwd}/read.parquet'`);
  const types = result.columnNames().map((name, i) => `${name} ${result.columnType(i)}`);
  return { types, rows: result.getRowsJson() };
}
const exported = async (name, more = "") =>
  (await api(`GET /v1/files/${name}/export?format=parquet${more}`)).bytes;

test("an export has exact types, and lists", async () => {
  const [WIDE, HUGE] = [`-${"9".repeat(28)}.0000000001`, "9".repeat(31)];
  await load(
    "kinds",
    `01 R. 05 ID PIC 9(18). 05 WIDE PIC S9(28)V9(10) COMP-3. 05 HUGE PIC 9(31) COMP-3. 05 F COMP-2.
     05 N PIC 9. 05 L OCCURS 0 TO 2 DEPENDING ON N. 10 P PIC S9V99 COMP-3. 10 T PIC X OCCURS 2.`,
    [{ ID: "1", WIDE, HUGE, F: 0.5, L: [{ P: "-0.07", T: ["é", "b"] }] }, {
      ID: "9".repeat(18),
      WIDE: null,
    }],
    BY_ID,
  );
  expect(await read(await exported("kinds"))).toEqual({
    types: [
      "ID BIGINT",
      "WIDE DECIMAL(38,10)",
      "HUGE DECIMAL(31,0)",
      "F DOUBLE",
      "N BIGINT",
      'L STRUCT("P" DECIMAL(3,2), "T" VARCHAR[])[]',
    ],
    rows: [
      ["1", WIDE, HUGE, 0.5, "1", [{ P: "-0.07", T: ["é", "b"] }]],
      ["9".repeat(18), null, "0", 0, "0", []],
    ],
  });
});

test("it has the bytes of a file with invalid fields, any number of rows, or one record type", async () => {
  await load("bad", ACCOUNT, [], BY_ID);
  expect((await read(await exported("bad"))).rows).toEqual([]);
  const data = "f0f0f0f2" + "40".repeat(8) + "00000000ab";
  ok(await api("POST /v1/files/bad/records?encoding=hex", { data }));
  expect((await read(await exported("bad"), "balance, _invalid, lower(hex(_data_bytes))")).rows)
    .toEqual([[null, ["BALANCE"], data]]);

  const records = Array.from(
    { length: 40_000 },
    (_, i) => i % 2 ? { T: { N: i } } : { D: { A: "0.01" } },
  );
  await load("many", "01 D. 05 K PIC X. 05 A PIC 9V99. 01 T. 05 K PIC X. 05 N PIC 9(5).", records, {
    key: "sequence",
    recordTypes: [{ field: "K", views: { D: "D", T: "T" } }],
  });
  expect((await read(await exported("many"), "sum(a), max(n), max(_key), min(_type)")).rows)
    .toEqual([["200.00", "39999", "40000", "D"]]);
  expect((await read(await exported("many", "&recordType=T"), "count(columns(*))")).types)
    .toEqual(["_key BIGINT", "T.K BIGINT", "N BIGINT"]);
});

test("no sum in a result becomes a float", async () => {
  await load("accounts", ACCOUNT, ACCOUNTS, BY_ID);
  const sql = "select sum(id) a, [sum(id)] b, max(balance) c from accounts";
  expect(await read((await api("POST /v1/sql?format=parquet", { sql })).bytes)).toEqual({
    types: ["a DECIMAL(38,0)", "b DECIMAL(38,0)[]", "c DECIMAL(9,2)"],
    rows: [["6", ["6"], "10.00"]],
  });
});

test("convert writes it with no server", async () => {
  Deno.writeTextFileSync(`${cwd}/a.cpy`, ACCOUNT);
  Deno.writeTextFileSync(`${cwd}/a.csv`, "ID,NAME,BALANCE\n2,BOB,-2.50\n");
  expect(ksam("convert a.csv a.parquet --copybook a.cpy --key ID".split(" "), { cwd }).status).toBe(
    0,
  );
  expect(await read(Deno.readFileSync(`${cwd}/a.parquet`))).toEqual({
    types: ["ID BIGINT", "NAME VARCHAR", "BALANCE DECIMAL(9,2)"],
    rows: [["2", "BOB", "-2.50"]],
  });
});
