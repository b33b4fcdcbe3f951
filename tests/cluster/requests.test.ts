/** What a client gets from a follower, and across a change of leader. */
import { once } from "node:events";
import { request } from "node:http";
import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { placeOf } from "../../src/cluster/front/places.ts";
import { ROUTE_GROUPS } from "../../src/routes/groups.ts";
import { connectSocket } from "../dap/client.ts";
import { assertMatches, openApi } from "../support/api.ts";
import { CURRENT, eventually, TestCluster, TOKEN, usePostgres } from "./support/cluster.ts";

const postgres = usePostgres();
const bearing = (token) => ({ authorization: `Bearer ${token}` });

/** Runs `work` again if a busy machine has changed the leader under it. */
async function inOneTerm(cluster, work) {
  const epochNow = async () => (await cluster.sql("select epoch from ksam.head"))[0].epoch;
  for (let round = 1;; round++) {
    const epoch = await epochNow();
    try {
      return await work(...await cluster.ranked(), round);
    } catch (error) {
      if (round === 4 || await epochNow() === epoch) throw error;
    }
  }
}

test("the routes that a follower serves itself, though they are no GETs", () => {
  const routes = Object.values(ROUTE_GROUPS).flat();
  const pathsAt = (place, isGet) =>
    routes.filter((route) => placeOf(route) === place && (route.method === "GET") === isGet)
      .map(({ path }) => path);
  expect(pathsAt("copy", false)).toHaveLength(10);
  expect(pathsAt("leader", true)).toEqual(expect.arrayContaining(
    ["/v1/cursors/{id}", "/v1/locks", "/v1/dap", "/v1/cobol", "/v1/runs/{id}"],
  ));
});

test("a follower takes any request", async () => {
  const cluster = await TestCluster.on(postgres());
  await cluster.add();
  const second = await cluster.add({ env: { KSAM_ADMIN_TOKEN: "second-token" } });

  await inOneTerm(cluster, async (leader, follower, round) => {
    const name = `f${round}`;
    const file = `/v1/files/${name}`;
    const created = await follower.must("POST /v1/files", { name, maxDataLength: 500 });
    expect([created.status, created.headers.get("location")]).toEqual([201, file]);

    // A write carries its user, and can be read at once where it was sent.
    const { token } = await leader.json("POST /v1/users", {
      name: `clerk${round}`,
      role: "writer",
    });
    const written = await follower.must(`PUT ${file}/records/k`, { data: "1" }, bearing(token));
    expect((await follower.json(`GET ${file}/records/k`)).data).toBe("1");
    expect((await follower.json(`GET /v1/audit?file=${name}&key=k`)).entries)
      .toMatchObject([{ user: `clerk${round}`, via: "rest" }]);
    expect((await follower.ask(`DELETE ${file}`, undefined, bearing(token))).status).toBe(403);
    expect((await follower.ask(`DELETE ${file}`, undefined, bearing("none"))).status).toBe(401);

    // A node that serves no reads answers writes before it has them, and its next read waits.
    for (let count = 0; count < 100; count++) {
      await follower.must(`PUT ${file}/records/k`, { data: `${count}` });
    }
    expect((await follower.json(`GET ${file}/records/k`)).data).toBe("99");

    const position = Number(written.headers.get("ksam-position"));
    const statusAt = async (wanted) =>
      (await follower.ask(`GET ${file}`, undefined, { "ksam-position": `${wanted}` })).status;
    expect(await Promise.all([position, "current", position + 1e9, "soon"].map(statusAt)))
      .toEqual([200, 200, 400, 400]);

    // A key is passed on as it was sent.
    for (const key of ["..", "%2E", "a\\..\\b"]) {
      const options = { method: "PUT", path: `${file}/records/${key}`, headers: bearing(TOKEN) };
      const [reply] = await once(request(follower.url, options).end('{"data":""}'), "response");
      expect(reply.resume().statusCode).toBe(201);
    }
    expect((await leader.json(`GET ${file}/records?encoding=hex`)).records.map(({ key }) => key))
      .toEqual(["2e", "2e2e", "615c2e2e5c62", "6b"]);

    // Large bodies and replies stream, and a refusal may come before its body is all sent.
    const data = "x".repeat(500);
    const lines = Array.from({ length: 3000 }, (_, i) => JSON.stringify({ key: `n${i}`, data }));
    await follower.must(`POST ${file}/import?format=ndjson`, lines.join("\n"));
    expect((await follower.json(`GET ${file}`)).records).toBe(3004);
    const chunked = await fetch(`${follower.url}${file}/import?format=ndjson&mode=upsert`, {
      method: "POST",
      headers: bearing(TOKEN),
      body: ReadableStream.from(
        lines.slice(0, 300).map((line) => new TextEncoder().encode(`${line}\n`)),
      ),
    });
    expect([chunked.status, await chunked.text()]).toEqual([200, expect.stringContaining("300")]);
    const astray = await follower.send(
      "POST /v1/files/none/import?format=ndjson",
      lines.join("\n"),
    );
    expect(astray.status).toBe(404);
    const operations = lines.slice(0, 1000).map((_, i) => ({
      op: "check",
      file: name,
      key: `n${i}`,
    }));
    expect((await follower.json("POST /v1/transactions", { operations })).results).toHaveLength(
      1000,
    );

    // The same key gets the same reply from any node.
    const insert = (node) =>
      node.must(`POST ${file}/records`, { key: "once", data: "" }, { "idempotency-key": name });
    await insert(follower);
    expect((await insert(leader)).headers.get("idempotent-replayed")).toBe("true");

    // Cursors and locks are the leader's, through whichever node.
    const cursor = await follower.json(`POST ${file}/cursors`, {});
    expect((await leader.must(`POST /v1/cursors/${cursor.id}/next`, {})).text).toContain('"Lg"');
    expect((await follower.must(`POST /v1/cursors/${cursor.id}/next`, {})).text).toContain('"Li4"');
    await follower.must(`GET ${file}/records/k?cursor=${cursor.id}`);
    expect((await leader.must(`POST /v1/cursors/${cursor.id}/next`, {})).text).toContain('"n0"');
    const lock = await follower.json(`POST ${file}/locks`, { keys: ["k"], leaseSeconds: 600 });
    expect((await follower.json("GET /v1/locks")).locks).toMatchObject([{ id: lock.id }]);
    await follower.must(`PUT ${file}/records/k`, { data: "2" }, { "lock-token": lock.id });
    await follower.must(`DELETE /v1/locks/${lock.id}`);

    // A follower's own download is audited, and is of one moment whatever comes meanwhile.
    const download = await fetch(`${follower.url}${file}/export?format=ndjson`, {
      headers: bearing(token),
    });
    await leader.must(`POST ${file}/import?format=ndjson&mode=replace`, lines[0]);
    expect((await follower.json(`GET ${file}`, undefined, CURRENT)).records).toBe(1);
    expect((await download.text()).trimEnd().split("\n")).toHaveLength(3005);
    const notes = await eventually("the note", async () => {
      const { entries } = await leader.json(`GET /v1/audit?file=${name}&op=export`);
      return entries.length > 0 && entries;
    });
    expect(notes).toMatchObject([{ user: `clerk${round}` }]);

    const link = await (await connectSocket(follower.url, TOKEN)).configure(512);
    await link.create(`dap${round}`);
    await link.talk("> 08 00 00 'relayed'\n< success\n> 07 00 01\n< response");
    expect((await leader.json(`GET /v1/files/dap${round}/records`)).records)
      .toMatchObject([{ data: "relayed" }]);
    link.socket.send("no interrupt");
    expect(await link.closed).toEqual({ code: 1008, reason: expect.stringContaining("HEX") });
    await expect(connectSocket(follower.url, TOKEN, "?wrong=1")).rejects.toThrow("400");

    const status = await eventually("no lag", async () => {
      const { body } = await follower.must("GET /v1/cluster");
      return body.nodes.every(({ lag, up }) => lag === 0 && up) && body;
    });
    const { schema } = openApi.paths["/v1/cluster"].get.responses[200].content["application/json"];
    assertMatches(schema, status, "the status");
    expect(status).toMatchObject({ role: "follower", leader: leader.url });
    expect(Object.fromEntries(status.nodes.map(({ url, role }) => [url, role])))
      .toEqual({ [leader.url]: "leader", [follower.url]: "follower" });
    expect((await leader.must("GET /metrics")).text.split("\n")).toEqual(expect.arrayContaining([
      "ksam_cluster_leader 1",
      `ksam_cluster_epoch ${status.epoch}`,
      `ksam_cluster_node_lag_bytes{node="${leader.url}"} 0`,
    ]));
  });

  // Each node's admin token works on the other, and so does the token of a sign-in link.
  const code = second.printed().match(/#code=(\S+)/)[1];
  const { token } = await second.json("POST /sign-in", { code });
  for (const each of [token, "second-token"]) {
    expect((await cluster.nodes[0].json("GET /v1/me", undefined, bearing(each))).name).toBe(
      "admin",
    );
  }
});

test("a follower that is cut off says 503, and a revoked token does not live on", async () => {
  const cluster = await TestCluster.on(postgres());
  await cluster.grow(2);
  const [leader, follower] = await cluster.ranked();
  await leader.must("POST /v1/files", { name: "a" });
  const { token } = await leader.json("POST /v1/users", { name: "boss", role: "admin" });
  await follower.must("GET /v1/files/a", undefined, bearing(token));
  const feed = await eventually("a feed", async () => {
    const response = await fetch(`${follower.url}/v1/changes`, { headers: bearing(token) });
    return response.ok
      ? response.body.pipeThrough(new TextDecoderStream()).getReader()
      : await response.body.cancel();
  });
  await leader.must("PUT /v1/files/a/records/fed", { data: "" });
  for (let text = ""; !text.includes('"fed"');) {
    const { done, value } = await feed.read();
    expect(done).toBe(false);
    text += value;
  }

  follower.wire.cut();
  await leader.must("DELETE /v1/users/boss");
  await eventually("503", async () => (await follower.send("GET /health")).status === 503);
  for (const line of ["GET /v1/files/a", "DELETE /v1/files/a"]) {
    const { status, body, headers } = await follower.send(line, undefined, bearing(token));
    expect([status, body.code, headers.get("retry-after")]).toEqual([
      503,
      "cluster-unavailable",
      "1",
    ]);
  }
  while (!(await feed.read()).done);
  expect((await follower.must("GET /metrics")).text).toContain("ksam_cluster_serving 0");

  follower.wire.mend();
  expect((await follower.ask("GET /v1/files/a", undefined, bearing(token))).status).toBe(401);
});

test("a clean stop hands over, and nothing goes on as if nothing had happened", async () => {
  const cluster = await TestCluster.on(postgres());
  await cluster.grow(2);
  await cluster.nodes[0].must("POST /v1/files", { name: "a" });
  // With a lease that outlasts the test, only a resignation lets the follower take over.
  await cluster.sql(
    `create function endless() returns trigger language plpgsql as
       'begin new.lease_until = now() + interval ''1 day''; return new; end';
     create trigger endless before update on ksam.head for each row
       when (new.term is not null) execute function endless();
     update ksam.head set single = true`,
  );
  const [leader, follower] = await cluster.ranked();
  const cursor = await follower.json("POST /v1/files/a/cursors", {});
  const lock = await follower.json("POST /v1/files/a/locks", { keys: ["k"], leaseSeconds: 600 });
  const links = await Promise.all([leader, follower].map(({ url }) => connectSocket(url, TOKEN)));
  const program = new WebSocket(`${follower.url}/v1/cobol`, { headers: bearing(TOKEN) });
  await once(program, "open");
  const programEnded = once(program, "close");
  await follower.must("PUT /v1/jobs/quick", { steps: [{ name: "one", sql: "select 1" }] });
  const ended = await follower.json("POST /v1/jobs/quick/runs?wait=true", {});
  const deleted = await follower.json("POST /v1/jobs/quick/runs?wait=true", {});
  const sql = "select sum(a.range * b.range) from range(1000000) a, range(1000000) b";
  await follower.must("PUT /v1/jobs/slow", { steps: [{ name: "all", sql }] });
  const run = await follower.json("POST /v1/jobs/slow/runs", {});
  expect(run.status).toBe("running");

  const stopped = leader.stop();
  await follower.must("PUT /v1/files/a/records/meanwhile", { data: "" });
  expect(await stopped).toBe(0);
  expect(await cluster.leader()).toBe(follower);

  await programEnded;
  for (const link of links) expect((await link.closed).code).toBe(1001);
  const codeOf = async (...request) => (await follower.ask(...request)).body.code;
  expect(await codeOf(`POST /v1/cursors/${cursor.id}/next`, {})).toBe("cursor-not-found");
  expect(await codeOf("PUT /v1/files/a/records/k", { data: "" }, { "lock-token": lock.id }))
    .toBe("lock-lost");
  expect(await follower.json(`GET /v1/runs/${run.id}?wait=true`))
    .toMatchObject({ status: "failed", error: { code: "store-stopped" } });

  // A run's status outlives its leader, and its results wait on the node that ran it.
  expect(await follower.json(`GET /v1/runs/${ended.id}`)).toEqual(ended);
  expect(await codeOf(`GET /v1/runs/${ended.id}/steps/one`)).toBe("result-gone");
  await follower.must(`DELETE /v1/runs/${deleted.id}`);
  await eventually("two runs", async () => (await cluster.sql("table ksam.runs")).length === 2);
  await follower.stop();
  await leader.start();
  expect((await leader.json("GET /v1/runs")).runs.map(({ id }) => id)).toEqual([run.id, ended.id]);
  expect((await leader.json(`GET /v1/runs/${ended.id}/steps/one`)).rows).toEqual([[1]]);
});

test("a note is entered once, though its leader dies as it is committed", async () => {
  const cluster = await TestCluster.on(postgres());
  await cluster.grow(2);
  await cluster.nodes[0].must("POST /v1/files", { name: "a" });
  const [leader, follower] = await cluster.ranked();
  leader.wire.loseAnswerTo("relayId").then(() => leader.stop("SIGKILL"));
  const note = { user: "admin", via: "rest", note: { op: "export", file: "a" } };
  await cluster.sql(`insert into ksam.notes (note) values ('${JSON.stringify(note)}')`);
  await eventually("no note waits", async () => !(await cluster.sql("table ksam.notes")).length);
  expect((await follower.json("GET /v1/audit?op=export", undefined, CURRENT)).entries)
    .toHaveLength(1);
});

test("while a follower fetches large images, the leader serves its clients", async () => {
  const cluster = await TestCluster.on(postgres());
  await cluster.grow(2);
  await cluster.nodes[0].must("POST /v1/files", { name: "a", maxDataLength: 30_000 });
  const data = "x".repeat(30_000);
  const lines = Array.from({ length: 200 }, (_, i) => JSON.stringify({ key: `${i}`, data }));
  await inOneTerm(cluster, async (leader, follower, round) => {
    const { token } = await leader.json("POST /v1/users", { name: `u${round}`, role: "reader" });
    const [{ term }] = await cluster.sql("select term from ksam.head");
    follower.wire.slowDown(`${term}/`);
    // A busy machine may end the fetch early, or have put the follower behind before it began.
    await eventually("the leader answers for the follower", async () => {
      await follower.must("GET /health", undefined, CURRENT);
      await leader.must("POST /v1/files/a/import?format=ndjson&mode=replace", lines.join("\n"));
      await leader.ask(`DELETE /v1/users/u${round}`);
      const file = await follower.send("GET /v1/files/a", undefined, CURRENT);
      const health = await follower.send("GET /health");
      const revoked = await follower.send("GET /v1/files/a", undefined, bearing(token));
      expect(revoked.status).not.toBe(200);
      return (await follower.status()).position < Number(file.headers.get("ksam-position")) &&
        file.body.records === 200 && health.status === 200 && revoked.status === 401;
    }).finally(() => follower.wire.slowDown());
  });
  await eventually("no lag", async () => {
    const [first, second] = await Promise.all(cluster.nodes.map((node) => node.status()));
    return first.position === second.position;
  });
  await cluster.expectAlike();
});

test("a commit whose answer is lost is settled, and a stuck session does not hold the head", async () => {
  const cluster = await TestCluster.on(postgres());
  await cluster.grow(2);
  await cluster.nodes[0].must("POST /v1/files", { name: "a" });
  await inOneTerm(cluster, async (leader, follower, round) => {
    const lost = leader.wire.loseAnswerTo(`doubt${round}`);
    const reply = await leader.send("POST /v1/files/a/records", { key: `doubt${round}`, data: "" });
    expect(reply.status).toBe(201);
    await lost;
    const { entries } = await follower.json(
      `GET /v1/audit?file=a&key=doubt${round}`,
      undefined,
      CURRENT,
    );
    expect(entries).toHaveLength(1);
  });

  // This is what a leader leaves that is cut off between a statement and its commit.
  const [leader, follower] = await cluster.ranked();
  await leader.stop("SIGKILL");
  const stuck = new pg.Client(postgres().url(cluster.database)).on("error", () => {});
  onTestFinished(() => stuck.end());
  await stuck.connect();
  await stuck.query("begin; update ksam.head set single = true");
  await follower.must("PUT /v1/files/a/records/after", { data: "" });
});

test("a leader that cannot keep a committed frame gives way, and the write is not lost", async () => {
  const cluster = await TestCluster.on(postgres());
  // No file of this node may pass 512 KiB. The limit is in blocks of 512 bytes.
  const first = await cluster.add({ shell: "trap '' XFSZ; ulimit -f 1024" });
  await first.must("POST /v1/files", { name: "a", maxDataLength: 30_000 });
  const second = await cluster.add();
  const data = "x".repeat(30_000);
  const operations = Array.from(
    { length: 12 },
    (_, i) => ({ op: "insert", file: "a", key: `${i}`, data }),
  );
  const write = ["POST /v1/transactions", { operations }, { "idempotency-key": "large" }];
  await eventually("the first node leads, and fails", async () => {
    if (await cluster.leader() === first) {
      return (await first.send(...write)).body.detail.includes("may or may not");
    }
    await second.stop();
    await cluster.leader();
    await second.start();
  });
  expect((await second.must(...write)).headers.get("idempotent-replayed")).toBe("true");
  expect((await second.json("GET /v1/files/a")).records).toBe(12);
  expect((await first.send("GET /health")).status).toBe(503);

  await first.stop();
  first.options = {};
  await first.start();
  await cluster.expectAlike();
});
