/** How a directory comes into a cluster, keeps up with it, and leaves it. */
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { PASSWORD } from "../../bench/postgres.ts";
import { expectOneLine, ksam, tempFolder } from "../support/server-process.ts";
import { CURRENT, eventually, TestCluster, usePostgres } from "./support/cluster.ts";

const postgres = usePostgres();

const LAYOUT = {
  copybook:
    "01 R. 05 ID PIC 9(5). 05 TOWN PIC X(40). 05 AMOUNT PIC S9(7)V99 COMP-3. 05 TAG PIC X(24).",
  codePage: "cp037",
  key: { fields: ["ID"] },
};
const tagOf = (n) => createHash("sha256").update(`${n}`).digest("base64url").slice(0, 24);
const fieldsOf = (ID) => ({
  ID,
  TOWN: ["AYR", "BATH"][ID % 2],
  AMOUNT: `${ID}.25`,
  TAG: tagOf(ID),
});
const rows = (from, count) =>
  Array.from({ length: count }, (_, i) => JSON.stringify(fieldsOf(from + i))).join("\n");

/** Each file's digest and time of change. */
function stateOf(folder) {
  return readdirSync(folder, { recursive: true }).sort().map((name) => {
    const stats = statSync(`${folder}/${name}`);
    return [name, stats.mtimeMs, stats.isFile() && tagOf(readFileSync(`${folder}/${name}`))];
  });
}

/** Work of every kind, on files whose names end in `n`. */
async function doEverything(node, n) {
  const packed = `/v1/files/packed${n}`;
  const storage = { compression: "fields", blockSize: 1024, volumeBlocks: 16 };
  await node.must("POST /v1/files", { ...LAYOUT, ...storage, name: `packed${n}` });
  await node.must(`POST ${packed}/import?format=ndjson`, rows(0, 1500));
  await node.must(`POST ${packed}/generations`, {});
  await node.must(`POST ${packed}/import?format=ndjson&mode=upsert`, rows(1400, 200));
  const operations = Array.from(
    { length: 600 },
    (_, i) => ({ op: "insert", file: `packed${n}`, fields: fieldsOf(2000 + i) }),
  );
  await node.must("POST /v1/transactions", { operations });
  // This event keeps the volumes that each node has made for itself.
  await node.must(`PATCH ${packed}`, { alternateKeys: [{ name: "tag", fields: ["TAG"] }] });

  const into = { file: `doubled${n}`, mode: "insert", definition: LAYOUT };
  const sql = `select ID, TOWN, AMOUNT * 2 as AMOUNT, TAG from packed${n} where ID < 10`;
  await node.must(`PUT /v1/jobs/double${n}`, { steps: [{ name: "out", sql, into }] });
  await eventually("the run succeeds", async () => {
    await node.ask(`POST /v1/jobs/double${n}/runs?wait=true`, {});
    return (await node.ask(`GET /v1/files/doubled${n}`, undefined, CURRENT)).status === 200;
  });

  await node.must("POST /v1/compat/demo", {});
  const { examples } = await node.json("GET /v1/compat/examples");
  const { screen } = examples[0];
  const { text } = await node.must(`POST /v1/compat/terminals/T${n}/screen`, { screen });
  expect(text).toContain("REQUEST COMPLETE");
  return (await node.json("POST /v1/users", { name: `clerk${n}`, role: "reader" })).token;
}

test("all kinds of work reach a node that joins later, by the snapshot and by the log", async () => {
  const cluster = await TestCluster.on(postgres());
  const first = await (await cluster.newNode()).start({ alone: true });
  expect(await first.status()).toMatchObject({ role: "alone", epoch: 0, leader: null, nodes: [] });
  const tokens = [await doEverything(first, 1)];
  await first.stop();
  await first.start();
  await eventually("a snapshot", async () => (await cluster.sql("table ksam.head"))[0].snapshot);
  tokens.push(await doEverything(first, 2));

  const late = await cluster.add();
  const files = await cluster.expectAlike();
  const trailOf = async (node, query) =>
    (await node.json(`GET /v1/audit?${query}&limit=1000`, undefined, CURRENT)).entries;
  for (const n of [1, 2]) {
    const described = await late.json(`GET /v1/files/packed${n}`);
    expect(described).toEqual(await first.json(`GET /v1/files/packed${n}`));
    expect(described).toMatchObject({ records: 2200, definition: { compression: "fields" } });
    expect(described.volumes).toBeGreaterThan(2);
    expect(files[`packed${n}@1`].text.trimEnd().split("\n")).toHaveLength(1500);
    expect((await late.json(`GET /v1/files/packed${n}/records/${tagOf(2599)}?by=tag`)).fields.ID)
      .toBe(2599);
    expect((await late.json(`GET /v1/jobs/double${n}`)).steps).toHaveLength(1);
    expect((await late.json(`GET /v1/files/doubled${n}/records/3`)).fields.AMOUNT).toBe("6.50");
    const history = await trailOf(late, `file=packed${n}&key=1450`);
    expect(history).toHaveLength(1);
    expect(history).toEqual(await trailOf(first, `file=packed${n}&key=1450`));
    expect(await late.json(`GET /v1/compat/terminals/T${n}`))
      .toEqual(await first.json(`GET /v1/compat/terminals/T${n}`));
    const authorization = `Bearer ${tokens[n - 1]}`;
    expect((await late.json("GET /v1/me", undefined, { authorization })).name).toBe(`clerk${n}`);
  }
  const counted = await late.json("POST /v1/sql", { sql: "select count(*) from packed2" });
  expect(counted.rows).toEqual([[2200]]);

  // The newcomer can lead with all of it.
  await first.stop();
  await late.must("POST /v1/files/packed2/restore", { generation: 1 });
  await late.must("DELETE /v1/files/packed1");
  await first.start();
  expect((await cluster.expectAlike()).packed2.text).toBe(files["packed2@1"].text);
});

test("snapshots bound the log, and mend a node that is far behind or damaged", async () => {
  const cluster = await TestCluster.on(postgres());
  const [first, second] = await cluster.grow(2, { args: ["--cluster-log-mib", "1"] });
  await first.must("POST /v1/files", { name: "big", maxDataLength: 30_000 });
  // One frame that is several reads long.
  const fill = (text, count) => ({
    operations: Array.from(
      { length: count },
      (_, i) => ({ op: "put", file: "big", key: `${i}`, data: text.padEnd(30_000, "-") }),
    ),
  });
  // With its receipt, which has the reply, it takes twice its records' size.
  await first.must("POST /v1/transactions", fill("first", 75));
  const { headers } = await second.must("GET /v1/files/big/records/74", undefined, CURRENT);
  const position = Number(headers.get("ksam-position"));
  await second.stop();

  let round = 0;
  const [head] = await eventually("the log is pruned", async () => {
    const heads = await cluster.sql(
      `select *, (select min(position) from ksam.frames) as lowest,
         (select count(distinct parcel) from ksam.chunks) as parcels from ksam.head`,
    );
    const [{ floor, lowest, parcels }] = heads;
    if (+floor > position + 1e5 && +(lowest ?? floor) >= +floor && +parcels === 1) return heads;
    const [{ grown }] = await cluster.sql(
      "select position - snapshot_position > snapshot_bytes as grown from ksam.head",
    );
    if (!grown) await first.must("POST /v1/transactions", fill(`${round++}`, 40));
  });
  expect(head.snapshot).toMatch(/^snapshot/);
  await second.start();
  expect(second.printed()).toContain("no longer reaches back");
  await cluster.expectAlike();

  await second.stop();
  const image = `${second.data}/files/big.ksam`;
  writeFileSync(image, readFileSync(image).fill(7, 100, 200));
  await first.must("PUT /v1/files/big/records/0", { data: "last" });
  await second.start();
  expect((await second.json("GET /v1/files/big/records/0", undefined, CURRENT)).data).toBe("last");
  expect(second.printed()).toContain("is damaged");
  await cluster.expectAlike();
});

test("a directory with another history is refused untouched", async () => {
  const cluster = await TestCluster.on(postgres());
  const [first, second, third] = await cluster.grow(3);
  const refuses = async (node, message) => {
    const before = stateOf(node.data);
    await expect(node.start()).rejects.toThrow(message);
    expect(stateOf(node.data)).toEqual(before);
  };
  await first.must("POST /v1/files", { name: "a" });
  await first.must("PUT /v1/files/a/records/k", { data: "shared" });

  const restored = await cluster.newNode();
  writeFileSync(
    `${restored.folder}/all.tar`,
    (await second.must("GET /v1/backup", undefined, CURRENT)).bytes,
  );
  expect(ksam(["restore", "all.tar"], { cwd: restored.folder }).status).toBe(0);
  await refuses(restored, "holds another history");

  // A node that is taken out runs alone with what it had, and cannot come back.
  await third.must("GET /v1/files/a/records/k", undefined, CURRENT);
  const { id } = (await third.status()).nodes.find(({ url }) => url === third.url);
  await third.stop();
  await third.start({ alone: true });
  expect((await third.status()).role).toBe("alone");
  expect((await third.json("GET /v1/files/a/records/k")).data).toBe("shared");
  await third.must("PUT /v1/files/a/records/k", { data: "own" });
  await third.stop();
  await refuses(third, "holds another history");
  await eventually(
    "it is forgotten",
    async () => (await first.ask(`DELETE /v1/cluster/nodes/${id}`)).status === 204,
  );
  const { nodes } = await first.json("GET /v1/cluster");
  expect(nodes.map(({ url }) => url)).toEqual([first.url, second.url].sort());
  const own = nodes.find(({ url }) => url === first.url);
  expect((await first.ask(`DELETE /v1/cluster/nodes/${own.id}`)).body.code).toBe("node-is-up");
  expect((await first.json("GET /v1/files/a/records/k")).data).toBe("shared");

  // A mistyped database does not split the cluster in two.
  await second.stop();
  const { database } = cluster;
  cluster.database = await postgres().newDatabase();
  await refuses(second, "holds none");
  cluster.database = database;

  // The database loses its last commits, as in a failover to a standby that lagged.
  await first.stop();
  await cluster.sql(
    `with gone as (
       delete from ksam.frames where position = (select max(position) from ksam.frames) returning *),
     terms as (delete from ksam.terms where start > (select position from gone))
     update ksam.head set position = (select position from gone)`,
  );
  await expect(first.start()).rejects.toThrow("PostgreSQL may have lost commits");
});

test("a wrong URL gets one line, which never has the password", () => {
  const good = postgres().url("absent");
  const { port } = postgres();
  const wrong = [
    [["--cluster", good], 'database "absent" does not exist'],
    [["--cluster", postgres().url("postgres")], "permission denied"],
    [["--cluster", good.replace("@127", "x@127")], "password authentication failed"],
    [["--cluster", `postgres://ksam:${PASSWORD}@127.0.0.1:${port}/absent`], "percent-encoded"],
    [["--cluster", `${good}?sslmode=require`], "does not support SSL"],
    [["--cluster", ""], "cannot be empty"],
    [[`--clutser=${good}`], "unknown option"],
    [["--cluster", good, "--advertise", "10.0.0.1"], "such as http://"],
  ];
  for (const [args, cause] of wrong) {
    const result = ksam(["serve", "--port", "0", ...args], { cwd: tempFolder() });
    expectOneLine(result, cause);
    expect(result.stdout + result.stderr).not.toContain("sesame");
  }
});
