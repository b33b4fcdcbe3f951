import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { startApi } from "../support/api.ts";
import { faultyDisk } from "../support/faulty-disk.ts";
import { diskError, MemoryDisk } from "../support/memory-disk.ts";

test("/health follows a full disk both ways, and stays down after a failed sync", async () => {
  let fault;
  const { api, create } = await startApi(faultyDisk(new MemoryDisk(), (kind) => {
    if (kind === fault?.kind) throw diskError(fault.code);
  }));
  await create({ name: "f" }, ["A"]);
  const statuses = async (...lines) => {
    const all = [];
    for (const line of lines) {
      all.push((await api(line, line.startsWith("PUT") ? { data: "" } : undefined)).status);
    }
    return all;
  };
  const [health, write, rescue] = ["GET /health", "PUT /v1/files/f/records/A", "GET /v1/backup"];
  fault = { kind: "write", code: "ENOSPC" };
  expect(await statuses(write, health, rescue)).toEqual([507, 503, 200]);
  expect((await api("GET /metrics")).text).toContain("\nksam_writable 0\n");
  fault = undefined;
  expect(await statuses(health, write)).toEqual([200, 200]);
  fault = { kind: "sync", code: "EIO" };
  expect(await statuses(write)).toEqual([503]);
  fault = undefined;
  expect(await statuses(health, write, rescue, "GET /v1/files/f/image")).toEqual([
    503,
    503,
    200,
    200,
  ]);
});

test("/metrics counts requests and records, for an admin that may be limited to no files", async () => {
  const { api, as, create, addUser } = await startApi();
  await create({ name: "f" }, ["A", "B"]);
  for (const key of "ABC") await api(`GET /v1/files/f/records/${key}`);
  const scraper = as(await addUser("scraper", "admin", []));
  expect([(await as()("GET /metrics")).status, (await scraper("GET /v1/backup")).status]).toEqual([
    401,
    403,
  ]);
  await scraper("GET /metrics");
  expect((await scraper("GET /metrics")).text.split("\n")).toEqual(expect.arrayContaining([
    'ksam_requests_total{route="getRecord",status="200"} 2',
    'ksam_requests_total{route="getRecord",status="404"} 1',
    'ksam_request_duration_seconds_count{route="getRecord"} 1',
    "ksam_records 2",
    "ksam_changes_total 4",
    "ksam_writable 1",
  ]));
});

test("a backup names a damaged file, and one that is abandoned lets go of the store", async () => {
  const { api, open, create, store, disk } = await startApi();
  await create({ name: "f", maxDataLength: 2000 }, Array.from({ length: 900 }, (_, i) => `k${i}`));
  const reader = (await open("GET /v1/backup")).body.getReader();
  await reader.read();
  expect(store.backups).toBe(1);
  await reader.cancel();
  await expect.poll(() => store.backups).toBe(0);

  await api("POST /v1/files/f/flush");
  disk.open("/data/files/f.ksam", "update").write(Uint8Array.of(1, 2, 3), 5 * 8192 + 9);
  expect([(await api("GET /v1/backup")).body, store.backups]).toMatchObject([{
    code: "damaged",
    file: "f",
    block: 5,
  }, 0]);
});

test("a sign-in code works once, and for 15 minutes", async () => {
  let nowMs = 0;
  const { as, store } = await startApi(undefined, { now: () => nowMs });
  const [code, late] = [store.admin.newCode(), store.admin.newCode()];
  const { token } = (await as()("POST /sign-in", { code })).body;
  expect((await as(token)("GET /v1/me")).body).toEqual({ name: "admin", role: "admin" });
  expect((await as(late)("GET /v1/me")).status).toBe(401);
  expect((await as()("POST /sign-in", { code })).status).toBe(401);
  nowMs += 15 * 60_000 + 1;
  expect((await as()("POST /sign-in", { code: late })).status).toBe(401);
});

test("a preview stores nothing, and blames a cut record only if the input ends there", async () => {
  const { api } = await startApi();
  const definition = { name: "p", key: "sequence", recordLength: 4 };
  const preview = async (format, text, partial) =>
    (await api(`POST /v1/preview?format=${format}`, {
      definition,
      partial,
      sample: Buffer.from(text).toString("base64"),
    })).body;
  expect((await preview("fixed", "abcd".repeat(50))).records.length).toBe(10);
  expect(await preview("fixed", "abcdef")).toMatchObject({
    problem: expect.stringContaining("6 bytes"),
  });
  for (const format of ["fixed", "lines"]) {
    const { records, problem } = await preview(
      format,
      `abcd${format === "lines" ? "\n" : ""}`.repeat(3000) + "ef",
      true,
    );
    expect([records[0], problem]).toEqual([{ key: "1", data: "abcd" }, undefined]);
  }
  expect((await api("GET /v1/files")).body.files).toEqual([]);
});

test("a record's own layout follows a table that is not full", async () => {
  const { api, create } = await startApi();
  const copybook =
    "01 R.\n 05 N PIC 9.\n 05 FILLER PIC X.\n 05 T PIC X OCCURS 0 TO 5 DEPENDING ON N.\n 05 Z PIC 99 COMP-3.";
  await create({ name: "f", copybook, codePage: "ascii", key: "sequence" });
  await api("POST /v1/files/f/records", { fields: { N: 2, T: ["a", "b"], Z: 7 } });
  const { values } = (await api("GET /v1/files/f/records/1/layout")).body;
  expect(values.map(({ field, offset, hex }) => `${field} ${offset} ${hex}`)).toEqual([
    "N 0 32",
    "T(1) 2 61",
    "T(2) 3 62",
    "Z 4 007f",
  ]);
});
