import { beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { keysOf, startApi } from "../support/api.ts";
import { load } from "../support/store.ts";

const MIB = 2 ** 20;
const COUNT = 100;
const KEYS = Array.from({ length: COUNT }, (_, i) => `K${String(i).padStart(3, "0")}`);
/** JSON takes six bytes for each of these, so the file's records come to 19 MB. */
const DATA = "\x01".repeat(32_000);
const R = "/v1/files/big/records";
let server, api;

beforeAll(async () => {
  ({ api } = server = await startApi());
  await api("POST /v1/files", { name: "big", maxDataLength: DATA.length });
  const encoder = new TextEncoder();
  const data = encoder.encode(DATA);
  await load(
    server.store,
    "big",
    "insert",
    KEYS.map((key) => ({ key: encoder.encode(key), data })),
  );
});

const inFlight = async () =>
  Number((await api("GET /metrics")).text.match(/^ksam_in_flight_bytes (.*)/m)[1]);
const newCursor = async () => (await api("POST /v1/files/big/cursors")).headers.get("location");
const checks = (keys) => keys.map((key) => ({ op: "check", file: "big", key }));

/** Opens pages and leaves them unread, until the end of the test. */
async function unreadPages(count) {
  const pages = [];
  onTestFinished(() => Promise.all(pages.map(({ body }) => body.cancel().catch(() => {}))));
  while (pages.length < count) pages.push(await server.open(`GET ${R}?limit=1000`));
  return pages;
}

test.each([["", KEYS], ["&reverse=true", KEYS.toReversed()]])(
  "a page of records ends within 16 MiB, and the next goes on from there: %s",
  async (direction, keys) => {
    const first = await api(`GET ${R}?limit=1000${direction}`);
    expect(first.bytes.length).toBeGreaterThan(15 * MIB);
    expect(first.bytes.length).toBeLessThanOrEqual(16 * MIB);
    const second = await api(`GET ${R}?limit=1000${direction}&page=${first.body.next}`);
    expect([...keysOf(first), ...keysOf(second), second.body.next]).toEqual([...keys, null]);
    expect(await inFlight()).toBe(0);
  },
);

test("unread pages make later ones shorter, down to one item, and none is refused", async () => {
  const pages = await unreadPages(30);
  expect(new Set(pages.map(({ status }) => status))).toEqual(new Set([200]));
  expect(await inFlight()).toBeLessThan(96 * MIB);
  const short = await api(`GET ${R}?limit=1000`);
  expect(keysOf(short)).toEqual(["K000"]);
  expect(keysOf(await api(`GET ${R}?page=${short.body.next}`))).toEqual(["K001"]);

  // The list of files is long too, if their copybooks are.
  const copybook = `${
    "      * Only a comment.\n".repeat(1500)
  }       01 R.\n         05 K PIC X.\n`;
  for (const name of ["c1", "c2", "c3"]) {
    const { body } = await api("POST /v1/files", {
      name,
      copybook,
      codePage: "ascii",
      key: "sequence",
    });
    expect(body.detail).toBeUndefined();
  }
  const names = [];
  for (let page = ""; page !== null;) {
    const { files, next } = (await api(`GET /v1/files${page && `?page=${page}`}`)).body;
    names.push(files.map(({ name }) => name));
    page = next;
  }
  expect(names).toEqual([["big", "c1"], ["c2"], ["c3"]]);

  // A cursor then reads a few records at a time, and the largest body still finds room.
  const { body } = await api(`POST ${await newCursor()}/next?count=7`);
  expect([keysOf({ body }), body.code]).toEqual([KEYS.slice(0, 7), 0]);
  expect((await api("POST /v1/transactions", '{"operations":[]}'.padEnd(8 * MIB))).status).toBe(
    200,
  );

  await Promise.all(pages.map(({ body }) => body.cancel()));
  expect(await inFlight()).toBe(0);
});

test("a reply that nobody takes for a minute is broken off, and its memory freed", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  const reader = (await server.open(`GET ${R}?limit=5`)).body.getReader();
  for (let i = 0; i < 3; i++) {
    await vi.advanceTimersByTimeAsync(59_000);
    expect((await reader.read()).done).toBe(false);
  }
  expect(await inFlight()).toBeGreaterThan(5 * 6 * DATA.length);
  await vi.advanceTimersByTimeAsync(60_000);
  await expect(reader.read()).rejects.toThrow("60 seconds");
  expect(await inFlight()).toBe(0);
});

test("a large next gives every record, and holds only their stored bytes", async () => {
  const cursor = await newCursor();
  const reply = await server.open(`POST ${cursor}/next?count=1000`);
  expect(await inFlight()).toBe(COUNT * (4 + DATA.length));
  const { code, records } = await reply.json();
  expect([code, records.map(({ key }) => key)]).toEqual([2, KEYS]);
  expect(records.every(({ data }) => data === DATA)).toBe(true);
  expect(keysOf(await api(`POST ${cursor}/previous?count=2`))).toEqual(["K099", "K098"]);
  expect(await inFlight()).toBe(0);
});

test("a transaction whose reply has no room is refused, and changes nothing", async () => {
  const put = (key) => ({ op: "put", file: "big", key, data: "" });
  const large = (key) => ({ operations: [put(key), ...checks(Array(999).fill("K000"))] });
  const unread = [];
  for (const key of ["Z0", "Z1", "Z2"]) {
    unread.push(await server.open("POST /v1/transactions", {}, large(key)));
  }
  const refused = await api("POST /v1/transactions", large("Z3"));
  expect([refused.body.code, refused.headers.get("retry-after")]).toEqual(["server-busy", "1"]);
  expect(keysOf(await api(`GET ${R}?prefix=Z`))).toEqual(["Z0", "Z1", "Z2"]);

  await Promise.all(unread.map(({ body }) => body.cancel()));
  const deletes = ["Z0", "Z1", "Z2"].map((key) => ({ op: "delete", file: "big", key }));
  const { results } = (await api("POST /v1/transactions", {
    operations: [...checks(KEYS.slice(0, 2)), ...deletes],
  })).body;
  expect(results.map(({ status, key, data }) => [status, key, data === DATA])).toEqual([
    [200, "K000", true],
    [200, "K001", true],
    ...deletes.map(({ key }) => [204, key, false]),
  ]);
  expect(await inFlight()).toBe(0);
});
