/** Whole files by name: sections 5.2.6, 5.2.8, 5.2.11 and 5.2.20; sharing; and who may do what. */
import { expect, test } from "vitest";
import { createFile } from "../../src/store/mod.ts";
import { admin } from "../support/store.ts";
import { checksum, configuration, startWithFiles, TEXT, word } from "./client.ts";

const named = (name) => `< 0f 02 "${name}"`;
const opened = (name) => `${named(name)}\n< attributes\n< ack`;
const CONNECT = "> 04 00 02\n< ack";
const CLOSE = "> 07 00 01";
const LOCKED = "< 09 30 40";
const FORBIDDEN = "< 09 55 40";
const [AGAIN, SKIP, RESUME] = ["> 05 00 01", "> 05 00 02", "> 05 00 04"];
const go = (name) => `${named(name)}\n${RESUME}`;
const noGo = (name) => `${named(name)}\n${SKIP}`;
const ERASE_ASKING = `> 03 00 04 10 "*.txt"\n< directory`;

async function startWithThree() {
  const server = await startWithFiles();
  await server.file({ ...TEXT, name: "b.txt" }, ["bee"]);
  await server.file({ ...TEXT, name: "c.txt" }, ["sea"]);
  return server;
}

test.each([
  [
    "5.2.6: erase",
    `> 03 00 04 00 "B.TXT;1"\n< response\n> 03 00 04 00 "b.txt"\n< 09 32 40`,
    "a.txt c.txt parts",
  ],
  [
    "purge",
    `> 02 00\n> 03 00 01 00 "parts"\n< attributes\n< ack\n> 07 00 03\n< response`,
    "a.txt b.txt c.txt",
  ],
  [
    "5.2.8: rename",
    `> 02 00\n> 03 00 03 00 "a.txt"\n> 0f 00 01 "DK:D.DAT"\n< response`,
    "b.txt c.txt d.dat parts",
  ],
  [
    "rename, refused",
    `
    > 03 00 03 00 "a.txt"\n> 0f 00 01 "b.txt"\n< 09 2d 40
    > 03 00 03 00 "none"\n> 0f 00 01 "d"\n< 09 32 40
    > 03 00 03 00 "a.txt"\n> 0f 00 01 "d%"\n< 09 e4 40
    > 03 00 03 00 "a.txt"\n> 02 00\n< 09 02 a0
    > 03 00 03 00 "a.txt"\n> 0f 00 01 "-"\n< 09 33 40
    > 0f 00 01 "d"\n< response`,
    "b.txt c.txt d parts",
  ],
  [
    "no later Name completes a refused rename by mistake",
    [
      `> 03 00 03 20 "c.txt"\n< 09 d1 90\n> 0f 00 01 "d"`,
      `> 0f 00 10 "d"`,
      `${CLOSE}\n< response\n! 05 00 03\n> 02 00`,
    ].map((script) =>
      `> 03 00 03 00 "a.txt"\n> 0f 00 01 "b.txt"\n< 09 2d 40\n${script}
      > 03 00 04 00 "none"\n< 09 32 40`
    ).join("\n"),
    "a.txt b.txt c.txt parts",
  ],
  ["5.2.20.2: wildcard erase", `> 03 00 04 00 "%.TXT;*"\n< response`, "parts"],
  [
    "5.2.20.2: Go/No-Go",
    `${ERASE_ASKING}\n${go("a.txt")}\n${noGo("b.txt")}\n${go("c.txt")}\n< response`,
    "b.txt parts",
  ],
  [
    "Go/No-Go for one file",
    `> 03 00 04 10 "parts"\n< directory\n${noGo("parts")}\n< response`,
    "a.txt b.txt c.txt parts",
  ],
  [
    "Go/No-Go left by a disconnect",
    `> 03 00 04 10 "*"\n< directory\n${go("a.txt")}\n${named("b.txt")}`,
    "b.txt c.txt parts",
  ],
  [
    "5.2.20.3: wildcard rename",
    `> 03 00 03 10 "*.txt"\n> 0f 00 01 "*.OLD"\n< directory
    ${go("a.txt")}\n${noGo("b.txt")}\n${go("c.txt")}\n< response
    > 03 00 03 00 "a.*"\n> 0f 00 01 "z.*"\n< response`,
    "b.txt c.old parts z.old",
  ],
])("%s", async (_, script, left) => {
  const { client, names } = await startWithThree();
  await client.talk(script);
  await client.disconnect();
  expect([(await names()).join(" "), client.unread]).toEqual([left, []]);
});

test.each([
  ["without Go/No-Go", "00", `< directory\n${named("b.txt")}`, ""],
  ["with it", "10", `< directory\n${go("a.txt")}\n${go("b.txt")}`, go("c.txt")],
])("5.2.20.2: an error %s is tried again, skipped or left", async (_, accopt, before, after) => {
  const leftByWay = { again: "parts", skip: "b.txt parts", leave: "b.txt c.txt parts" };
  for (const [way, left] of Object.entries(leftByWay)) {
    const { client, link, names } = await startWithThree();
    const holder = await link();
    await holder.open("b.txt");
    await client.talk(`> 03 00 04 ${accopt} "*.txt"\n${before}\n${LOCKED}\n${AGAIN}\n${LOCKED}`);
    await holder.close();
    if (way === "leave") await client.disconnect();
    else await client.talk(`${way === "skip" ? SKIP : AGAIN}\n${after}\n< response`);
    expect((await names()).join(" ")).toBe(left);
  }
});

test.each([
  ["Try again", `${AGAIN}\n${noGo("c.txt")}`, "c.txt parts"],
  ["Skip", `${SKIP}\n${go("c.txt")}`, "b.txt parts"],
  [
    "a Resume that crossed it, and Try again",
    `${RESUME}\n${AGAIN}\n${noGo("c.txt")}`,
    "c.txt parts",
  ],
  [
    "a Resume that crossed it, and Skip",
    `${RESUME}\n${SKIP}\n${noGo("c.txt")}`,
    "b.txt c.txt parts",
  ],
  ["a Skip that crossed it, and Skip", `${SKIP}\n${SKIP}\n${noGo("c.txt")}`, "b.txt c.txt parts"],
])("5.2.20.2: with Go/No-Go an error follows the Name; then %s", async (_, answers, left) => {
  const { client, link, names } = await startWithThree();
  const holder = await link();
  await holder.open("b.txt");
  await client.talk(`${ERASE_ASKING}\n${go("a.txt")}\n${named("b.txt")}\n${LOCKED}`);
  await holder.close();
  await client.talk(`${answers}\n< response`);
  expect((await names()).join(" ")).toBe(left);
});

test("Go/No-Go: a late answer to an error never shifts the answers after it", async () => {
  const { client, link, names } = await startWithThree();
  await (await link()).open("a.txt");
  // The first Skip was meant for the Name, the late answer for the error, and the Resume for b.txt.
  const start = `${ERASE_ASKING}\n${named("a.txt")}\n${LOCKED}\n${SKIP}\n${named("b.txt")}`;
  await client.talk(`${start}\n${SKIP}\n${RESUME}`);
  expect(await client.closed).toMatchObject({ ending: "refused" });
  expect((await names()).join(" ")).toBe("a.txt b.txt c.txt parts");

  await (await link()).talk(`${start}\n${AGAIN}\n${RESUME}\n${noGo("c.txt")}\n< response`);
  expect((await names()).join(" ")).toBe("a.txt c.txt parts");
});

test.each([
  ["the answers for later files", `${SKIP}\n${RESUME}`, "a.txt b.txt c.txt parts"],
  ["a Resume behind Try again", `${AGAIN}\n${RESUME}`, "b.txt c.txt parts"],
])("Go/No-Go: after an error, %s cannot confirm a Name yet to come", async (_, ahead, left) => {
  const { client, link, names } = await startWithThree();
  const holder = await link();
  await holder.open("a.txt");
  await client.talk(`${ERASE_ASKING}\n${go("a.txt")}\n${LOCKED}`);
  await holder.close();
  await client.talk(`${ahead}\n${noGo("b.txt")}\n${noGo("c.txt")}\n< response`);
  expect((await names()).join(" ")).toBe(left);
});

test("Go/No-Go: a Resume is not for a file that has taken the name since", async () => {
  const { client, api, dataOf } = await startWithThree();
  await client.talk(`> 03 00 04 10 "b.txt"\n< directory\n${named("b.txt")}`);
  await api("DELETE /v1/files/b.txt");
  await api("PATCH /v1/files/c.txt", { name: "b.txt" });
  await client.talk(`${RESUME}\n< 09 32 40\n${SKIP}\n< response`);
  expect(await dataOf("b.txt")).toEqual(["sea"]);
});

test("3.2: a file's error in a series discards what was blocked behind the Access", async () => {
  const { client, link } = await startWithThree();
  await (await link()).open("a.txt", { shr: "40" });
  await client.talk(`> 03 02 08 01 00 "*.txt"  04 02 01 02  07 00 01
    < directory\n${named("a.txt")}\n${LOCKED}\n${SKIP}\n${opened("b.txt")}`);
});

test.each([
  ["", "a.txt b.txt c.txt parts"],
  ["*.*;*", "a.txt b.txt c.txt parts"],
  ["DK0:[*,*]", "a.txt b.txt c.txt parts"],
  ["*.", "parts"],
  ["?.T*T", "a.txt b.txt c.txt"],
  ["*A*", "a.txt parts"],
  ["B.TXT", "b.txt"],
])("5.2.11: the directory of %j", async (specification, listed) => {
  const { client } = await startWithThree();
  await client.talk(`> 03 00 06 00 "${specification}"\n< directory
    ${listed.split(" ").map(named).join("\n")}\n< response`);
});

test("5.2.11: each file's attributes follow its name, and version 7 gets an Acknowledge", async () => {
  const { client } = await startWithFiles();
  const entry = (name) =>
    `${named(name)}\n< attributes\n< 0c *\n< 0d *\n< 0e *\n< 0f 01 "KSAM:[FILES]${name}"`;
  await client.talk(`
    > 03 00 06 00 "*" 00 00 b9 02\n< directory\n${entry("a.txt")}\n${entry("parts")}\n< response
    > 03 00 06 00 "*.none"\n< 09 32 40
    > 01 00 0002 07 03 07 01 00 05 00 00\n< 01 *
    > 03 00 06 00 "p*"\n< directory\n${named("parts")}\n< ack\n< response`);
});

test("5.2.11: a Close ends a listing with one Response, whether or not it crosses the end", async () => {
  const { client } = await startWithFiles();
  await client.talk(`> 03 00 06\n${CLOSE}\n< response`);
  await client.talk(
    `> 03 00 06\n< directory\n${named("a.txt")}\n${CLOSE}\n${named("parts")}\n< response`,
  );
  await client.open("parts");
});

test.each([
  ["(1) Close", `${CLOSE}\n< response`],
  ["(2) Skip", `${SKIP}\n${named("parts")}\n< response`],
  ["another access", `> 03 00 06 00 "parts"\n< directory\n${named("parts")}\n< response`],
])("5.2.11: an error in a listing, then %s", async (_, script) => {
  const { link, file } = await startWithFiles();
  await file({ name: "b".repeat(64) });
  const client = await link(undefined, 64);
  await client.talk(`> 03 00 06\n< directory\n${named("a.txt")}\n< 09 67 40\n${script}`);
});

test("5.2.20.1: wildcard retrieval, with a file passed over and each file's own checksum", async () => {
  const { client } = await startWithThree();
  const fetch = (text) =>
    `${CONNECT}\n> 04 00 01 01 03\n< 08 00 '${text}'\n< eof\n${CLOSE} 00 ${word(checksum(text))}`;
  await client.talk(`
    > 02 00
    > 03 00 01 08 "*.TXT"
    < directory
    ${opened("a.txt")}\n${CLOSE}
    ${opened("b.txt")}\n${fetch("bee")}
    ${opened("c.txt")}\n> ${configuration()}\n< 01 *\n${fetch("sea")}
    < response`);
});

test("5.2.20.1: a Close part-way, a locked file, a close that fails, and a disconnect", async () => {
  const { link, user } = await startWithThree();
  const [holder, client] = [await link(), await link(await user("reader"))];
  await holder.open("b.txt", { shr: "40" });
  await client.talk(`
    > 02 00
    > 03 00 01 00 "*"
    < directory
    ${opened("a.txt")}\n${CONNECT}\n> 04 00 01\n< 08 00 'one'\n< success\n${CLOSE}
    ${named("b.txt")}\n${LOCKED}\n${SKIP}
    ${opened("c.txt")}\n${CLOSE} 80 80 80 02\n< 09 55 70\n> 07 00 05
    ${opened("parts")}\n${CONNECT}`);
  await client.disconnect();
  await holder.close();
  await holder.open("parts", { shr: "40" });
});

test.each([
  // The FAC and SHR of the first link, those of the second, and whether it gets in.
  ["00 00", "00 00", true],
  ["02 02", "01 0f", false],
  ["02 03", "01 02", true],
  ["02 03", "08 0f", false],
  ["01 02", "02 02", false],
  ["01 02", "02 03", true],
  ["02 40", "02 02", false],
  ["02 02", "02 40", false],
  ["0f 0f", "0f 0f", true],
  ["01 20", "01 20", true],
])("sharing: %s, then %s", async (first, second, admitted) => {
  const { client, link } = await startWithFiles();
  const other = await link();
  const access = (bits) => `> 02 00\n> 03 00 01 00 "parts" ${bits}`;
  await client.talk(`${access(first)}\n< attributes\n< ack`);
  await other.talk(`${access(second)}\n${admitted ? "< attributes\n< ack" : LOCKED}`);
  await client.close();
  if (!admitted) await other.talk(`${access(second)}\n< attributes\n< ack`);
});

test("an open file is not erased, renamed or superseded, nor a new one made twice", async () => {
  const { client, link } = await startWithFiles();
  const [reader, maker] = [await link(), await link()];
  await reader.open("parts", { shr: "0f" });
  await maker.create("new");
  await client.talk(`
    > 03 00 04 00 "parts"\n${LOCKED}
    > 03 00 03 00 "parts"\n> 0f 00 01 "x"\n${LOCKED}
    > 02 00 80 20 80 02\n> 03 00 02 00 "parts"\n${LOCKED}
    > 03 00 02 00 "new"\n${LOCKED}
    > 03 00 03 00 "a.txt"\n> 0f 00 01 "new"\n${LOCKED}
    > 03 00 01 00 "new"\n< 09 32 40`);
});

test.each(["reader", "writer"])("a %s cannot do what its role denies", async (role) => {
  const { link, user, names, dataOf } = await startWithFiles();
  const client = await link(await user(role));
  await client.talk(`
    > 03 00 04 00 "*"\n${FORBIDDEN}
    > 03 00 03 00 "parts"\n> 0f 00 01 "x"\n${FORBIDDEN}
    > 02 00 80 20 80 02\n> 03 00 02 00 "parts"\n${FORBIDDEN}`);
  await client.open("parts");
  await client.talk("> 07 00 03\n< 09 55 70");
  if (role === "reader") {
    await client.talk(`> 02 00\n> 03 00 02 00 "new"\n${FORBIDDEN}`);
    for (const fac of ["01", "04", "08", "10"]) {
      await client.talk(`> 03 00 01 00 "parts" ${fac}\n${FORBIDDEN}`);
    }
  } else await client.open("parts", { fac: "1f" });
  expect([await names(), (await dataOf("parts")).length]).toEqual([["a.txt", "parts"], 4]);
});

test("a user who is limited to some files sees no others", async () => {
  const { link, user, names } = await startWithFiles();
  const client = await link(await user("admin", ["*.txt"]));
  await client.talk(`
    > 03 00 06 00 "*"\n< directory\n${named("a.txt")}\n< response
    > 03 00 06 00 "parts"\n< 09 32 40
    > 03 00 01 00 "p*"\n< 09 32 40
    > 03 00 02 00 "parts"\n${FORBIDDEN}
    > 03 00 02 00 "absent"\n${FORBIDDEN}
    > 03 00 03 00 "a.txt"\n> 0f 00 01 "parts"\n${FORBIDDEN}
    > 03 00 04 00 "*"\n< response`);
  expect(await names()).toEqual(["parts"]);
});

test("the files of the command codes can only be read", async () => {
  const { client, store } = await startWithFiles();
  await createFile(store, { ...admin, via: "compat" }, { name: "aims.cases" });
  await client.talk(`
    > 03 00 01 00 "aims.cases" 01\n${FORBIDDEN}
    > 03 00 04 00 "aims.cases"\n${FORBIDDEN}
    > 03 00 03 00 "aims.cases"\n> 0f 00 01 "x"\n${FORBIDDEN}
    > 03 00 03 00 "parts"\n> 0f 00 01 "pcs.x"\n${FORBIDDEN}`);
  await client.open("aims.cases");
  await client.talk("> 04 00 01\n< eof\n> 07 00 03\n< 09 55 70");
});

test("a revoked user's link ends, busy or not, and lets go of its file", async () => {
  const { link, user, api, client: other } = await startWithFiles();
  const token = await user("writer");
  const [busy, idle] = [await link(token), await link(token)];
  await busy.open("a.txt");
  await idle.open("parts", { shr: "40" });
  await api("DELETE /v1/users/writer");
  await busy.talk("> 04 00 01");
  for (const client of [busy, idle]) {
    expect([await client.closed, client.unread])
      .toEqual([{ ending: "refused", reason: "The token was revoked." }, []]);
  }
  await idle.disconnect();
  await other.open("parts");
});

test("a user has only so many links, and each only so much input ahead", async () => {
  const { connect, user } = await startWithFiles();
  const token = await user("reader");
  const links = Array.from({ length: 257 }, () => connect(token));
  expect((await links[256].closed).reason).toContain("256 links");
  for (let count = 0; count < 300; count++) links[0].send(new Uint8Array(60_000));
  expect((await links[0].closed).reason).toContain("16777216 bytes ahead");
  links[1].send(new Uint8Array(200_000));
  expect((await links[1].closed).reason).toContain("200000 bytes");
  await links[2].configure();
});
