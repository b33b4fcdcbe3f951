import { expect, test } from "vitest";
import { clientFor } from "../../client/client.ts";
import { dataOf } from "../../client/replies.ts";
import { repeatableRoutes } from "../../scripts/client.js";
import { openApi, startApi } from "../support/api.ts";
import { TOKEN } from "../support/store.ts";

/** Each function in `faults` stands between the client and the server for one request. */
async function start(options) {
  const { open, create } = await startApi();
  await create({ name: "log", key: "sequence" });
  const [faults, sent] = [[], []];
  const fetch = async (request) => {
    const line = `${request.method} ${request.url.replace("http://ksam.test", "")}`;
    const body = request.body ? await request.json() : undefined;
    const pass = () => open(line, Object.fromEntries(request.headers), body);
    sent.push(line);
    return (faults.shift() ?? pass)(pass, request);
  };
  const settings = { url: "http://ksam.test/", token: TOKEN, fetch, ...options };
  const ksam = clientFor(settings, repeatableRoutes(openApi));
  return { ksam, log: ksam.file("log"), faults, sent };
}

const loseReply = async (pass) => {
  await pass();
  throw new TypeError("connection lost");
};
const refuse = (code) => () => Response.json({ code, detail: code }, { status: 503 });

test.each([
  ["is lost", loseReply],
  ["is a proxy's 502", async (pass) => (await pass(), new Response("", { status: 502 }))],
  ["breaks off", async (pass) => {
    const body = new ReadableStream({ pull: (stream) => stream.error(new TypeError("cut")) });
    return new Response(body, await pass());
  }],
])("an insert whose reply %s is made once", async (_, fault) => {
  const { log, faults, sent } = await start();
  faults.push(fault);
  expect([(await log.insert({ data: "paid" })).key, sent.length]).toEqual(["1", 2]);
  expect(await log.get("2")).toBeUndefined();
});

test("a route that takes no key is repeated only when the server says that it did nothing", async () => {
  const { ksam, faults, sent } = await start();
  const add = (name) => dataOf(ksam.api.POST("/v1/users", { body: { name, role: "reader" } }));
  faults.push(loseReply);
  await expect(add("a")).rejects.toThrow("connection lost");
  faults.push(refuse("server-busy"));
  expect([(await add("b")).name, sent.length]).toEqual(["b", 3]);
});

test("retries end at their number, at a query's own time limit, and at an abort", async () => {
  const { ksam, log, faults, sent } = await start({ retries: 1 });
  faults.push(loseReply, loseReply);
  await expect(log.get("1")).rejects.toThrow("connection lost");
  faults.push(refuse("query-timeout"));
  await expect(log.query({}).next()).rejects.toMatchObject({ status: 503, code: "query-timeout" });
  const aborter = new AbortController();
  faults.push(() => (aborter.abort(new Error("enough")), refuse("server-busy")()));
  await expect(ksam.api.GET("/v1/files", { signal: aborter.signal })).rejects.toThrow("enough");
  expect(sent.length).toBe(4);
});

test("lists and queries follow their pages, and a refusal has its code", async () => {
  const { log } = await start();
  for (const data of "abcde") await log.insert({ data });
  const dataIn = async (records) =>
    (await Array.fromAsync(records)).map(({ data }) => data).join("");
  expect(await dataIn(log.list({ limit: 2, reverse: true }))).toBe("edcba");
  expect(await dataIn(log.query({ limit: 2, where: [{ field: "data", op: "gt", value: "a" }] })))
    .toBe("bcde");
  const { etag } = await log.get("1");
  await log.put("1", { data: "z" }, { ifMatch: etag });
  await expect(log.delete("1", { ifMatch: etag })).rejects
    .toMatchObject({ name: "KsamError", code: "precondition-failed" });
  await expect(log.delete("..")).rejects.toThrow("cannot stand in a URL");
});
