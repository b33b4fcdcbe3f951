import { spawn } from "node:child_process";
import { once } from "node:events";
import { pack } from "tar-stream";
import { expect, test } from "vitest";
import { bytesOf } from "../support/model.ts";
import { randomFrom } from "../support/random.ts";
import { expectOneLine, ksam, LAUNCHER, serve, tempFolder } from "../support/server-process.ts";

async function contentsOf(server, name) {
  const { text } = await server.api(`GET /v1/files/${name}/export?format=ndjson`);
  return Object.fromEntries(
    text.trimEnd().split("\n").map(JSON.parse).map(({ key, data }) => [key, data]),
  );
}

async function trailOf(server) {
  const entries = [];
  for (let page = ""; page !== null;) {
    const reply = await server.json(`GET /v1/audit?limit=1000${page && `&page=${page}`}`);
    if (reply.code === "shadow-not-ready") continue;
    entries.push(...reply.entries);
    page = reply.next;
  }
  return entries;
}

test("a backup taken under write load restores to a state that existed, and verifies", async () => {
  const cwd = tempFolder();
  const server = await serve(cwd, { args: ["--pool-mib", "1"] });
  for (const name of ["a", "b"]) await server.api("POST /v1/files", { name, maxDataLength: 900 });
  const { token } = await server.json("POST /v1/users", { name: "clerk", role: "reader" });

  let done = false;
  const random = randomFrom(1);
  const record = () => ({ key: `k${random.below(3000)}`, data: "x".repeat(random.below(900)) });
  const write = async (step) => {
    while (!done) expect((await step()).status).toBe(200);
  };
  const transaction = () => {
    const records = Array.from({ length: 5 }, record);
    const operations = ["a", "b"].flatMap((file) =>
      records.map((each) => ({ op: "put", file, ...each }))
    );
    return server.api("POST /v1/transactions", { operations });
  };
  for (let i = 0; i < 200; i++) await transaction();
  const merge = () =>
    server.api(
      "POST /v1/files/a/import?format=ndjson&mode=upsert",
      bytesOf(JSON.stringify(record())),
    );
  await merge();
  const writers = [write(transaction), write(transaction), write(merge)];
  const backup = spawn("node", [LAUNCHER, "backup", "all.tgz", "--url", server.url], { cwd });
  expect((await once(backup, "exit"))[0]).toBe(0);
  await transaction();
  done = true;
  await Promise.all(writers);

  expect(ksam(["restore", "all.tgz", "--data", "copy"], { cwd })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("Restored 2 files"),
  });
  const restored = await serve(cwd, { args: ["--data", "copy"] });
  const [history, original] = [await trailOf(restored), await trailOf(server)];
  expect(history.pop().op).toBe("restore");
  const headers = {
    authorization: `Bearer ${restored.token}`,
    "last-event-id": original.at(-1).seq,
  };
  expect((await fetch(`${restored.url}/v1/changes`, { headers })).status).toBe(410);
  expect(history.length).toBeLessThan(original.length);
  expect(history).toEqual(original.slice(0, history.length));
  expect(history.map(({ op }) => op)).toContain("backup");
  for (const name of ["a", "b"]) {
    const changes = history.filter(({ file, after }) => file === name && after);
    expect(await contentsOf(restored, name)).toEqual(
      Object.fromEntries(changes.map(({ key, after }) => [key, after.data])),
    );
    expect(await restored.json(`POST /v1/files/${name}/verify`)).toEqual({
      ok: true,
      problems: [],
    });
  }
  expect(
    (await fetch(`${restored.url}/v1/me`, { headers: { authorization: `Bearer ${token}` } }))
      .status,
  ).toBe(200);
});

test("an archive that is cut, changed or strange is refused, and leaves nothing", async () => {
  const cwd = tempFolder();
  const server = await serve(cwd);
  await server.api("POST /v1/files", { name: "f" });
  await server.api("POST /v1/files/f/records", { key: "A", data: "precious" });
  expect(ksam(["backup", "good.tar", "--url", server.url], { cwd }).status).toBe(0);
  const good = Deno.readFileSync(`${cwd}/good.tar`);
  const text = new TextDecoder("latin1").decode(good);
  expect(text).not.toContain(server.token);

  const escaping = pack();
  escaping.entry({ name: "../escaped" }, "x");
  escaping.finalize();
  for (
    const [bytes, cause] of [
      [good.subarray(0, 9000), "cut short"],
      [good.subarray(0, text.lastIndexOf("SHA256SUMS")), "lacks its last entry"],
      [good.with(text.lastIndexOf("precious"), 0), '"files/f.ksam" is missing, or differs'],
      [
        await new Blob(await Array.fromAsync(escaping)).bytes(),
        '"../escaped", which no backup does',
      ],
    ]
  ) {
    Deno.writeFileSync(`${cwd}/bad.tar`, bytes);
    expectOneLine(ksam(["restore", "bad.tar", "--data", "copy"], { cwd }), cause);
    expect([...Deno.readDirSync(cwd)].map(({ name }) => name).sort()).toEqual([
      "bad.tar",
      "data",
      "good.tar",
    ]);
  }
});
