import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { pack } from "tar-stream";
import { expect, test } from "vitest";
import { depth } from "../support/depth.ts";
import {
  expectOneLine,
  ksam,
  LAUNCHER,
  ROOT,
  serve,
  tempFolder,
} from "../support/server-process.ts";

const statusOf = async ({ url }, path, token, headers) => {
  const response = await fetch(url + path, {
    headers: { authorization: `Bearer ${token}`, ...headers },
  });
  await response.body.cancel();
  return response.status;
};

test.runIf(depth(false, true))(
  "80 descriptors serve 100 files, their backup and its restore",
  async () => {
    const cwd = tempFolder();
    const shell = "ulimit -n 80";
    const server = await serve(cwd, { shell });
    for (let i = 0; i < 100; i++) {
      expect((await server.api("POST /v1/files", { name: `f${i}` })).status).toBe(201);
      expect((await server.api(`PUT /v1/files/f${i}/records/A`, { data: "" })).status).toBe(201);
    }
    const run = (...args) =>
      spawnSync("sh", ["-c", `${shell}; exec "$@"`, "sh", "node", LAUNCHER, ...args], {
        cwd,
        encoding: "utf8",
      });
    expect(run("backup", "all.tar", "--url", server.url).status).toBe(0);
    expect(run("restore", "all.tar", "--data", "copy").stdout).toContain(
      "100 files with 100 records",
    );
  },
);

test("a backup of format 1 is restored with a history of its own, whose users' tokens can be changed", async () => {
  const { files, token, replies } = JSON.parse(
    gunzipSync(readFileSync(`${ROOT}tests/upgrade/format-1.json.gz`)),
  );
  const archive = pack();
  let digests = "";
  for (const [name, base64] of Object.entries(files)) {
    if (!/^(format|catalog|files|checksums|journal)/.test(name)) continue;
    const bytes = Buffer.from(base64, "base64");
    archive.entry({ name }, bytes);
    digests += `${createHash("sha256").update(bytes).digest("hex")}  ${name}\n`;
  }
  archive.entry({ name: "SHA256SUMS" }, digests);
  archive.finalize();
  const cwd = tempFolder();
  Deno.writeFileSync(`${cwd}/old.tar`, Buffer.concat(await Array.fromAsync(archive)));
  expect(ksam(["restore", "old.tar"], { cwd }).stderr).toBe("");

  const server = await serve(cwd);
  const lastSeq = replies["/v1/audit?limit=1000"].entries.at(-1).seq;
  const resume = (id) => statusOf(server, "/v1/changes", server.token, { "last-event-id": id });
  expect(await resume(lastSeq + 1)).toBe(410);
  await expect.poll(() => resume(lastSeq), { timeout: 120_000 }).toBe(200);

  const user = (...args) => ksam(["user", ...args, "--url", server.url], { cwd });
  const rotated = user("rotate", "clerk", "--expires", "2d").stdout.trim();
  expect([await statusOf(server, "/v1/me", token), await statusOf(server, "/v1/me", rotated)])
    .toEqual([401, 200]);
  const expires = user("list").stdout.match(/^clerk\twriter\tdemo\.\*\t(.*)/m)[1];
  expect(Math.round((Date.parse(expires) - Date.now()) / 86_400_000)).toBe(2);
  expect(user("expire", "clerk", "never").status).toBe(0);
  expect((await server.json("GET /v1/users")).users[1]).not.toHaveProperty("expires");
  expectOneLine(user("expire", "clerk", "soon"), "such as 90d");
});

test("a server starts where a file may be smaller than the reserve, and takes a key on any body", async () => {
  const server = await serve(tempFolder(), { shell: "trap '' XFSZ; ulimit -f 2048", direct: true });
  await server.api("POST /v1/files", { name: "a", maxDataLength: 30_000 });
  // A body of this size counts as small, but comes in more than one piece.
  const response = await fetch(`${server.url}/v1/files/a/records`, {
    method: "POST",
    headers: { authorization: `Bearer ${server.token}`, "idempotency-key": "one" },
    body: JSON.stringify({ key: "k", data: "x".repeat(30_000) }).padEnd(45_000),
  });
  expect([response.status, (await response.json()).key]).toEqual([201, "k"]);
});
