/** SQL as a user meets its limits, on a server that the launcher has started. */
import { existsSync, readdirSync, readFileSync, readlinkSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import { serve, tempFolder } from "../support/server-process.ts";
import { ENDLESS } from "./support.ts";

const cwd = Deno.realPathSync(tempFolder());
const SECRET = "made-up-secret";
Deno.writeTextFileSync(`${cwd}/private.csv`, `a\n${SECRET}\n`);
let requests = 0;
const mock = Deno.serve(
  { hostname: "127.0.0.1", port: 0, onListen() {} },
  () => (requests++, new Response("a\n1\n")),
);
afterAll(() => mock.shutdown());
const MOCK = `http://127.0.0.1:${mock.addr.port}`;

const args = ["--data", "my,data", "--sql-memory-mib", "64", "--sql-disk-mib", "150"];
const server = await serve(cwd, { args, env: { KSAM_PRIVATE: SECRET } });
const sql = (sql, format = "json") => server.json(`POST /v1/sql?format=${format}`, { sql });
const onLinux = test.runIf(Deno.build.os === "linux");

/** The SQL processes of this test, which work in its data directory. */
function sqlProcesses(folder = cwd) {
  return readdirSync("/proc").filter((pid) => {
    try {
      return /^\d+$/.test(pid) &&
        readlinkSync(`/proc/${pid}/cwd`).startsWith(`${folder}/my,data/sql`);
    } catch {
      return false;
    }
  });
}
const soon = (get) => expect.poll(get, { timeout: 60_000 });

onLinux(
  "the server never loads DuckDB, and its SQL process has none of its variables",
  async () => {
    expect(sqlProcesses()).toEqual([]);
    expect((await sql("select 1")).rows).toEqual([[1]]);
    const [pid] = sqlProcesses();
    const parent = readFileSync(`/proc/${pid}/status`, "utf8").match(/PPid:\s*(\d+)/)[1];
    expect(readFileSync(`/proc/${pid}/maps`, "utf8")).toContain("libduckdb");
    expect(readFileSync(`/proc/${parent}/maps`, "utf8")).not.toContain("duckdb");
    expect(readFileSync(`/proc/${pid}/environ`, "utf8")).not.toContain(SECRET);
  },
);

test.each([
  `from read_csv('${cwd}/private.csv')`,
  `select (select content from main.READ_TEXT('${cwd}/private.csv'))`,
  `from '${cwd}/private.csv'`,
  `from glob('${cwd}/*')`,
  `from read_csv('${MOCK}/a.csv')`,
  `from '${MOCK}/a.csv'`,
  `from query('from read_csv(''${cwd}/private.csv'')')`,
  `copy (select 1) to '${cwd}/written.csv'`,
  `attach '${cwd}/written.csv'`,
  `install httpfs from '${MOCK}'`,
  "load httpfs",
  "set enable_external_access = true",
  "pragma database_list",
  "explain analyze select 1",
  `select 1; copy (select 1) to '${cwd}/written.csv'`,
  "select 1; select 2",
  "select getenv('KSAM_PRIVATE')",
  "select current_setting('temp_directory')",
  "from duckdb_settings()",
  "from duckdb_databases",
  "from information_schema.tables",
  "show tables",
])("%s is refused", async (statement) => {
  const { status, text } = await server.api("POST /v1/sql", { sql: statement });
  expect([404, 422]).toContain(status);
  expect([text.includes(SECRET), requests, existsSync(`${cwd}/written.csv`)]).toEqual([
    false,
    0,
    false,
  ]);
});

test("a file that the user may not see is as absent as one that is not there", async () => {
  await server.api("POST /v1/files", { name: "pay" });
  await server.api("PUT /v1/files/pay/records/a", { data: SECRET });
  await server.api("POST /v1/files/pay/generations");
  expect((await sql("select data from pay")).rows).toEqual([[SECRET]]);
  const { token } = await server.json("POST /v1/users", {
    name: "u",
    role: "reader",
    files: ["pub.*"],
  });
  for (const name of ["pay", "pay@0", "file 0", "step 0"]) {
    const reply = await fetch(`${server.url}/v1/sql`, {
      method: "POST",
      headers: { authorization: `Bearer ${token}` },
      body: JSON.stringify({ sql: `from "${name}"` }),
    });
    expect((await reply.json()).detail).toBe(`There is no file named "${name}".`);
  }
});

test("work that is larger than its memory spills, up to its limit of disk", async () => {
  const sorted = (rows) =>
    `select count(*), max(n) from (select row_number() over (order by hash(range)) n from range(${rows}))`;
  expect((await sql(sorted(5e6))).rows).toEqual([[5e6, 5e6]]);
  const { code, detail } = await sql("select repeat('x', 1000) || range from range(1e9)");
  expect([code, detail]).toEqual(["query-too-large", expect.stringContaining("disk")]);
});

test("what cannot spill is ended at its limit of memory", async () => {
  for (const statement of ["select list(range) from range(1e9)", "select len(repeat('x', 2e9))"]) {
    expect((await sql(statement)).detail).toContain("more memory than its limit of 64 MiB");
  }
  expect((await sql("select 1")).rows).toEqual([[1]]);
});

async function startEndless({ api, json }) {
  await api("PUT /v1/jobs/endless", { steps: [{ name: "s", sql: ENDLESS }] });
  const { id } = await json("POST /v1/jobs/endless/runs");
  await soon(async () => (await json(`GET /v1/runs/${id}`)).progress.phase).toBe("computing");
  return id;
}

onLinux("the death of the process fails its run, and nothing else", async () => {
  const id = await startEndless(server);
  for (const pid of sqlProcesses()) Deno.kill(Number(pid), "SIGKILL");
  expect((await server.json(`GET /v1/runs/${id}?wait=true`)).error.code).toBe("query-died");
  expect((await sql("select data from pay")).rows).toEqual([[SECRET]]);
});

onLinux(
  "the process goes with a killed server, and a restart has the runs and a limit of time",
  async () => {
    await server.api("PUT /v1/jobs/short", { steps: [{ name: "s", sql: "select data from pay" }] });
    const short = await server.json("POST /v1/jobs/short/runs?wait=true");
    const id = await startEndless(server);
    const parent =
      readFileSync(`/proc/${sqlProcesses()[0]}/status`, "utf8").match(/PPid:\s*(\d+)/)[1];
    Deno.kill(Number(parent), "SIGKILL");
    await server.exited;
    await soon(sqlProcesses).toEqual([]);

    const again = await serve(cwd, { args: [...args, "--run-seconds", "1"] });
    expect((await again.json(`GET /v1/runs/${id}`)).error.detail).toContain(
      "stopped during the run",
    );
    expect((await again.json(`GET /v1/runs/${short.id}/steps/s`)).rows).toEqual([[SECRET]]);
    expect((await again.json("POST /v1/jobs/endless/runs?wait=true")).error.code).toBe(
      "query-timeout",
    );
    expect(await again.stop()).toBe(0);
    expect(readdirSync(`${cwd}/my,data/sql/work`)).toEqual([]);
  },
);
