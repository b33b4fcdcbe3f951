import assert from "node:assert/strict";
import { Ajv2020 } from "ajv/dist/2020.js";
import { afterAll } from "vitest";
import { parse } from "yaml";
import { Jobs } from "../../src/jobs/mod.ts";
import { createApp } from "../../src/routes/mod.ts";
import { Shadow } from "../../src/shadow/mod.ts";
import { MemoryDisk } from "./memory-disk.ts";
import { openStore, TOKEN } from "./store.ts";

export const openApiText = Deno.readTextFileSync(new URL("../../openapi.yaml", import.meta.url));
export const openApi = parse(openApiText);
const ajv = new Ajv2020({ strict: false, validateFormats: false });

const scratch = Deno.makeTempDirSync({ prefix: "ksam-shadows-" });
const services = [];
afterAll(async () => {
  await Promise.all(services.map((service) => service.close()));
  Deno.removeSync(scratch, { recursive: true });
});

export function assertMatches(schema, value, what) {
  const validate = schema.validate ??= ajv.compile({
    ...schema,
    components: { schemas: openApi.components.schemas },
  });
  assert(validate(value), `${what} breaks openapi.yaml: ${ajv.errorsText(validate.errors)}`);
}

/** Holds a reply's status, media type and body to what openapi.yaml says of its route. */
function assertDescribed(method, path, { status, headers, body }) {
  const template = Object.keys(openApi.paths).find((each) =>
    new RegExp(`^${each.replaceAll(/\{\w+\}/g, "[^/]+")}$`).test(path)
  );
  const operation = openApi.paths[template]?.[method.toLowerCase()];
  const what = `${method} ${path}: ${status}`;
  assert(operation || [401, 404, 405].includes(status), `${what} is no route of openapi.yaml`);
  let response = operation ? operation.responses[status] : openApi.components.responses.Problem404;
  assert(response, `${what} is not in openapi.yaml`);
  if (response.$ref) response = openApi.components.responses[response.$ref.split("/").at(-1)];
  const type = headers.get("content-type");
  assert(type ? response.content?.[type] : !response.content, `${what} comes as ${type}`);
  if (type?.match(/[/+]json$/)) assertMatches(response.content[type].schema, body, what);
  for (const name of Object.keys(response.headers ?? {})) {
    assert(headers.has(name), `${what} lacks ${name}`);
  }
}

/** A server in memory. `api("POST /v1/files", body, headers)` checks every reply that it returns. */
export async function startApi(disk = new MemoryDisk(), options = {}) {
  const store = await openStore(disk, options);
  const path = options.path ?? `${Deno.makeTempDirSync({ dir: scratch })}/shadow.db`;
  // The shadow starts at its first question. A busy machine must not turn that into a 503.
  const shadow = new Shadow(store, { waitMs: 120_000, ...options, path });
  const jobs = new Jobs(store, `${path}.sql`, options.sqlLimits);
  services.push(shadow, jobs);
  const stopping = new AbortController();
  const app = createApp({ store, shadow, jobs, stopping: stopping.signal });
  const as = (token) => async (line, sent, headers = {}) => {
    const [method, url] = line.split(" ");
    const raw = typeof sent === "string" || sent instanceof Uint8Array ||
      sent instanceof ReadableStream;
    const response = await app.request(url, {
      method,
      headers: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
      body: raw ? sent : JSON.stringify(sent),
    });
    const bytes = await response.bytes();
    const text = new TextDecoder().decode(bytes);
    const body = response.headers.get("content-type")?.match(/[/+]json$/)
      ? JSON.parse(text)
      : undefined;
    const reply = { status: response.status, headers: response.headers, bytes, text, body };
    assertDescribed(method, url.split("?")[0], reply);
    return reply;
  };
  const api = as(TOKEN);
  const create = async (definition, keys = []) => {
    assert.equal((await api("POST /v1/files", definition)).status, 201);
    const operations = keys.map((key) => ({
      op: "insert",
      file: definition.name,
      key,
      data: key.padEnd(definition.maxDataLength ?? 0),
    }));
    assert.equal((await api("POST /v1/transactions", { operations })).status, 200);
  };
  /** Returns the new user's token. */
  const addUser = async (name, role, files) => {
    const { status, body } = await api("POST /v1/users", { name, role, files });
    assert.equal(status, 201, body.detail);
    return body.token;
  };
  /** The response itself, unread and unchecked, for a test of how it streams. */
  const open = (line, headers = {}, sent = undefined) => {
    const [method, url] = line.split(" ");
    return app.request(url, {
      method,
      headers: { authorization: `Bearer ${TOKEN}`, ...headers },
      body: JSON.stringify(sent),
    });
  };
  return { api, as, create, addUser, open, store, shadow, jobs, disk, stopping };
}

export const keysOf = ({ body }) => body.records.map(({ key }) => key);
