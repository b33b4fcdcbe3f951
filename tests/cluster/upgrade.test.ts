/** A cluster's database, as each release left it, is all that a new node needs. */
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { SCHEMA_VERSION } from "../../src/cluster/database/schema.ts";
import { TestCluster, usePostgres } from "./support/cluster.ts";

const postgres = usePostgres();
const VERSIONS = Array.from({ length: SCHEMA_VERSION }, (_, i) => i + 1);

test.each(VERSIONS)("tables of version %i are served whole, and written on", async (version) => {
  const kept = readFileSync(new URL(`../upgrade/cluster-${version}.json.gz`, import.meta.url));
  const { dump, replies } = JSON.parse(gunzipSync(kept));
  const cluster = await TestCluster.on(postgres());
  await cluster.sql(`set role ksam; ${dump}`);
  // By this machine's clock, the end of the last lease could still be to come.
  await cluster.sql("update ksam.head set lease_until = '-infinity'");

  const first = await cluster.add();
  expect(Object.keys(replies)).toContain("/v1/files/in-log/records");
  for (const [path, reply] of Object.entries(replies)) {
    expect(await first.json(`GET ${path}`), path).toMatchObject(reply);
  }
  await first.must("PUT /v1/files/in-snapshot/records/new", { data: "since" });
  await cluster.add();
  expect((await cluster.expectAlike())["in-snapshot"].text).toContain("since");
});
