import { Buffer } from "node:buffer";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { FORMAT_VERSION } from "../../src/store/base/directory.ts";
import { serve, tempFolder } from "../support/server-process.ts";

// Each holds the bytes of a data directory's files, a user's token, and what its release answered.
const kept = readdirSync(import.meta.dirname).filter((name) => name.endsWith(".json.gz"));

test("the present format has its directory", () => {
  expect(kept).toContain(`format-${FORMAT_VERSION}.json.gz`);
});

test.each(kept)("%s opens whole, and takes more changes", async (name) => {
  const { files, token, replies } = JSON.parse(
    gunzipSync(readFileSync(`${import.meta.dirname}/${name}`)),
  );
  const cwd = tempFolder();
  for (const [path, base64] of Object.entries(files)) {
    mkdirSync(dirname(`${cwd}/data/${path}`), { recursive: true });
    writeFileSync(`${cwd}/data/${path}`, Buffer.from(base64, "base64"));
  }
  const { catalog } = JSON.parse(Buffer.from(files["catalog.json"], "base64"));
  expect(catalog.seq, "the journal has changes to replay").toBeLessThan(
    replies["/v1/audit?limit=1000"].entries.length,
  );
  expect(Object.keys(files)).toContain("shadow.db");

  const server = await serve(cwd);
  const json = async (line, body) => JSON.parse((await server.api(line, body)).text);
  await expect.poll(() => json("GET /v1/shadow"), { timeout: 120_000 }).toMatchObject({
    state: "ready",
  });
  // A later release may add properties to a reply, and nothing else.
  for (const [path, reply] of Object.entries(replies)) {
    expect(await json(`GET ${path}`), path).toMatchObject(reply);
  }
  for (const file of replies["/v1/files"].files) {
    expect(await json(`POST /v1/files/${file.name}/verify`)).toEqual({ ok: true, problems: [] });
  }

  const asClerk = await fetch(`${server.url}/v1/files`, {
    headers: { authorization: `Bearer ${token}` },
  });
  expect((await asClerk.json()).files).toMatchObject([{ name: "demo.customers" }]);
  expect(
    await json("POST /v1/compat/terminals/desk/screen", { screen: ["TSCLS 000-10-0001 30201612"] }),
  ).toMatchObject({ ok: true });
  expect(await json("POST /v1/files/notes.txt/records", { data: "more" })).toMatchObject({
    key: "2",
  });
});
