import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { startApi } from "../support/api.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { all, ok } from "./support.ts";

const DAY_MS = 86_400_000;
const trail = (api, search = "") => all(api, `GET /v1/audit?limit=3${search}`);
const seqs = async (api, search) => (await trail(api, search)).map(({ seq }) => seq);
const lines = (...keys) => keys.map((key) => JSON.stringify({ key, data: "i" })).join("\n");

test("administration, imports, downloads and exports are audited, and no token is", async () => {
  const { api, as, create, addUser, shadow } = await startApi();
  await create({ name: "f" });
  const token = await addUser("clerk", "writer");
  const clerk = as(token);
  ok(await clerk("POST /v1/files/f/import?format=ndjson", lines("A", "B")));
  ok(await clerk("POST /v1/files/f/import?format=ndjson&mode=upsert", lines("B", "C")));
  const { bytes } = await clerk("GET /v1/files/f/image");
  await clerk("GET /v1/files/f/export?format=csv");
  ok(await api("POST /v1/files/f/import?format=ndjson&mode=replace", lines("D")));
  ok(await api("PUT /v1/files/f/image", bytes));
  ok(await api("POST /v1/files/f/reorganize"));
  ok(await api("PUT /v1/files/f/rules", { rules: [] }));
  ok(await api("PATCH /v1/files/f", { name: "g", indexes: ["data"] }));
  ok(await api("DELETE /v1/files/g"));
  ok(await api("DELETE /v1/users/clerk"));

  const entries = await trail(api);
  expect(entries.map(({ seq, user, op, file, key }) => [seq, user, op, file, key].join(" ").trim()))
    .toEqual([
      "1 admin create f",
      "2 admin add-user",
      "3 clerk import f",
      "4 clerk rewrite f B",
      "5 clerk insert f C",
      "6 clerk import f",
      "7 clerk download f",
      "8 clerk export f",
      "9 admin import f",
      "10 admin upload f",
      "11 admin reorganize f",
      "12 admin set-rules f",
      "13 admin rename f",
      "14 admin set-indexes g",
      "15 admin drop g",
      "16 admin remove-user",
    ]);
  const digest = createHash("sha256").update("\x01\x01\0Ai\x01\x01\0Bi").digest("hex");
  expect(entries[2].details).toEqual({ count: 2, digest, records: 2 });
  await shadow.close();
  const everything = JSON.stringify(entries) + Deno.readTextFileSync(shadow.options.path);
  for (const secret of [token, createHash("sha256").update(token).digest("hex")]) {
    expect(everything).not.toContain(secret);
  }
});

test("the trail is filtered by file, key, user, way, op and time", async () => {
  let nowMs = Date.parse("2026-03-01T10:00:00Z");
  const { api, as, create, addUser } = await startApi(undefined, { now: () => nowMs });
  await create({ name: "pub.a" }, ["K", "L"]);
  nowMs += DAY_MS;
  await create({ name: "ebcdic", codePage: "cp037" }, ["K"]);
  const token = await addUser("held", "admin", ["pub.*"]);
  ok(await as(token)("DELETE /v1/files/pub.a/records/K"));
  for (
    const [search, wanted] of Object.entries({
      "&file=PUB.A": [1, 2, 3, 7],
      "&key=K": [2, 5, 7],
      "&key=K%00&file=pub.a&reverse=true": [7, 2],
      "&key=d2&encoding=hex": [5],
      "&key=%25": [],
      "&user=held": [7],
      "&via=dap": [],
      "&op=insert&reverse=true": [5, 3, 2],
      "&since=2026-03-02T11:00:00+01:00": [4, 5, 6, 7],
      "&until=2026-03-01": [1, 2, 3],
    })
  ) expect(await seqs(api, search), search).toEqual(wanted);
  expect(await seqs(as(token))).toEqual([1, 2, 3, 7]);
  for (const search of ["since=yesterday", "page=AAAA", "fil=a"]) {
    expect((await api(`GET /v1/audit?${search}`)).status).toBe(400);
  }
});

test("an admin who is limited to files gets no hidden file's error for a key", async () => {
  const { api, as, create, addUser } = await startApi();
  await create({ name: "secret", codePage: "cp037" });
  const token = await addUser("held", "admin", ["pub.*"]);
  const notHex = "GET /v1/audit?key=xyz&encoding=hex";
  expect((await api(notHex)).body.code).toBe("invalid-encoding");
  for (const line of [notHex, "GET /v1/audit?key=€"]) {
    expect((await as(token)(line)).body, line).toEqual({ entries: [], next: null });
  }
  await create({ name: "pub.a" });
  expect((await as(token)(notHex)).body.code).toBe("invalid-encoding");

  // As a record number, an odd count of digits is a key.
  await create({ name: "numbers", key: "sequence" });
  expect((await as(token)("GET /v1/audit?key=1&encoding=hex")).body.code).toBe("invalid-encoding");
  expect((await api("GET /v1/audit?key=1&encoding=hex")).status).toBe(200);
  expect((await api(notHex)).body.code).toBe("invalid-encoding");
});

async function feedOf(open, search, headers) {
  const response = await open(`GET /v1/changes${search}`, headers);
  expect(response.headers.get("content-type")).toBe("text/event-stream");
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  const events = [];
  return {
    cancel: () => reader.cancel(),
    /** Fewer if the feed ends. */
    async take(count) {
      for (let chunk; events.length < count && !(chunk = await reader.read()).done;) {
        for (const [, id, data] of chunk.value.matchAll(/^id: (\d+)\ndata: (.*)\n\n/gm)) {
          expect(JSON.parse(data).seq).toBe(+id);
          events.push(JSON.parse(data));
        }
      }
      return events.splice(0, count);
    },
  };
}

test("the feed resumes without gap or repeat, through writes and a rebuild", async () => {
  const { api, open, create } = await startApi();
  await create({ name: "f" }, Array.from({ length: 450 }, (_, i) => `k${i}`));
  const writing = (async () => {
    for (let i = 0; i < 149; i++) {
      ok(await api(`PUT /v1/files/f/records/k${i}`, { data: "line\n\nid: 1" }));
      if (i === 70) ok(await api("POST /v1/shadow/rebuild"));
    }
  })();
  const seen = [];
  while (seen.length < 600) {
    const feed = await feedOf(
      open,
      "",
      seen.length ? { "last-event-id": String(seen.at(-1).seq) } : {},
    );
    seen.push(...await feed.take(Math.min(230, 600 - seen.length)));
    await feed.cancel();
  }
  await writing;
  expect(seen).toEqual(await all(api, "GET /v1/audit?limit=1000"));
  for (const id of ["601", "x"]) {
    expect((await api("GET /v1/changes", undefined, { "last-event-id": id })).status).toBe(400);
  }
});

test("a feed ends when its user is removed, or the server stops", async () => {
  const { api, open, create, addUser, stopping } = await startApi();
  const token = await addUser("watcher", "admin");
  const watcher = await feedOf(open, "?after=now&op=insert", { authorization: `Bearer ${token}` });
  const own = await feedOf(open, "?after=now&op=insert");
  await create({ name: "f" }, ["A"]);
  expect(await watcher.take(1)).toMatchObject([{ key: "A" }]);
  ok(await api("DELETE /v1/users/watcher"));
  ok(await api("PUT /v1/files/f/records/B", { data: "" }));
  expect([await watcher.take(1), await own.take(2)]).toMatchObject([[], [{ key: "A" }, {
    key: "B",
  }]]);
  stopping.abort();
  expect(await own.take(1)).toEqual([]);
});

test("--keep-history drops old entries from the trail and the journal, and no record", async () => {
  const disk = new MemoryDisk();
  let nowMs = Date.parse("2026-03-01T10:00:00Z");
  const options = { now: () => nowMs, keepHistoryDays: 3 };
  const { api, create, store, shadow } = await startApi(disk, options);
  await create({ name: "f" }, ["OLD"]);
  ok(await api("POST /v1/files/f/import?format=ndjson", lines("MERGED")));
  nowMs += 2 * DAY_MS;
  expect(await seqs(api, "&file=f")).toEqual([1, 2, 3, 4]);
  ok(await api("PUT /v1/files/f/records/NEW", { data: "" }));
  nowMs += 1.5 * DAY_MS;
  ok(await api("PUT /v1/files/f/records/NEWER", { data: "" }));

  const kept = await trail(api, "&file=f");
  expect(kept.map(({ key }) => key)).toEqual(["NEW", "NEWER"]);
  expect(disk.list("/data/journal").filter((name) => !/[1-9]\d*\.log$/.test(name))).toEqual([]);
  expect((await api("GET /v1/changes?after=1")).status).toBe(410);
  await shadow.close();
  await store.close();

  const again = await startApi(disk, options);
  expect(await trail(again.api, "&file=f")).toEqual(kept);
  expect((await all(again.api, "POST /v1/files/f/query", {})).length).toBe(4);
});

test("a damaged stretch of old history shows as a gap, and the rows are right", async () => {
  const { api, create, disk } = await startApi();
  await create({ name: "f" });
  for (const data of ["first", "SECOND", "third"]) {
    ok(await api(`PUT /v1/files/f/records/${data}`, { data }));
  }
  const path = `/data/journal/${"0".repeat(16)}.log`;
  const bytes = disk.bytes(path);
  disk.open(path, "update").write(
    Uint8Array.of(0),
    bytes.findIndex((byte, i) => byte === 83 && bytes[i + 1] === 69 && bytes[i + 2] === 67),
  );
  expect((await trail(api)).map(({ op }) => op)).toEqual(["create", "insert", "gap", "insert"]);
  expect((await all(api, "POST /v1/files/f/query", {})).length).toBe(3);
});
