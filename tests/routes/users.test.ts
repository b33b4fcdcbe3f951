import { expect, test } from "vitest";
import { keysOf, openApi, startApi } from "../support/api.ts";

async function withUser({ role, files }) {
  const server = await startApi();
  for (const name of ["pub.a", "secret"]) await server.create({ name }, ["A"]);
  const token = await server.addUser("clerk", role, files);
  return { ...server, token, clerk: server.as(token) };
}

const everyRoute = Object.entries(openApi.paths).filter(([path]) => path.startsWith("/v1/"))
  .flatMap(([path, methods]) =>
    Object.entries(methods).map((
      [method, { operationId }],
    ) => [operationId, `${method.toUpperCase()} ${path}`])
  );

test("every route under /v1 needs a token", async () => {
  const { as } = await startApi();
  for (const token of [undefined, "wrong"]) {
    for (const [, line] of [...everyRoute, ["", "GET /v1/none"]]) {
      const { status, headers } = await as(token)(line.replaceAll(/\{\w+\}/g, "1"));
      expect([line, status, headers.get("www-authenticate")]).toEqual([line, 401, "Bearer"]);
    }
  }
});

const ADMIN_ONLY = [
  "updateFile",
  "deleteFile",
  "reorganizeFile",
  "restoreGeneration",
  "dropGeneration",
  "redefineFile",
  "undoChange",
  "putImage",
  "listUsers",
  "addUser",
  "removeUser",
  "rotateToken",
  "setExpiry",
  "putRules",
  "listAudit",
  "followChanges",
  "getShadow",
  "rebuildShadow",
  "getBackup",
  "forgetNode",
  "putTerminal",
  "patchTerminal",
  "deleteTerminal",
  "resetCommandCodes",
  "deleteTable",
  "loadMadeUpTables",
  "loadScenario",
  "putTable",
  "runEndOfDay",
  "loadDemo",
];
const WRITES = [
  "createFile",
  "flushFile",
  "keepGeneration",
  "insertRecord",
  "putRecord",
  "patchRecord",
  "deleteRecord",
  "importRecords",
  "previewImport",
  "putJob",
  "deleteJob",
  "takeLock",
  "renewLock",
  "releaseLock",
  "transmitScreen",
  "getTranscript",
  "tschg",
  "tscls",
  "am424",
];

test.each([["reader", [...ADMIN_ONLY, ...WRITES]], ["writer", ADMIN_ONLY]])(
  "a %s is refused exactly what it may not do",
  async (role, expected) => {
    const { clerk } = await withUser({ role });
    const refused = [];
    for (
      const [id, line] of everyRoute
    ) if ((await clerk(line.replaceAll(/\{\w+\}/g, "1"))).status === 403) refused.push(id);
    expect(refused.sort()).toEqual(expected.toSorted());
    expect((await clerk("POST /v1/files/pub.a/import?format=ndjson&mode=replace", "")).status).toBe(
      403,
    );
    const { status } = await clerk("POST /v1/transactions", {
      operations: [{ op: "delete", file: "pub.a", key: "A" }],
    });
    expect(status).toBe(role === "reader" ? 403 : 200);
  },
);

test("a user that is limited to files cannot see or reach the others", async () => {
  const { api, clerk } = await withUser({ role: "admin", files: ["PUB.*"] });
  expect((await clerk("GET /v1/files")).body.files).toMatchObject([{ name: "pub.a" }]);
  for (
    const line of [
      "GET /v1/files/secret",
      "GET /v1/files/SECRET/records/A",
      "GET /v1/files/secret/image",
      "POST /v1/files/secret/cursors",
      "DELETE /v1/files/secret",
    ]
  ) {
    expect((await clerk(line)).body.code).toBe("file-not-found");
  }
  expect(
    (await clerk("POST /v1/transactions", {
      operations: [{ op: "check", file: "secret", key: "A" }],
    })).status,
  ).toBe(404);
  for (
    const [line, body] of [
      ["POST /v1/files", { name: "secret" }],
      ["POST /v1/files", { name: "pubxa" }],
      ["PATCH /v1/files/pub.a", { name: "other" }],
      ["PUT /v1/files/secret/image", ""],
      ["POST /v1/users", { name: "free", role: "admin" }],
    ]
  ) expect((await clerk(line, body)).status).toBe(403);

  const { id } = (await clerk("POST /v1/files/pub.a/cursors")).body;
  expect((await api(`POST /v1/cursors/${id}/next`)).status).toBe(404);
  expect(keysOf(await clerk(`POST /v1/cursors/${id}/next`))).toEqual(["A"]);
  await api("PATCH /v1/files/pub.a", { name: "hidden" });
  const lost = await clerk(`GET /v1/cursors/${id}`);
  expect([lost.status, lost.text.includes("hidden")]).toEqual([404, false]);
});

test("a user outlives a restart, is listed without its token, and is revoked at once", async () => {
  const { disk, token } = await withUser({ role: "reader", files: ["*.a"] });
  const { api, as } = await startApi(disk);
  expect((await as(token)("GET /v1/files/pub.a")).status).toBe(200);
  expect((await api("GET /v1/users")).body.users).toEqual([{ name: "admin", role: "admin" }, {
    name: "clerk",
    role: "reader",
    files: ["*.a"],
  }]);
  expect([(await api("DELETE /v1/users/clerk")).status, (await as(token)("GET /v1/files")).status])
    .toEqual([204, 401]);
});
