/** Postings to accounts: by a job, and by a COBOL program on GnuCOBOL's own indexed file. */
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import type { Run } from "../src/jobs/mod.ts";
import { figure, median, printTable, type Settings, timeMs } from "./report.ts";
import { ratios } from "./rounds.ts";
import { isInstalled, Server } from "./server.ts";

const ACCOUNT = `01 ACCOUNT. 05 ID PIC 9(8). 05 HOLDER PIC X(30).
  05 BALANCE PIC S9(11)V99 COMP-3. 05 POSTED PIC 9(9) COMP-3.`;
const POSTING = "01 POSTING. 05 ID PIC 9(8). 05 AMOUNT PIC S9(7)V99 COMP-3. 05 MEMO PIC X(17).";
const JOB = {
  steps: [
    { name: "rejects", sql: "select id, amount from postings anti join accounts using (id)" },
    {
      name: "posted",
      sql: `select id, balance + amount as balance, posted + n as posted from accounts
        join (select id, sum(amount) as amount, count(*) as n from postings group by id) using (id)
        order by id`,
      into: { file: "accounts", mode: "upsert" },
    },
  ],
};
const POSTINGS_PER_ACCOUNT = 10;
const CHUNK_RECORDS = 5000;
const READ_GAP_MS = 10;

interface Measured {
  importMs: number;
  runMs: number;
  readsMs: number[];
  sqlMib: number;
  serverMib: number;
  /** The accounts' records afterwards. */
  posted: Uint8Array;
}

export async function benchJobs({ records, rounds, folder }: Settings): Promise<void> {
  if (!isInstalled("cobc")) return console.log("\nThe part jobs was left out: it needs cobc.");
  const cwd = Deno.realPathSync(Deno.makeTempDirSync({ dir: folder }));
  const run = (program: string, ...args: string[]): unknown => execFileSync(program, args, { cwd });
  const source = fileURLToPath(new URL("cobol/posting.cob", import.meta.url));
  run("cobc", "-x", "-free", "-O2", source);
  const accounts = records / POSTINGS_PER_ACCOUNT;
  const idOf = (n: number): string => String(n).padStart(8, "0");
  writeRecords(
    `${cwd}/accounts.dat`,
    accounts,
    (n) => `${idOf(n)}${`HOLDER ${n}`.padEnd(30)}${packed(n, 13, "c")}${packed(0, 9, "f")}`,
  );

  const rows = [[
    "Postings",
    "Job, s",
    "COBOL, s",
    "Ratio",
    "Import before, s",
    "Reads meanwhile: median, slowest",
    "Most memory, MiB: SQL, server",
  ]];
  for (const [postings, times] of [[records, rounds], [10 * records, 1]] as const) {
    let state = 1;
    const next = (): number => state = state * 48_271 % 2_147_483_647;
    // About one in a thousand is for an account that does not exist.
    writeRecords(`${cwd}/postings.dat`, postings, () => {
      const [id, cents] = [next() % Math.ceil(accounts * 1.001), next() % 200_000 - 90_000];
      return idOf(id) + packed(cents, 9, cents < 0 ? "d" : "c") + "CARD PAYMENT".padEnd(17);
    });
    const own: Measured[] = [];
    const peerMs: number[] = [];
    for (let round = 0; round < times; round++) {
      run("./posting", "load");
      peerMs.push(await timeMs(() => run("./posting", "post")));
      run("./posting", "unload");
      own.push(await postByJob(cwd, (n) => idOf(n * 7919 % accounts)));
      if (Buffer.compare(own.at(-1)!.posted, readFileSync(`${cwd}/posted.dat`)) !== 0) {
        throw new Error("The job's accounts differ from the COBOL program's.");
      }
    }
    const of = (name: "importMs" | "runMs" | "sqlMib" | "serverMib"): number =>
      median(own.map((each) => each[name]));
    const readsMs = own.flatMap((each) => each.readsMs);
    rows.push([
      figure(postings),
      figure(of("runMs") / 1000),
      figure(median(peerMs) / 1000),
      ratios(own.map(({ runMs }) => runMs), peerMs),
      figure(of("importMs") / 1000),
      `${figure(median(readsMs), " ms")}, ${figure(Math.max(...readsMs), " ms")}`,
      `${figure(of("sqlMib"))}, ${figure(of("serverMib"))}`,
    ]);
  }
  printTable(`Postings to ${figure(accounts)} accounts`, rows);
}

/** The server is started anew before the run, so the run's time has the start of its SQL process. */
async function postByJob(cwd: string, keyOf: (n: number) => string): Promise<Measured> {
  const data = Deno.makeTempDirSync({ dir: cwd });
  await using loader = await Server.ksam(data);
  const common = { codePage: "latin1", dialect: "gnucobol" };
  const key = { fields: ["ID"] };
  await loader.call("POST /v1/files", { name: "accounts", copybook: ACCOUNT, key, ...common });
  await loader.call("POST /v1/files", {
    name: "postings",
    copybook: POSTING,
    key: "sequence",
    ...common,
  });
  await loader.import("accounts", `${cwd}/accounts.dat`, "format=fixed");
  const importMs = await timeMs(() =>
    loader.import("postings", `${cwd}/postings.dat`, "format=fixed")
  );
  await loader.call("PUT /v1/jobs/post", JOB);
  await loader.shadowReady(200);
  await loader.stop();

  await using server = await Server.ksam(data);
  await server.shadowReady();
  let isRunning = true;
  const readsMs: number[] = [];
  const reading = (async (): Promise<void> => {
    for (; isRunning; await setTimeout(READ_GAP_MS)) {
      const line = `GET /v1/files/accounts/records/${keyOf(readsMs.length)}`;
      readsMs.push(await timeMs(() => server.call(line)));
    }
  })();
  const runMs = await timeMs(async () => {
    const { error } = await server.call<Run>("POST /v1/jobs/post/runs?wait=true")
      .finally(() => isRunning = false);
    if (error) throw new Error(error.detail);
  });
  await reading;
  const [sqlMib, serverMib] = [peakMibIn(`${data}/sql`), server.memoryMib("VmHWM")];
  const posted = await (await server.send("GET /v1/files/accounts/export?format=fixed")).bytes();
  await server.stop();
  Deno.removeSync(data, { recursive: true });
  return { importMs, runMs, readsMs, sqlMib, serverMib, posted };
}

/** The most memory that the process has had which works in a folder. */
function peakMibIn(folder: string): number {
  const pid = readdirSync("/proc").find((pid) => {
    try {
      return readlinkSync(`/proc/${pid}/cwd`).startsWith(folder);
    } catch {
      return false;
    }
  });
  return Number(readFileSync(`/proc/${pid}/status`, "utf8").match(/VmHWM:\s+(\d+)/)![1]) / 1024;
}

/** A packed number, as the Latin-1 text of its bytes. */
function packed(value: number, digits: number, sign: string): string {
  return Buffer.from(String(Math.abs(value)).padStart(digits, "0") + sign, "hex").toString(
    "latin1",
  );
}

function writeRecords(path: string, count: number, recordOf: (n: number) => string): void {
  for (let first = 0; first < count; first += CHUNK_RECORDS) {
    const length = Math.min(CHUNK_RECORDS, count - first);
    const text = Array.from({ length }, (_, i) => recordOf(first + i)).join("");
    Deno.writeFileSync(path, Buffer.from(text, "latin1"), { append: first > 0 });
  }
}
