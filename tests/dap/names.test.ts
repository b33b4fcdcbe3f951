/** Versions, and the names of TOPS-10 and TOPS-20. */
import { expect, test } from "vitest";
import { startListener } from "./client.ts";

const FNF = "< 09 32 40";
const FEX = "< 09 2d 40";
const MKD = "< 09 48 40";
const PRV = "< 09 55 40";
const SUPERSEDE = "02 00 84 20 02 80 02";
const erase = (name) => `> 03 00 04 00 "${name}"`;
const create = (name, attributes = "02 00 04 02") => `> ${attributes}\n> 03 00 02 00 "${name}"`;

async function start(...names) {
  const server = await startListener();
  for (const name of names) await server.file({ name, key: "sequence" }, [name]);
  return { ...server, client: await server.link() };
}

async function directory(client, specification) {
  await client.talk(`> 03 00 06 00 "${specification}"\n< directory`);
  const names = [];
  for (let next; (next = await client.read()).type === 0x0f;) {
    names.push(next.operand.subarray(2).toString());
  }
  return names.join(" ");
}

async function copy(client, name, text) {
  await client.create(name);
  await client.talk(`> 04 00 04 01 03\n> 08 00 00 '${text}'`);
  await client.close();
}

async function type(client, name) {
  await client.open(name);
  await client.talk("> 04 00 01 01 03");
  const text = (await client.readFile()).join();
  await client.close();
  return text;
}

/** The versions 1 to 3 of v.dat, which hold "v.dat", "two" and "three". */
async function startWithVersions(keepGenerations = 5) {
  const server = await start("v.dat");
  await server.api("PATCH /v1/files/v.dat", { keepGenerations });
  await copy(server.client, "V.DAT", "two");
  await copy(server.client, "V.DAT;0", "three");
  return server;
}

test("a version that a file does not have is not found, whatever is asked of it", async () => {
  const { client, dataOf } = await start("v.dat");
  for (
    const name of "V.DAT;-1 V.DAT;7 DUA9:[TMP]V.DAT;-1 V.DAT.2 V.DAT[1,2];2 V.DAT;1- *.*;2".split(
      " ",
    )
  ) {
    await client.talk(`${erase(name)}\n${FNF}
      > 03 00 01 00 "${name}"\n${FNF}
      > 03 00 06 00 "${name}"\n${FNF}
      > 03 00 03 00 "${name}"\n> 0f 00 01 "W.DAT"\n${FNF}`);
  }
  await client.talk(
    `${create("V.DAT;7", SUPERSEDE)}\n${FNF}\n${create("V.DAT;-1", SUPERSEDE)}\n${FNF}
    ${create("V.DAT;7")}\n${FEX}\n${create("V.DAT")}\n${FEX}\n${create("W.DAT;-1")}\n${FNF}
    > 0f 00 10 ";2"\n${erase("V.DAT")}\n${FNF}`,
  );
  expect(await dataOf("v.dat")).toEqual(["v.dat"]);
});

test.each([";1", ";0", ";", ";*", ".1", ".0", "[1,2]"])("V.DAT%s is the live file", async (end) => {
  const { client, names } = await start("v.dat", "w.dat");
  expect(await directory(client, `V.DAT${end}`)).toBe("v.dat");
  await client.talk(`${erase(`V.DAT${end}`)}\n< response`);
  expect(await names()).toEqual(["w.dat"]);
});

test("our own names come before the reading with a dotted version", async () => {
  const { client, names } = await start("index.dat", "log.old", "log.old.1", "log.old.2", "parts");
  expect(await directory(client, "*.*.*")).toBe("index.dat log.old log.old.1 log.old.2 parts");
  expect(await directory(client, "PS:<A>*.DAT.0")).toBe("index.dat");
  expect(await directory(client, "DSK:*.DAT[1,2]")).toBe("index.dat");
  expect(await type(client, "INDEX.DAT.1")).toBe("index.dat");
  expect(await type(client, "LOG.OLD.1")).toBe("log.old.1");
  await client.talk(`${erase("LOG.OLD.1;2")}\n${FNF}\n${erase("LOG.OLD.*")}\n< response`);
  expect(await names()).toEqual(["index.dat", "log.old", "parts"]);
});

test("a new name keeps its dots, unless TOPS-20 sends it", async () => {
  const { client, names } = await start();
  await copy(client, "A.DAT.1", "x");
  await copy(client, "DSK:B.DAT[1,2]<057>", "x");
  await client.talk("> 01 00 0002 08 07 05 06 00 00 00 22\n< 01 *");
  await copy(client, "PS:<A>C.DAT.1;P777700", "x");
  await copy(client, "D.DAT.-1", "x");
  expect(await names()).toEqual(["a.dat.1", "b.dat", "c.dat", "d.dat"]);
});

test("in a file that keeps generations, a second copy is a new version", async () => {
  const { client, dataOf, link, user } = await startWithVersions();
  expect(await directory(client, "V.DAT;*")).toBe("v.dat;3 v.dat;2 v.dat;1");
  expect(await directory(client, "*.*")).toBe("v.dat");
  const texts = [];
  for (const end of ["", ";0", ";3", ";-1", ".2", ";1", ";-2", ";-0"]) {
    texts.push(await type(client, `V.DAT${end}`));
  }
  expect(texts.join(" ")).toBe("three three three two two v.dat v.dat v.dat");
  expect(await dataOf("v.dat@2")).toEqual(["two"]);
  await client.talk(`> 03 00 06 00 "V.DAT" 00 00 80 02\n< directory\n< 0f 02 "v.dat"
    < 0f 01 "KSAM:[FILES]v.dat;3"\n< response
    ${erase("V.DAT;4")}\n${FNF}\n${erase("V.DAT;-3")}\n${FNF}\n${erase("V.DAT@1")}\n${FNF}
    ${create("V.DAT;3")}\n${FEX}\n${create("V.DAT;2", SUPERSEDE)}\n${FEX}
    > 02 00\n> 03 00 01 00 "V.DAT;2" 01\n${PRV}
    > 03 00 03 00 "V.DAT;2"\n> 0f 00 01 "W.DAT"\n${PRV}`);
  await (await link(await user("writer"))).talk(`${create("V.DAT")}\n${FEX}`);
});

test("an erase removes the version that it names, and no other", async () => {
  const { client, names } = await startWithVersions();
  await client.talk(`${erase("V.DAT")}\n${MKD}\n${erase("V.DAT;3")}\n${MKD}`);
  await client.open("V.DAT");
  await client.talk(`> 07 00 03\n< 09 48 70\n${erase("V.DAT;-1")}\n< response`);
  expect(await directory(client, "V.DAT;*")).toBe("v.dat;3 v.dat;1");
  await client.talk(`> 03 00 04 10 "V.DAT;*"\n< directory\n< 0f 02 "v.dat;1"\n> 05 00 02
    < 0f 02 "v.dat;3"\n> 05 00 04\n${MKD}\n> 05 00 02\n< response`);
  expect(await directory(client, "V.DAT;*")).toBe("v.dat;3 v.dat;1");
  await client.talk(`${erase("V.DAT;*")}\n< response`);
  expect(await names()).toEqual([]);
});

test("a version that has been dropped is not taken for the live file", async () => {
  const { client } = await startWithVersions(1);
  await client.talk(`${erase("V.DAT;1")}\n${FNF}`);
  expect(await directory(client, "V.DAT;*")).toBe("v.dat;3 v.dat;2");
});

test("a rename takes the older versions along, and protection guards them", async () => {
  const { client, api } = await startWithVersions();
  await client.talk(`> 03 00 03 00 "V.DAT;*"\n> 0f 00 01 "W.*;*"\n< response`);
  await api("PATCH /v1/files/w.dat", { readOnly: true });
  await client.talk(`${erase("W.DAT;1")}\n${PRV}\n${create("W.DAT")}\n${PRV}`);
  await api("PATCH /v1/files/w.dat", { readOnly: false, retainUntil: "2999-01-01" });
  await client.talk(`${erase("W.DAT;1")}\n${PRV}`);
  expect(await directory(client, "*.*;*")).toBe("w.dat;3 w.dat;2 w.dat;1");
});

test("without keepGenerations a generation is no version, and is not erased either", async () => {
  const { client, api, dataOf } = await startWithVersions();
  await client.create("V.DAT");
  await api("PATCH /v1/files/v.dat", { keepGenerations: null });
  await client.talk(
    `> 07 00 01\n< 09 2d 70\n${erase("V.DAT;-1")}\n${FNF}\n${erase("V.DAT;1")}\n${MKD}`,
  );
  expect([await type(client, "V.DAT;1"), await dataOf("v.dat@2")]).toEqual(["three", ["two"]]);
});
