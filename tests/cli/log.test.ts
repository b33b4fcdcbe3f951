import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import process from "node:process";
import { expect, test } from "vitest";
import { Outlet } from "../../src/cli/server/log.ts";
import { LAUNCHER, serve, tempFolder } from "../support/server-process.ts";

test("the log is JSON lines, with no key, record or token", async () => {
  const server = await serve(tempFolder(), { args: ["--log-requests"] });
  await server.api("POST /v1/files", { name: "f" });
  await server.api("PUT /v1/files/f/records/SECRET-KEY", { data: "SECRET-DATA" });
  await server.api("GET /v1/files/f/records?prefix=SECRET&SECRET=1");
  // On a slow machine the shadow may still be starting, and the query would get 503.
  await expect.poll(async () => (await server.api("GET /v1/audit")).status, { timeout: 120_000 })
    .toBe(200);
  await server.api("POST /v1/files/f/query", {
    where: [{ field: "SECRET", op: "eq", value: "SECRET" }],
  });
  const { token } = await server.json("POST /v1/users", { name: "u", role: "reader" });
  expect(await server.stop()).toBe(0);

  await expect.poll(server.printed, { timeout: 60_000 }).toContain('"stopped"');
  const lines = server.printed().match(/^\{.*/gm).map(JSON.parse);
  expect(lines.filter(({ route }) => route !== "/v1/audit")).toMatchObject([
    { level: "info", message: "started", url: server.url },
    { route: "/v1/files", status: 201 },
    { method: "PUT", route: "/v1/files/{name}/records/{key}", status: 201, user: "admin" },
    { status: 400 },
    { status: 422 },
    { route: "/v1/users" },
    { message: "stopped", time: expect.stringMatching(/^\d{4}-.*Z$/) },
  ]);
  for (const secret of ["SECRET", token, server.token]) {
    expect(server.printed()).not.toContain(secret);
  }
});

/** Writes, and makes the server warn, while its log cannot be written. */
async function expectUnharmed(server) {
  await server.api("POST /v1/files", { name: "f" });
  for (const key of ["A", "B", "C"]) {
    expect((await server.api("POST /v1/files/f/records", { key, data: "" })).status).toBe(201);
  }
  expect((await server.api("POST /v1/shadow/rebuild")).status).toBe(202);
  // A query waits only some seconds for a rebuild, and is then told to try again.
  const records = async () => (await server.json("POST /v1/files/f/query", {})).records;
  await expect.poll(records, { timeout: 120_000 }).toHaveLength(3);
  expect(await server.stop()).toBe(0);
}

test.runIf(existsSync("/dev/full"))("a log on a full disk changes no reply", async () => {
  const options = { args: ["--log-requests"], shell: "exec 2>/dev/full" };
  await expectUnharmed(await serve(tempFolder(), options));
});

test("a server starts and serves though nothing reads what it prints", async () => {
  const env = { ...process.env, KSAM_ADMIN_TOKEN: "a-token" };
  const args = [LAUNCHER, "serve", "--port", "0", "--log-requests"];
  const child = spawn("node", args, { cwd: tempFolder(), env });
  const exited = once(child, "exit");
  child.stdout.destroy();
  const { url } = JSON.parse(await once(child.stderr, "data"));
  child.stderr.destroy();
  try {
    for (const name of ["a", "b", "c"]) {
      const headers = { authorization: "Bearer a-token" };
      const body = JSON.stringify({ name });
      const response = await fetch(`${url}/v1/files`, { method: "POST", headers, body });
      expect([response.status, (await response.json()).name]).toEqual([201, name]);
    }
  } finally {
    Deno.kill(child.pid, "SIGTERM");
  }
  expect((await exited)[0]).toBe(0);
});

test("lines that a stream does not take are counted, and a torn one is ended", async () => {
  let room = 6;
  let written = "";
  let stall = undefined;
  const outlet = new Outlet({
    async write(bytes) {
      await stall?.promise;
      if (room === 0) throw new Error("No space left on device");
      const taken = bytes.subarray(0, room);
      room -= taken.length;
      written += new TextDecoder().decode(taken);
      return taken.length;
    },
  }, (lines) => `lost ${lines}\n`);
  const print = (...lines) => (lines.forEach((line) => outlet.print(`${line}\n`)), outlet.flush());
  await print("one", "two", "three");
  await print("four");
  room = 2 ** 30;
  await print("five");
  expect(written).toBe("one\ntw\nlost 3\nfive\n");

  stall = Promise.withResolvers();
  const flushed = print(...Array(3000).fill("x".repeat(1023)));
  stall.resolve();
  await flushed;
  const kept = written.match(/^x/gm).length;
  expect(kept).toBeLessThan(1100);
  expect(written).toContain(`lost ${3000 - kept}\n`);
});
