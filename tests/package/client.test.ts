import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { ROOT, serve, tempFolder } from "../support/server-process.ts";

const PROGRAM = `
import createClient from "openapi-fetch";
import type { paths } from "./api.js";

const [baseUrl, token] = process.argv.slice(2);
const client = createClient<paths>({ baseUrl, headers: { authorization: \`Bearer \${token}\` } });
const params = { path: { name: "people", key: "ADAMS" } };

await client.POST("/v1/files", { body: { name: "people", indexes: ["data"] } });
await client.PUT("/v1/files/{name}/records/{key}", { params, body: { data: "37" } });
const read = await client.GET("/v1/files/{name}/records/{key}", { params });
const again = await client.POST("/v1/files/{name}/records", { params, body: { key: "ADAMS", data: "" } });
const list = await client.GET("/v1/files/{name}/records", { params: { ...params, query: { reverse: true, limit: 5 } } });
const found = await client.POST("/v1/files/{name}/query", { params, body: { where: [{ field: "data", op: "eq", value: "37" }] } });
const totals = await client.POST("/v1/files/{name}/totals", { params, body: {} });
const data: string | undefined = read.data?.data;
console.log(data, again.error?.code, list.data?.records.length, found.data?.records[0]?.key, totals.data?.groups[0]?.count);

// @ts-expect-error: a misspelt property
() => client.POST("/v1/files", { body: { nmae: "x" } });
// @ts-expect-error: no such op
() => client.POST("/v1/files/{name}/query", { params, body: { where: [{ field: "data", op: "like", value: "" }] } });
`;

test("a client that openapi-typescript generates type-checks, and makes real calls", async () => {
  const cwd = tempFolder();
  const server = await serve(cwd);
  Deno.symlinkSync(`${ROOT}node_modules`, `${cwd}/node_modules`);
  Deno.writeTextFileSync(`${cwd}/use.mts`, PROGRAM);
  const node = (...args) => {
    const { status, stdout, stderr } = spawnSync("node", args, { cwd, encoding: "utf8" });
    expect(status, stdout + stderr).toBe(0);
    return stdout;
  };
  node("node_modules/.bin/openapi-typescript", `${ROOT}openapi.yaml`, "-o", "api.d.ts");
  node(
    "node_modules/.bin/tsc",
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "--types",
    "node",
    "use.mts",
  );
  expect(node("use.mjs", server.url, server.token)).toBe("37 duplicate-key 1 ADAMS 1\n");
});
