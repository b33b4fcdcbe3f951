/**
 * Writes a small data directory of the present format into tests/upgrade, with what the server
 * answered about it. Later releases must open what it wrote, so it never replaces one. Until a
 * format has been released, delete its directory and run this again whenever more is stored.
 */
import { Buffer } from "node:buffer";
import { existsSync, readdirSync, statSync } from "node:fs";
import { saveMembership } from "../src/cluster/directory/membership.ts";
import { Jobs, JOBS_FOLDER } from "../src/jobs/mod.ts";
import { createApp } from "../src/routes/mod.ts";
import { Shadow, SHADOW_FILE } from "../src/shadow/mod.ts";
import { FORMAT_VERSION, RESERVE_FILE } from "../src/store/base/directory.ts";
import { CLUSTER_FILE, startNewHistory, Store } from "../src/store/mod.ts";

const target = `${import.meta.dirname}/../tests/upgrade/format-${FORMAT_VERSION}`;
if (existsSync(`${target}.json.gz`)) {
  console.error(`Format ${FORMAT_VERSION} has its directory already, and must keep it.`);
  Deno.exit(1);
}

const directory = Deno.makeTempDirSync();
const store = await Store.open({ directory, adminToken: "sample" });
const shadow = new Shadow(store, { path: `${directory}/${SHADOW_FILE}` });
const jobs = new Jobs(store, `${directory}/${JOBS_FOLDER}`);

async function call(
  line: string,
  sent?: object | string,
  by = shadow,
): Promise<Record<string, unknown>> {
  const [method, path] = line.split(" ");
  const response = await createApp({
    store,
    shadow: by,
    jobs,
    stopping: new AbortController().signal,
  })
    .request(path!, {
      method,
      headers: {
        authorization: "Bearer sample",
        "content-type": "application/json",
        // These leave receipts, both in a checkpoint's list and in the journal alone.
        .../^(PUT|POST) .*\/records\b/.test(line) && { "idempotency-key": crypto.randomUUID() },
      },
      body: typeof sent === "object" ? JSON.stringify(sent) : sent,
    });
  if (!response.ok) throw new Error(`${line}: ${await response.text()}`);
  return response.status === 204 ? {} : await response.json();
}

const line = (key: string, length: number): string =>
  JSON.stringify({ key, data: key.repeat(length).slice(0, length) });
const screen = (...lines: string[]): Promise<unknown> =>
  call("POST /v1/compat/terminals/desk/screen", { screen: lines });

// What a checkpoint and the shadow have seen.
await call("POST /v1/compat/demo");
await call("PUT /v1/compat/terminals/desk", {
  type: "service-center",
  campus: "OSC",
  date: "2026-03-02",
});
await call("PUT /v1/compat/tables/activity-mfts", { entries: { 272: ["30"] } });
await call("PUT /v1/compat/tables/pbc-egcs", {
  entries: { 295: ["5400"] },
  madeUp: true,
  complete: true,
});
await screen("AM424 64 295 00000 5400 30 12", "000-10-0001  ADAM 201612 272");
await screen("TSCLS 000-10-0002 30201612");
await call("PATCH /v1/files/demo.customers", { indexes: ["STATE"] });
await call("PUT /v1/files/demo.customers/rules", {
  rules: [{ kind: "range", field: "BALANCE", min: 0 }],
});
await call("POST /v1/files", { name: "draft", blockSize: 1024, maxDataLength: 32_767 });
await call(
  "POST /v1/files/draft/import?format=ndjson",
  [line("a", 255), line("b", 256), line("c", 32_767), line("d", 5000)].join("\n"),
);
await call(
  "POST /v1/files/draft/import?format=ndjson&mode=upsert",
  [line("b", 700), line("e", 0)].join("\n"),
);
await call("PATCH /v1/files/draft", { name: "long" });
await call("POST /v1/files", { name: "gone", codePage: "cp037" });
await call("PUT /v1/files/gone/records/A", { data: "history" });
await call("DELETE /v1/files/gone");
await call("POST /v1/files", {
  name: "notes.txt",
  key: "sequence",
  attributes: { recordFormat: "stream-lf" },
});
const part = (number: number): string =>
  JSON.stringify({
    ID: number,
    BIN: `B${number % 3}`,
    NOTE: `${number * number}`.repeat(60).slice(0, 240),
  });
await call("POST /v1/files", {
  name: "parts",
  copybook: "01 R. 05 ID PIC 9(4). 05 BIN PIC XX. 05 NOTE PIC X(240).",
  codePage: "cp037",
  key: { fields: ["ID"] },
  blockSize: 1024,
  volumeBlocks: 16,
  compression: "fields",
  alternateKeys: [{ name: "bin", fields: ["BIN"], duplicates: true }],
  attributes: { secondaryKeys: [{ alternateKey: "bin", keyName: "Bin", changes: false }] },
});
await call(
  "POST /v1/files/parts/import?format=ndjson",
  Array.from({ length: 200 }, (_, i) => part(2 * i)).join("\n"),
);
// So small an import is a transaction with a note.
await call("POST /v1/files/parts/import?format=ndjson", part(400));
await call("PATCH /v1/files/parts", {
  alternateKeys: [{ name: "bin", fields: ["BIN"], duplicates: true }, {
    name: "note",
    fields: ["NOTE"],
  }],
});
await call("POST /v1/files", {
  name: "typed",
  key: "sequence",
  codePage: "latin1",
  dialect: "gnucobol",
  decimalPoint: "comma",
  copybook: "01 DTL. 05 T PIC X. COPY AMOUNTS. 01 TRL. 05 T PIC X. 05 N PIC 9(4) COMP-5.",
  members: { AMOUNTS: "05 OCCURS 2. 10 AMT PIC -9,9." },
  recordTypes: [{ field: "T", views: { D: "DTL", T: "TRL" } }],
});
await call("POST /v1/files/typed/records", { fields: { DTL: { AMT: ["-1.5", "2.0"] } } });
await call("POST /v1/files/typed/records", { fields: { TRL: { N: 1 } } });
await call("POST /v1/files", { name: "master", keepGenerations: 5 });
await call("PUT /v1/files/master/records/A", { data: "first" });
await call("POST /v1/files/master/generations");
await call("POST /v1/files/master/redefine", {
  definition: { codePage: "cp037" },
  convert: "fields",
});
await call("PUT /v1/files/master/records/A", { data: "second" });
await call(`POST /v1/audit/${store.durableSeq}/undo`);
await call("POST /v1/files/master/generations", { asOf: store.durableSeq - 2 });
await call("DELETE /v1/files/master/generations/1");
await call("POST /v1/files/master/restore", { generation: 2 });
await call("PATCH /v1/files/master", { readOnly: true, retainUntil: "2999-01-01" });
await call("PUT /v1/jobs/copy", {
  steps: [{
    name: "copied",
    sql: "select key, data from master",
    into: { file: "copied", mode: "upsert", definition: { keepGenerations: 1 } },
  }],
});
await call("GET /v1/audit");
await shadow.close();

// What only the journal has.
const { token } = await call("POST /v1/users", {
  name: "clerk",
  role: "writer",
  files: ["demo.*"],
});
await call("POST /v1/users", { name: "left", role: "reader" });
await call("PATCH /v1/users/left", { expires: "2999-01-01" });
await call("POST /v1/users/left/token");
await call("DELETE /v1/users/left");
await call("POST /v1/users", { name: "guest", role: "reader", expires: "2999-01-01" });
for (let id = 13; id < 60; id += 2) {
  await call("POST /v1/files/parts/records", { fields: JSON.parse(part(id)) });
}
await call("POST /v1/files/notes.txt/records?encoding=hex", { data: "00ff0a" });
await call("PATCH /v1/files/demo.customers/records/1", { fields: { BALANCE: "-919.00" } });
await call("POST /v1/transactions", {
  operations: [{ op: "delete", file: "long", key: "d" }, {
    op: "put",
    file: "long",
    ...JSON.parse(line("f", 900)),
  }],
});
await screen(
  "TSCHG 00-1000001   06 201612   I S",
  "000-10-0001  30 201612",
  "05-11111111$2500T3.5,",
);

await call("PUT /v1/jobs/gone", { steps: [{ name: "one", sql: "select 1" }] });
await call("DELETE /v1/jobs/gone");
for (const _ of ["creates", "rewrites"]) {
  // A run is forgotten after a day, so only what it did to the catalog is kept here.
  const { id, status } = await call("POST /v1/jobs/copy/runs?wait=true");
  if (status !== "succeeded") throw new Error(`The run has ${status}.`);
  await call(`DELETE /v1/runs/${id}`);
}
await jobs.close();

await startNewHistory(store);

// The reserve holds no data, and a start makes it anew.
const paths = readdirSync(directory, { recursive: true, encoding: "utf8" }).filter((path) =>
  path !== RESERVE_FILE && statSync(`${directory}/${path}`).isFile()
);
const files = Object.fromEntries(
  paths.map((
    path,
  ) => [path, Buffer.from(Deno.readFileSync(`${directory}/${path}`)).toString("base64")]),
);

const witness = new Shadow(store, {
  path: `${Deno.makeTempDirSync({ dir: directory })}/${SHADOW_FILE}`,
});
const replies: Record<string, unknown> = {};
for (
  const path of [
    "files",
    "users",
    "jobs/copy",
    "audit?limit=1000",
    "files/parts/records?by=bin&limit=1000",
    "files/master/generations",
    "files/master@3/records",
    "files/demo.customers/rules",
    "files/demo.customers/violations",
    "compat/terminals/desk",
    "compat/tables/activity-mfts",
    "compat/tables/pbc-egcs",
    "compat/scenario",
    "compat/accounts/000-10-0001",
    ...store.files().map(({ name }) => `files/${name}/records?encoding=hex`),
  ]
) replies[`/v1/${path}`] = await call(`GET /v1/${path}`, undefined, witness);
await witness.close();
await store.close();

// With this file the directory is a node's. It is kept apart, since a lone server would remove it.
await saveMembership(directory, {
  cluster: "sample",
  node: "first",
  term: { epoch: 0, id: "sample" },
});
const membership = Deno.readTextFileSync(`${directory}/${CLUSTER_FILE}`);
Deno.removeSync(directory, { recursive: true });

const kept = new Blob([JSON.stringify({ files, membership, token, replies })]).stream();
await Deno.writeFile(`${target}.json.gz`, kept.pipeThrough(new CompressionStream("gzip")));
