import { execFile, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import process from "node:process";
import { Ajv2020 } from "ajv/dist/2020.js";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { expectOneLine, LAUNCHER, serve, tempFolder } from "../support/server-process.ts";

const cwd = tempFolder();
let server;
const run = (line, input) =>
  spawnSync("node", [LAUNCHER, ...line.split(" "), "--url", server.url], {
    cwd,
    input,
    encoding: "utf8",
  });

beforeAll(async () => {
  server = await serve(cwd);
  await server.api("POST /v1/files", {
    name: "a",
    codePage: "cp037",
    copybook: "05 ID PIC 99. 05 TOWN PIC X(4). 05 AMT PIC S9(3)V99 COMP-3. 05 Q PIC 9 OCCURS 2.",
    key: { fields: ["ID"] },
    alternateKeys: [{ name: "town", fields: ["TOWN"], duplicates: true }],
  });
  for (const [ID, TOWN, AMT] of [[1, "YORK", "-1.50"], [2, "BATH", "20"], [3, "YORK", "3"]]) {
    await server.api("POST /v1/files/a/records", { fields: { ID, TOWN, AMT, Q: [ID, 0] } });
  }
  await server.api("POST /v1/files/a/generations", {});
});

test("a file is changed and read, by either key and as a generation", async () => {
  expect(run("put a 2 amt=21 Q(2)=9").stdout)
    .toMatch(/^key +02\nID +2\nTOWN +BATH\nAMT +21\.00\nQ\(1\) +2\nQ\(2\) +9\netag/);
  expect(run("list a@0 --by town --limit 2 --fields AMT,TOWN")).toMatchObject({
    stdout: "key    AMT  TOWN\n 02  20.00  BATH\n 01  -1.50  YORK\n",
    stderr: expect.stringContaining("more than these 2"),
  });
  const record = JSON.parse(run("get a BATH --by town --json").stdout);
  const schema = await server.json("GET /v1/files/a/schema");
  const fits = new Ajv2020({ allowUnionTypes: true }).compile(schema);
  expect([fits(record), fits({ ...record, fields: {} })]).toEqual([true, false]);
  expect(run("query a AMT>0 --group-by TOWN --sum AMT").stdout)
    .toBe("TOWN  count  sum(AMT)\nBATH      1     21.00\nYORK      1      3.00\n");
  expect(run("query a --search york --order-by -AMT --fields AMT").stdout)
    .toBe("key    AMT\n 03   3.00\n 01  -1.50\n");
  expect(run("audit a 02 --limit 1").stdout).toContain('AMT: "20.00" -> "21.00", Q(2): 0 -> 9');
  expect(run("files a").stdout).toMatch(/\nAMT +6 +3 +packed.*\ntown +TOWN +allowed.*\na@1 /s);
  expectOneLine(run("delete a 2 --if-match stale"), "If-Match");
  expectOneLine(run("delete a .."), "--encoding hex");
  expect(run("delete a 2").status).toBe(0);
  expect(JSON.parse(run("status --json").stdout)).toMatchObject({ ok: true, files: 1, records: 2 });
});

test("a list runs over several pages, and a record's text stays text", async () => {
  await server.api("POST /v1/files", { name: "log", key: "sequence" });
  const lines = new TextEncoder().encode("line\n".repeat(1001));
  await server.api("POST /v1/files/log/import?format=lines", lines);
  expect(run("put log", JSON.stringify({ data: "\x1b[2J\x9b" })).stdout)
    .toContain("key   1002\ndata  \\u001b[2J\\u009b\n");
  const { stdout } = run("list log --all --json");
  expect(stdout).toMatch(/^[ -~]+\n$/);
  const { records, next } = JSON.parse(stdout);
  expect([records.length, records[1001].data, next]).toEqual([1002, "\x1b[2J\x9b", null]);
});

test("a write whose connection breaks is in doubt, and is not sent again", async () => {
  const file = await server.json("GET /v1/files/a");
  const asked = [];
  const breaking = createServer((request, response) => {
    asked.push(request.method);
    request.resume().on("end", () => {
      if (request.method === "GET") response.end(JSON.stringify(file));
      else request.socket.destroy();
    });
  }).listen(0, "127.0.0.1");
  await once(breaking, "listening");
  onTestFinished(() => breaking.close().closeAllConnections());

  const url = `http://127.0.0.1:${breaking.address().port}`;
  const args = [LAUNCHER, "put", "a", "--append", "ID=9", "--url", url];
  const result = await new Promise((resolve) => {
    const env = { ...process.env, KSAM_TOKEN: "any" };
    execFile("node", args, { env }, (error, _, stderr) => resolve({ status: error?.code, stderr }));
  });
  expect(asked).toEqual(["GET", "POST"]);
  expectOneLine(result, "may or may not have been carried out");
});
