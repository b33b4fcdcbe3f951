/**
 * Writes a dump of a small cluster's database into tests/upgrade, with what its node answered.
 * Later releases must serve all of it, so this never replaces one. It needs PostgreSQL.
 */
import { existsSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { Postgres } from "../bench/postgres.ts";
import { Server } from "../bench/server.ts";
import { SCHEMA_VERSION } from "../src/cluster/database/schema.ts";

const target = `${import.meta.dirname}/../tests/upgrade/cluster-${SCHEMA_VERSION}.json.gz`;
if (existsSync(target)) {
  console.error(`Version ${SCHEMA_VERSION} of the tables has its dump already, and must keep it.`);
  Deno.exit(1);
}

/** Leaves a staged image, a record's change, and a user. */
async function addFile(node: Server, name: string): Promise<void> {
  const lines = Array.from({ length: 50 }, (_, i) => JSON.stringify({ key: `k${i}`, data: name }));
  await node.call("POST /v1/files", { name, blockSize: 1024 });
  await node.send(`POST /v1/files/${name}/import?format=ndjson&mode=replace`, lines.join("\n"));
  await node.call(`PUT /v1/files/${name}/records/k7`, { data: "changed" });
  await node.call("POST /v1/users", { name: `${name}-clerk`, role: "writer", files: [name] });
}

const directory = Deno.makeTempDirSync();
await using postgres = await Postgres.create();
const database = await postgres.newDatabase();
const replies: Record<string, unknown> = {};
{
  await using lone = await Server.ksam(directory);
  await addFile(lone, "in-snapshot");
}
{
  await using node = await Server.ksam(directory, "--cluster", postgres.url(database));
  while (!(await postgres.query(database, "table ksam.head"))[0]!.snapshot) await setTimeout(100);
  await addFile(node, "in-log");
  await node.call("PUT /v1/jobs/count", {
    steps: [{ name: "counted", sql: 'select count(*) from "in-log"' }],
  });
  await node.call("POST /v1/jobs/count/runs?wait=true");
  const paths = ["in-snapshot", "in-log"].flatMap((name) => [
    `files/${name}/records`,
    `audit?file=${name}`,
  ]);
  for (const path of ["files", "users", "jobs/count", ...paths]) {
    replies[`/v1/${path}`] = await node.call(`GET /v1/${path}`);
  }
}
Deno.removeSync(directory, { recursive: true });

const kept = new Blob([JSON.stringify({ dump: await postgres.dump(database), replies })]).stream();
await Deno.writeFile(target, kept.pipeThrough(new CompressionStream("gzip")));
