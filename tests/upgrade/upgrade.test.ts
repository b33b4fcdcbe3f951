import { Buffer } from "node:buffer";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { readMembership } from "../../src/cluster/directory/membership.ts";
import { FORMAT_VERSION } from "../../src/store/base/directory.ts";
import { faultyDisk } from "../support/faulty-disk.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { randomFrom } from "../support/random.ts";
import { ksam, serve, tempFolder } from "../support/server-process.ts";
import { openStore, stateOf } from "../support/store.ts";

// Each holds the bytes of a data directory's files, a user's token, and what its release answered.
const kept = readdirSync(import.meta.dirname).filter((name) => /^format-\d+\.json\.gz$/.test(name));

const read = (name) => JSON.parse(gunzipSync(readFileSync(`${import.meta.dirname}/${name}`)));

/** Returns a new folder whose `data` has the kept files. */
function unpacked(files) {
  const cwd = tempFolder();
  for (const [path, base64] of Object.entries(files)) {
    mkdirSync(dirname(`${cwd}/data/${path}`), { recursive: true });
    writeFileSync(`${cwd}/data/${path}`, Buffer.from(base64, "base64"));
  }
  return cwd;
}

test("the present format has its directory", () => {
  expect(kept).toContain(`format-${FORMAT_VERSION}.json.gz`);
});

test.each(kept)("%s opens whole, and takes more changes", async (name) => {
  const { files, token, replies } = read(name);
  const cwd = unpacked(files);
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

test.each(kept.filter((name) => read(name).membership))(
  "%s is still known as a cluster's node, and can be taken out",
  async (name) => {
    const { files, membership, replies } = read(name);
    const cwd = unpacked(files);
    writeFileSync(`${cwd}/data/cluster.json`, membership);
    expect(readMembership(`${cwd}/data`)).toMatchObject(JSON.parse(membership));
    const server = await serve(cwd);
    expect(await server.json("GET /v1/files")).toMatchObject(replies["/v1/files"]);
    expect(readMembership(`${cwd}/data`)).toBeUndefined();
  },
);

test("a backup of format 1 is restored whole", async () => {
  // The first release took it from its kept directory.
  const { replies } = read("format-1.json.gz");
  const cwd = tempFolder();
  expect(ksam(["restore", `${import.meta.dirname}/format-1-backup.tar.gz`], { cwd })).toMatchObject(
    {
      status: 0,
    },
  );
  expect(readFileSync(`${cwd}/data/format`, "utf8")).toBe(`${FORMAT_VERSION}\n`);
  const server = await serve(cwd);
  const audit = "/v1/audit?limit=1000";
  await expect.poll(() => server.json("GET /v1/shadow"), { timeout: 120_000 }).toMatchObject({
    state: "ready",
  });
  const { entries } = await server.json(`GET ${audit}`);
  expect(entries.slice(0, replies[audit].entries.length)).toMatchObject(replies[audit].entries);
  for (const [path, reply] of Object.entries(replies)) {
    if (path !== audit) expect(await server.json(`GET ${path}`), path).toMatchObject(reply);
  }
});

test("power can fail at any step of the upgrade, and format 1 is never left half changed", async () => {
  const { files } = read("format-1.json.gz");
  const disk = new MemoryDisk();
  for (const [path, base64] of Object.entries(files)) {
    disk.put(`/data/${path}`, Buffer.from(base64, "base64"));
  }
  const textOf = (disk, name) => Buffer.from(disk.bytes(`/data/${name}`)).toString();
  const oldCatalog = textOf(disk, "catalog.json");
  const random = randomFrom(1);
  const losses = [];
  const lose = () => {
    const lost = disk.afterPowerLoss(random);
    if (textOf(lost, "format") !== `${FORMAT_VERSION}\n`) losses.push(lost);
  };
  const expected = await stateOf(await openStore(faultyDisk(disk, lose)));
  expect(new Set(losses.map((lost) => textOf(lost, "format")))).toEqual(
    new Set(["1\n", "1 to 2\n"]),
  );
  for (const lost of losses) {
    if (textOf(lost, "format") === "1\n") expect(textOf(lost, "catalog.json")).toBe(oldCatalog);
    expect(await stateOf(await openStore(lost))).toEqual(expected);
  }
});
