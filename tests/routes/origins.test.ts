import { expect, test } from "vitest";
import { createApp } from "../../src/routes/mod.ts";
import { startApi } from "../support/api.ts";
import { TOKEN } from "../support/store.ts";

const APP = "https://app.example";
const PREFLIGHT = {
  "access-control-request-method": "PUT",
  "access-control-request-headers": "authorization,if-match",
};

async function callerOf(corsOrigins) {
  const { store, shadow, stopping } = await startApi();
  const app = createApp({ store, shadow, stopping: stopping.signal, corsOrigins });
  return async (method, path, headers) => {
    const response = await app.request(path, { method, headers });
    await response.bytes();
    return { status: response.status, ...Object.fromEntries(response.headers) };
  };
}

test("a named origin passes the preflight without a token, and may read every reply", async () => {
  const call = await callerOf(["https://other.example", APP]);
  expect(await call("OPTIONS", "/v1/files/f/records/A", { origin: APP, ...PREFLIGHT }))
    .toMatchObject({
      status: 204,
      "access-control-allow-origin": APP,
      "access-control-allow-methods": expect.stringContaining("PUT"),
      "access-control-allow-headers": "authorization,if-match",
    });
  const signed = { origin: APP, authorization: `Bearer ${TOKEN}` };
  for (
    const [request, status] of [
      [["GET", "/v1/files", signed], 200],
      [["HEAD", "/v1/files", signed], 200],
      [["GET", "/v1/backup", signed], 200],
      [["GET", "/v1/nothing", signed], 404],
      [["GET", "/v1/files", { origin: APP }], 401],
    ]
  ) {
    const reply = await call(...request);
    expect(reply).toMatchObject({
      status,
      vary: "origin",
      "access-control-allow-origin": APP,
      "access-control-expose-headers": expect.stringMatching(/ETag.*Location/),
    });
    expect(reply).not.toHaveProperty("access-control-allow-credentials");
  }
});

test.each([
  [undefined, APP, undefined],
  [[APP], `${APP}.other.example`, undefined],
  [[APP], "http://app.example", undefined],
  [[APP], "null", undefined],
  [["*"], APP, "*"],
])("with the origins %j, %s is allowed as %s", async (origins, origin, allowed) => {
  const call = await callerOf(origins);
  for (const method of ["OPTIONS", "GET"]) {
    const reply = await call(method, "/health", { origin, ...PREFLIGHT });
    expect(reply["access-control-allow-origin"]).toBe(allowed);
  }
});

test("Location takes a proxy's prefix, and never another host", async () => {
  const { api } = await startApi();
  const locationOf = async (line, body, prefix) =>
    (await api(line, body, { "x-forwarded-prefix": prefix })).headers.get("location");
  expect(await locationOf("POST /v1/files", { name: "f" }, "/ksam")).toBe("/ksam/v1/files/f");
  expect(await locationOf("POST /v1/files/f/records", { key: "A", data: "" }, "/a/b/"))
    .toBe("/a/b/v1/files/f/records/A");
  for (const prefix of ["/", "//host.example", "https://host.example", "/\\host.example", "/a?b"]) {
    expect(await locationOf("POST /v1/files/f/cursors", {}, prefix)).toMatch(/^\/v1\/cursors\//);
  }
});
