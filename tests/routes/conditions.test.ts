import { beforeAll, expect, test } from "vitest";
import { openApi, startApi } from "../support/api.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { randomFrom } from "../support/random.ts";
import { load, pair } from "../support/store.ts";

const F = "/v1/files/people";
let server, api, cursor, lock, run;

beforeAll(async () => {
  ({ api } = server = await startApi());
  const copybook = "       01 R.\n         05 NAME PIC X(5).\n         05 AGE PIC 99.\n";
  await api("POST /v1/files", {
    name: "people",
    copybook,
    codePage: "ascii",
    key: { fields: ["NAME"] },
  });
  await api(`POST ${F}/records`, { data: "ADAMS37" });
  await api(`POST ${F}/generations`);
  await server.addUser("reports", "reader");
  cursor = (await api(`POST ${F}/cursors`)).body.id;
  await api("POST /v1/files", { name: "locked" });
  lock = (await api("POST /v1/files/locked/locks", { leaseSeconds: 600 })).body.id;
  await api("PUT /v1/jobs/post", { steps: [{ name: "posted", sql: "from people" }] });
  run = (await api("POST /v1/jobs/post/runs?wait=true")).body.id;
});

const etagOf = async (path, call = api) => (await call(`GET ${path}`)).headers.get("etag");

/** Every route of openapi.yaml, so that a new one cannot be forgotten, with its own examples. */
const ROUTES = Object.entries(openApi.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => [method.toUpperCase(), path, operation])
);

function exampleOf(method, template, { parameters = [], requestBody }) {
  const given = (place) => parameters.filter((each) => each.in === place && each.required);
  const path = given("path").reduce(
    (path, { name, example }) =>
      path.replace(
        `{${name}}`,
        template.startsWith("/v1/cursors")
          ? cursor
          : name === "lock"
          ? lock
          : name === "id" && !template.startsWith("/v1/compat")
          ? run
          : example,
      ),
    template,
  );
  const search = given("query").map(({ name }) => `${name}=ndjson`).join("&");
  const body = requestBody?.content["application/json"]?.example;
  return [`${method} ${path}${search && `?${search}`}`, body?.data ? { data: "ADAMS38" } : body];
}

test.each(ROUTES)("%s %s does not ignore an If-Match that fails", async (...route) => {
  const { durableSeq } = server.store;
  const [line, body] = exampleOf(...route);
  const reply = await api(line, body, { "if-match": '"other"' });
  expect([reply.status, server.store.durableSeq], reply.text).toEqual([412, durableSeq]);
});

test.each(ROUTES.filter(([method]) => method === "GET"))(
  "%s %s gives 304 for If-None-Match: *",
  async (...route) => {
    const { durableSeq } = server.store;
    const reply = await api(exampleOf(...route)[0], undefined, { "if-none-match": "*" });
    expect([reply.status, reply.text, server.store.durableSeq]).toEqual([304, "", durableSeq]);
  },
);

// A lone server has no node.
test.each(
  ROUTES.filter(([method, path]) => /PUT|PATCH|DELETE/.test(method) && !path.includes("{node}")),
)(
  "%s %s is refused by If-None-Match: * where something exists",
  async (...route) => {
    const [line, body] = exampleOf(...route);
    expect((await api(line, body, { "if-none-match": "*" })).status).toBe(412);
  },
);

test.each(ROUTES.filter(([method, path]) => method === "GET" && path !== "/v1/dap"))(
  "HEAD has the headers of %s %s, and is not audited",
  async (...route) => {
    const [line] = exampleOf(...route);
    const { durableSeq } = server.store;
    const head = await server.open(line.replace("GET", "HEAD"));
    expect([head.status, await head.text(), server.store.durableSeq]).toEqual([
      200,
      "",
      durableSeq,
    ]);

    const got = await server.open(line);
    for (const name of ["content-type", "etag", "accept-ranges"]) {
      expect(head.headers.get(name)).toBe(got.headers.get(name));
    }
    const length = head.headers.get("content-length");
    if (/changes|backup/.test(line)) {
      expect(length).toBeNull();
      await got.body.cancel();
    } else if (/metrics|shadow/.test(line)) expect(Number(length)).toBeGreaterThan(0);
    else expect(Number(length)).toBe((await got.bytes()).length);
  },
);

test("HEAD moves no cursor", async () => {
  const id = (await api(`POST ${F}/cursors`)).body.id;
  await api("POST /v1/files", { name: "locked" });
  lock = (await api("POST /v1/files/locked/locks", { leaseSeconds: 600 })).body.id;
  await server.open(`HEAD ${F}/records/ADAMS?cursor=${id}`);
  expect((await api(`POST /v1/cursors/${id}/next`)).body.records).toHaveLength(1);
});

test("what does not exist gets its 404 whatever the conditions, and PUT its 412", async () => {
  for (const path of ["/v1/files/none", "/v1/users/none", "/v1/cursors/none"]) {
    expect((await api(`DELETE ${path}`, undefined, { "if-match": '"x"' })).status).toBe(404);
  }
  const { bytes } = await api(`GET ${F}/image`);
  expect((await api("PUT /v1/files/new/image", bytes, { "if-match": "*" })).status).toBe(412);
  const puts = [1, 2].map(() => api("PUT /v1/files/new/image", bytes, { "if-none-match": "*" }));
  expect((await Promise.all(puts)).map(({ status }) => status).sort()).toEqual([201, 412]);
});

/** Each changes the file `f`, whose image is `image`. */
const CHANGES = [
  ["PATCH /v1/files/f", () => ({ indexes: ["data"] })],
  ["PUT /v1/files/f/rules", () => ({ rules: [{ kind: "required", field: "data" }] })],
  ["POST /v1/files/f/reorganize", () => ({})],
  ["POST /v1/files/f/records", () => ({ key: "B", data: "" })],
  ["POST /v1/files/f/import?format=ndjson", () => '{"key":"B","data":""}'],
  ["PUT /v1/files/f/image", (image) => image],
  ["DELETE /v1/files/f", () => undefined],
];

test.each(CHANGES)(
  "%s is a compare-and-swap on the file's ETag",
  async (line, bodyOf) => {
    const { api, create } = await startApi();
    await create({ name: "f" }, ["A"]);
    const { bytes, headers } = await api("GET /v1/files/f/image");
    const etag = headers.get("etag");
    expect(await etagOf("/v1/files/f", api)).toBe(etag);
    expect((await api(line, bodyOf(bytes), { "if-match": `W/${etag}` })).status).toBe(412);

    const both = [1, 2].map(() => api(line, bodyOf(bytes), { "if-match": `"x", ${etag}` }));
    const [won, lost] = (await Promise.all(both)).map(({ status }) => status).sort();
    expect(won).toBeLessThan(300);
    expect(lost).toBe(line.startsWith("DELETE") ? 404 : 412);
    expect(await etagOf("/v1/files/f", api)).not.toBe(etag);
  },
);

test("a change that has waited for the file checks its condition after the wait", async () => {
  const { api, create, store } = await startApi();
  await create({ name: "f" }, ["A"]);
  const { bytes, headers } = await api("GET /v1/files/f/image");
  const gate = Promise.withResolvers();
  const loading = load(store, "f", "insert", [pair("M", "")], gate.promise);
  const waiting = CHANGES.filter(([line]) => !line.includes("rules"))
    .map(([line, bodyOf]) => api(line, bodyOf(bytes), { "if-match": headers.get("etag") }));
  await api("GET /health");
  gate.resolve();
  await loading;
  for (const { status } of await Promise.all(waiting)) expect(status).toBe(412);
});

test("a file's ETag and its image last through a crash, and a new file of its name has another", async () => {
  const disk = new MemoryDisk();
  const { api, create } = await startApi(disk);
  await create({ name: "f" }, ["A", "B"]);
  await api("PUT /v1/files/f/rules", CHANGES[1][1]());
  await api("POST /v1/files/f/records", { key: "A", data: "refused" });
  await api("DELETE /v1/files/f/records/A");
  const before = await api("GET /v1/files/f/image");
  const etag = before.headers.get("etag");

  const again = await startApi(disk.afterPowerLoss(randomFrom(1)));
  const after = await again.api("GET /v1/files/f/image");
  expect([after.headers.get("etag"), after.bytes]).toEqual([etag, before.bytes]);
  const unchanged = await again.api("GET /v1/files/f", undefined, { "if-none-match": `W/${etag}` });
  expect([unchanged.status, unchanged.headers.get("etag")]).toEqual([304, etag]);
  await again.api("DELETE /v1/files/f");
  await again.create({ name: "f" }, ["B"]);
  expect(await etagOf("/v1/files/f", again.api)).not.toBe(etag);
});
