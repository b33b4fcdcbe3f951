/** Whole files: sections 5.2.1, 5.2.2 and 5.5.2, and block mode. */
import { Buffer } from "node:buffer";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { faultyDisk } from "../support/faulty-disk.ts";
import { diskError, MemoryDisk } from "../support/memory-disk.ts";
import { randomFrom } from "../support/random.ts";
import { openStore, recordsOf } from "../support/store.ts";
import { bytes, checksum, startListener, startWithFiles, TEXT, word } from "./client.ts";

const GET = "> 04 00 01 01 03";
const PUT = "> 04 00 04 01 03";
const CLOSE = "> 07 00 01\n< response";
const WHOLE = `${GET}\n< 08 00 'one'\n< 08 00 'two'\n< 08 00 'three'\n< eof`;

test("5.2.1 (1): retrieval until the end of the file, then another access", async () => {
  const { client } = await startWithFiles();
  await client.open("a.txt");
  await client.talk(`${WHOLE}\n> 05 00 01\n< eof\n> 07 00 04\n< response\n${CLOSE}`);
  await client.open("parts");
  await client.talk(GET);
  expect((await client.readFile()).join()).toBe("AA01bolt,AA02nut,AB01washer,BB01gear");
});

test.each(Object.entries({
  "(a) Close": CLOSE,
  "(b) Try again": `> 05 00 01\n< 09 67 50\n! 05 00 01\n< 09 67 50\n${CLOSE}`,
  "(c) Skip": `> 05 00 02\n< 08 00 'last'\n< eof\n${CLOSE}`,
  "(d) Resume": `> 05 00 04\n< 08 00 'last'\n< eof\n${CLOSE}`,
  "Abort": `! 05 00 03\n${CLOSE}`,
}))("5.2.1 (2): a record too big for the buffer, then %s", async (_, script) => {
  const { file, link } = await startListener();
  await file(TEXT, ["first", "x".repeat(200), "last"]);
  const client = await link(undefined, 128);
  await client.open("a.txt");
  await client.talk(`${GET}\n< 08 00 'first'\n< 09 67 50\n${script}`);
});

async function startWithLargeFile() {
  const server = await startListener();
  const lines = Array.from({ length: 1000 }, (_, index) => String(index).padEnd(2000));
  await server.file({ ...TEXT, maxDataLength: 2000 }, lines);
  return { ...server, lines };
}

test("5.2.1 (3): a Close ends a retrieval early", async () => {
  const { link } = await startWithLargeFile();
  const client = await link();
  await client.open("a.txt");
  await client.talk(`${GET}\n> 07 00 01`);
  let count = 0;
  let message;
  while ((message = await client.read()).type === 8) count++;
  expect([message.type, message.operand[0], count < 100]).toEqual([7, 2, true]);
});

test("a slow reader stops the sending, holds up no writer, and gets one moment", async () => {
  const { connect, api, lines } = await startWithLargeFile();
  let reading = false;
  const unsentBytes = ({ buffers }) =>
    reading ? 0 : buffers.reduce((sum, { length }) => sum + length, 0);
  const client = await connect(undefined, { unsentBytes }).configure();
  await client.open("a.txt");
  await client.talk(`${GET}\n< 08 00 '0' *`);
  expect((await api("DELETE /v1/files/a.txt/records/1000")).status).toBe(204);
  await setTimeout(100);
  expect(unsentBytes(client)).toBeLessThan(300_000);
  reading = true;
  expect((await client.readFile()).map(String)).toEqual(lines.slice(1));
});

test("5.2.1 (4): a checksum error on closing a retrieval", async () => {
  expect(checksum("123456789")).toBe(0x7d64);
  const { client } = await startWithFiles();
  const sum = checksum("one", "two", "three");
  await client.open("a.txt", { accopt: "08" });
  await client.talk(`${WHOLE}\n> 07 00 01 00 ${word(sum ^ 1)}\n< 09 c8 70\n${CLOSE}`);
  await client.open("a.txt", { accopt: "08" });
  await client.talk(`${WHOLE}\n> 07 00 01 00 ${word(sum)}\n< response`);
  // What was blocked behind the Close is discarded.
  await client.open("a.txt", { accopt: "08" });
  await client.talk(`> 07 02 04 01 00 0000  03 00 06\n< 09 c8 70\n${CLOSE}`);
  // A CHECK that was not asked for is not compared.
  await client.open("a.txt");
  await client.talk(`${WHOLE}\n> 07 00 01 00 0000\n< response`);
});

test("5.2.2 (1): a text file appears when it is closed, and reads back both ways", async () => {
  const { client, names, dataOf, api } = await startWithFiles();
  await client.create("NEW.TXT;1");
  await client.talk(
    `${PUT}\n> 08 00 00 'alpha'\n> 08 00 00\n> 08 00 00 'gamma'\n> 07 00 04\n< response`,
  );
  expect(await names()).not.toContain("new.txt");
  await client.close();
  expect(await dataOf("new.txt")).toEqual(["alpha", "", "gamma"]);
  expect((await api("GET /v1/files/new.txt/export?format=lines")).text).toBe("alpha\n\ngamma\n");
  await client.open("new.txt");
  await client.talk(`${GET}\n< 08 00 'alpha'\n< 08 00\n< 08 00 'gamma'\n< eof`);
});

const BAD_SECOND = `${PUT}\n> 08 00 00 'ab'\n> 08 00 00 'too long'`;
const PIPELINED = `${BAD_SECOND}\n> 08 00 00 'cd'\n< 09 66 50\n> 08 00 00 'ef'`;
const GOOD_RECORDS = ["ab", "cd", "ef"];

test.each([
  ["(2a) purge and abort", `${PIPELINED}\n> 07 00 03\n! 05 00 03\n< response`, undefined],
  ["(2b) close and abort", `${PIPELINED}\n> 07 00 01\n! 05 00 03\n< response`, ["ab"]],
  ["(2b) abort, then close", `${PIPELINED}\n! 05 00 03\n> 08 00 00 'gh'\n${CLOSE}`, ["ab"]],
  ["(2c) try again", `${PIPELINED}\n! 05 00 01\n< 09 66 50\n! 05 00 02\n${CLOSE}`, GOOD_RECORDS],
  ["(2d) skip", `${PIPELINED}\n> 07 00 01\n! 05 00 02\n< response`, GOOD_RECORDS],
  ["(3a) resume", `${PIPELINED}\n! 05 00 04\n${CLOSE}`, GOOD_RECORDS],
  ["a skip that is no interrupt", `${PIPELINED}\n> 05 00 02\n${CLOSE}`, GOOD_RECORDS],
  ["a close with no Continue", `${BAD_SECOND}\n< 09 66 50\n${CLOSE}`, ["ab"]],
  [
    "a bad Data message among those of one buffer",
    `${PUT}\n> 08 02 03 00 'ab'  08 02 01 09  08 00 00 'cd'\n< 09 10 82\n! 05 00 02\n${CLOSE}`,
    ["ab", "cd"],
  ],
  ["(4) purge", `${PUT}\n> 08 00 00 'ab'\n> 07 00 03\n< response`, undefined],
  ["delete on close", `${PUT}\n> 08 00 00 'ab'\n> 07 00 01 80 80 80 02\n< response`, undefined],
])("5.2.2 %s", async (_, script, kept) => {
  const { client, names, dataOf } = await startWithFiles();
  await client.create("new", { attributes: "02 00 24 01 0200" });
  await client.talk(script);
  expect((await names()).includes("new") ? await dataOf("new") : undefined).toEqual(kept);
  // The link is ready for another access, whatever interrupt came late.
  await client.open("a.txt");
});

test("5.2.2 (2c): a retry succeeds once the cause is gone", async () => {
  const { client, api, dataOf } = await startWithFiles();
  await client.open("parts", { fac: "01" });
  await client.talk(
    `${PUT}\n> 08 00 00 'AA00pin'\n> 08 00 00 'AA02new'\n> 08 00 00 'CC01cam'\n< 09 24 50`,
  );
  await api("DELETE /v1/files/parts/records/AA02");
  await client.talk(`! 05 00 01\n${CLOSE}`);
  expect((await dataOf("parts")).join()).toBe(
    "AA00pin,AA01bolt,AA02new,AB01washer,BB01gear,CC01cam",
  );
});

test("far more records than a batch wait behind an error, on disk", async () => {
  const { client, api } = await startWithFiles();
  await client.create("new", { attributes: "02 00 24 02 0001" });
  await client.talk(`${PUT}\n> 08 00 00 '${"x".repeat(257)}'\n< 09 66 50`);
  const lines = Array.from({ length: 5000 }, (_, index) => String(index).padEnd(200));
  for (const line of lines) client.send(bytes(`08 00 00 '${line}'`));
  await client.talk("> 07 00 01\n! 05 00 02\n< response");
  expect((await api("GET /v1/files/new/export?format=lines")).text).toBe(`${lines.join("\n")}\n`);
});

test("input that cannot be read back from disk ends the link, and is not stored", async () => {
  const { client, store, logged, dataOf } = await startWithFiles();
  const openScratch = store.openScratch.bind(store);
  store.openScratch = () =>
    Object.assign(openScratch(), {
      read() {
        throw diskError("EIO");
      },
    });
  await client.open("parts", { fac: "01", accopt: "01" });
  await client.talk(`${PUT}\n> 08 00 00 'AA01'\n< 09 24 50`);
  for (let count = 0; count < 300; count++) client.send(bytes(`08 00 00 ${"41".repeat(1000)}`));
  await client.talk("! 05 00 02");
  expect([(await client.closed).ending, client.unread]).toEqual(["failed", []]);
  expect(logged).toEqual([expect.stringContaining("could not keep its input on disk")]);
  expect(await dataOf("parts")).toHaveLength(4);
});

test("a link lost while records wait on disk keeps a leading part, with no gap", async () => {
  let onSync;
  const { client, api } = await startWithFiles(
    faultyDisk(new MemoryDisk(), (kind) => void (kind === "sync" && onSync?.())),
  );
  const put = (text) => client.send(bytes(`08 00 00 '${text}'`));
  await client.open("a.txt", { fac: "01" });
  await client.talk("> 04 00 04 09 03 01");
  put("x".repeat(300));
  await client.talk("< 09 66 50");
  // A batch waits in the stream. Of the rest, the middle goes to disk, and over a batch does not.
  const lines = Array.from({ length: 5000 }, (_, index) => String(index).padEnd(100));
  lines.slice(0, 1000).forEach(put);
  await setTimeout(100);
  lines.slice(1000).forEach(put);
  const lost = new Promise((resolve) => onSync = () => resolve(client.disconnect()));
  await client.talk("! 05 00 02");
  await lost;
  const { text } = await api("GET /v1/files/a.txt/export?format=lines");
  const kept = text.split("\n").slice(3, -1).map(Number);
  expect(kept).toEqual(kept.map((_, index) => index));
});

test.each([["01", true], ["03", false]])(
  "5.2.2 (5): one flipped byte fails the checksum; then CMPFUNC %s",
  async (cmpfunc, kept) => {
    const { client, names } = await startWithFiles();
    await client.create("new", { accopt: "08" });
    await client.talk(`${PUT}\n> 08 00 00 '123457789'\n> 07 00 01 00 647d\n< 09 c8 70`);
    expect(await names()).not.toContain("new");
    await client.talk(`> 07 00 ${cmpfunc}\n< response`);
    expect((await names()).includes("new")).toBe(kept);
    await client.create("good", { accopt: "08" });
    await client.talk(
      `${PUT}\n> 08 00 00 '1234'\n> 08 00 00 '56789'\n> 07 00 01 00 647d\n< response`,
    );
  },
);

test("a link lost part-way leaves no file, and no open scratch file", async () => {
  const { client, link, names, disk } = await startWithFiles();
  const { openFiles } = disk;
  await client.create("new");
  await client.talk(`${PUT}\n> 08 00 00 'alpha'\n> 07 00 04\n< response`);
  await client.disconnect();
  expect([await names(), disk.openFiles]).toEqual([["a.txt", "parts"], openFiles]);
  await (await link()).create("new");
});

test("storing and appending share their syncs, and survive power loss once closed", async () => {
  const memory = new MemoryDisk();
  let syncs = 0;
  const { client } = await startWithFiles(
    faultyDisk(memory, (kind) => void (syncs += kind === "sync")),
  );
  const send = async (control) => {
    syncs = 0;
    await client.talk(control);
    for (let index = 0; index < 3000; index++) client.send(bytes(`08 00 00 'line ${index}'`));
    await client.close();
    expect(syncs).toBeLessThan(30);
  };
  await client.create("new");
  await send(PUT);
  await client.open("new", { fac: "01" });
  await send("> 04 00 04 09 03 01");
  const store = await openStore(memory.afterPowerLoss(randomFrom(1)));
  expect(await recordsOf(store, "new")).toHaveLength(6000);
});

test.each([
  ["fatal", "00", "! 05 00 01\n< 09 35 50", 3],
  ["to be tried again", "01", "! 05 00 01", 5],
])("a full disk is %s, by ACCOPT", async (_, accopt, recovery, count) => {
  let full = false;
  const { client, dataOf } = await startWithFiles(faultyDisk(new MemoryDisk(), (kind) => {
    if (full && kind === "write") throw diskError("ENOSPC");
  }));
  await client.open("a.txt", { fac: "01", accopt });
  full = true;
  await client.talk("> 04 00 04 09 03 01\n> 08 00 00 'four'\n> 08 00 00 'five'\n< 09 35 50");
  full = false;
  await client.talk(`${recovery}\n${CLOSE}`);
  expect(await dataOf("a.txt")).toHaveLength(count);
});

test("a close that fails says so, leaves no file and concludes the access", async () => {
  const { client, file, dataOf } = await startWithFiles();
  await client.create("new");
  await file({ ...TEXT, name: "new" }, ["by REST"]);
  await client.talk(`${PUT}\n> 08 00 00 'by DAP'\n> 07 00 01\n< 09 2d 70`);
  await client.open("a.txt");
  expect(await dataOf("new")).toEqual(["by REST"]);
});

test("supersede replaces a file at the close, and create-if opens it", async () => {
  const { client, dataOf } = await startWithFiles();
  await client.create("a.txt", { attributes: "02 00 84 20 02 80 02" });
  await client.talk(`${PUT}\n> 08 00 00 'new'\n> 07 00 04\n< response`);
  expect(await dataOf("a.txt")).toHaveLength(3);
  await client.close();
  await client.create("a.txt", { attributes: "02 00 84 20 02 80 80 04" });
  await client.talk(`> 04 00 04 09 03 01\n> 08 00 00 'more'\n${CLOSE}`);
  expect(await dataOf("a.txt")).toEqual(["new", "more"]);
});

test("block mode gives the KSAM image, and EBK says where it ends", async () => {
  const { client, api } = await startWithFiles();
  const image = Buffer.from((await api("GET /v1/files/parts/image")).bytes);
  const attributes = await client.talk(`> 02 00\n> 03 00 01 00 "parts" 22\n< attributes`);
  expect([...attributes.subarray(-4)]).toEqual([1, image.length / 512 + 1, 0, 0]);
  await client.talk("< ack\n> 04 00 02\n< ack\n> 04 00 01 01 05");
  const blocks = await client.readFile();
  expect([blocks.length, Buffer.concat(blocks).equals(image)]).toEqual([image.length / 512, true]);

  const block = (number) => image.subarray(512 * (number - 1), 512 * number).toString("hex");
  await client.talk(`
    > 04 00 01 03 04 01 11
    < 08 01 11 ${block(17)}
    < success
    > 04 00 01
    < 08 01 12 ${block(18)}
    < success
    > 04 00 01 02 02 0010
    < eof
    > 04 00 04
    < 09 2c 50`);
});

test("5.2.15: spacing reports how far it went", async () => {
  const { client } = await startWithFiles();
  await client.open("parts", { fac: "22" });
  await client.talk(`
    > 04 00 11 03 04 01 06
    < 09 95 10 00 01 06
    > 04 00 12 02 01 0a
    < 09 95 10 00 01 06
    > 04 00 11 02 01 02
    < 09 95 10 00 01 02
    > 04 00 01
    < 08 01 03 *
    < success
    > 04 00 11 02 01 ff
    < 09 95 10 00 01 1d`);
});

test("a file stored in block mode gives back its blocks, attributes and end-of-file mark", async () => {
  const { client } = await startWithFiles();
  const [a, b, c] = ["aa", "bb", "cc"].map((byte) => byte.repeat(512));
  // Indexed, variable, MRS 80, EBK 3, FFB 100: another system's file, with no key defined.
  await client.create("copy.idx", { fac: "21", attributes: "02 00 a6 80 30 20 02 5000 0103 6400" });
  await client.talk(`> 04 00 04 01 05\n> 08 00 01 01 ${a} ${b}\n> 08 00 00 ${c}\n${CLOSE}`);
  const open = `> 02 00\n> 03 00 01 00 "copy.idx" 23
    < 02 ff 80 39 02 20 02 00 0002 5000 0103 88cb45 0103 0103 6400\n< ack\n> 04 00 02\n< ack`;
  await client.talk(`${open}
    > 04 00 01 01 05
    < 08 01 01 ${a}
    < 08 01 02 ${b}
    < 08 01 03 ${c}
    < eof
    > 04 00 04 03 04 01 02
    > 08 00 00 ${c}
    < success
    ${CLOSE}
    ${open}
    > 04 00 04 01 04
    > 08 00 01 05 ${a}
    < success
    > 04 00 01 03 05 01 02`);
  expect((await client.readFile()).map((block) => block.toString("hex")))
    .toEqual([c, c, "00".repeat(512), a]);
});

/** Opens a file for block I/O, and returns its size by EBK and FFB. */
async function openBlocks(client, name) {
  const attributes = await client.talk(`> 02 00\n> 03 00 01 00 "${name}" 23\n< attributes`);
  await client.talk("< ack\n> 04 00 02\n< ack");
  return (attributes.at(-3) - 1) * 512 + attributes.readUInt16LE(attributes.length - 2);
}

test.each([64, 512, 515, 516])("blocks go both ways with a BUFSIZ of %i", async (bufsiz) => {
  const { link, api } = await startWithFiles();
  const client = await link(undefined, bufsiz);
  const fetch = async (name) => {
    const sizeBytes = await openBlocks(client, name);
    await client.talk("> 04 00 01 01 05");
    const data = Buffer.concat(await client.readFile());
    await client.close();
    expect(data.length).toBe(sizeBytes);
    return data;
  };
  expect((await fetch("parts")).equals((await api("GET /v1/files/parts/image")).bytes)).toBe(true);

  const data = Buffer.alloc(1300, "a short last block");
  const pieceBytes = Math.min(bufsiz - 3, 512);
  await client.create("copy", { fac: "21" });
  await client.talk("> 04 00 04 01 05");
  for (let at = 0; at < data.length; at += pieceBytes) {
    client.send(Buffer.concat([Buffer.of(8, 0, 0), data.subarray(at, at + pieceBytes)]));
  }
  await client.close();
  expect((await fetch("copy")).equals(data)).toBe(true);
  expect(Math.max(...client.buffers.map(({ length }) => length))).toBeLessThanOrEqual(bufsiz);
});

test.each([
  ["no mark", "02 00", 300],
  ["no mark", "02 00", 512],
  ["a mark", "02 00 80 80 30 0101 6400", 300],
])("a file made with %s ends with its rewritten last block: %#", async (_, attributes, length) => {
  const { client } = await startWithFiles();
  await client.create("new", { fac: "21", attributes });
  await client.talk(`> 04 00 04 01 05\n> 08 00 00 ${"aa".repeat(100)}\n${CLOSE}`);
  expect(await openBlocks(client, "new")).toBe(100);
  await setTimeout(2);
  await client.talk(`> 04 00 04 01 04\n> 08 00 01 01 ${"bb".repeat(length)}\n< success\n${CLOSE}`);
  expect(await openBlocks(client, "new")).toBe(length);
});

test("an empty file that was made for block I/O has no blocks, and takes some", async () => {
  const { client } = await startWithFiles();
  await client.create("new", { fac: "21" });
  await client.close();
  expect(await openBlocks(client, "new")).toBe(0);
  await client.talk("> 04 00 01 01 05\n< eof\n> 04 00 04 01 04\n> 08 00 00 'a'\n< success");
});

test("the maker's LRL is not shown once a longer record may have come", async () => {
  const { client } = await startWithFiles();
  await client.create("new", { attributes: "02 00 84 80 04 02 0200" });
  await client.close();
  const open = (menu) => `> 02 00\n> 03 00 01 00 "new" 01\n< 02 ff 80 ${menu} *\n< ack`;
  await setTimeout(2);
  await client.talk(`${open("3d")}\n> 04 00 02\n< ack\n> 08 00 00 'longer'\n< success
    ${CLOSE}\n${open("39")}`);
});

test.each([
  ["variable", "04 02", [0, 32_767, 0, 255, 256, 1]],
  ["fixed", "24 01 ff7f", [32_767, 32_767]],
  ["variable with control", "84 02 03 02", [2, 32_767, 3]],
  ["stream", "04 04", [1, 0, 32_767]],
  ["undefined", "04 00", [512, 100]],
])("%s records keep every byte, from the shortest to the longest", async (_, format, lengths) => {
  const { link } = await startListener();
  const client = await link(undefined, 0);
  const records = lengths.map((length) => Buffer.alloc(length, "000a0d1aff8020", "hex"));
  await client.create("new", { attributes: `02 00 ${format}` });
  await client.talk(PUT);
  for (const record of records) client.send(Buffer.concat([Buffer.of(8, 0, 0), record]));
  await client.close();
  await client.open("new");
  await client.talk(GET);
  const hex = (record) => record.toString("hex");
  expect((await client.readFile()).map(hex)).toEqual(records.map(hex));
});

test("blocks cannot be written over a file's records", async () => {
  const { client } = await startWithFiles();
  await client.open("parts", { fac: "21" });
  await client.talk(`> 04 00 04 01 05\n> 08 00 00 'a'\n> 08 00 00 'b'\n< 09 3a 50\n${CLOSE}`);
});

test("a damaged block is a read error, and other files are still listed and read", async () => {
  const first = await startWithFiles();
  await first.store.close();
  first.disk.bytes("/data/files/parts.ksam")[8192 + 10] ^= 1;
  const { link, logged } = await startListener(first.disk);
  const client = await link();
  await client.open("parts");
  await client.talk(`${GET}\n< 09 5a 50\n> 05 00 01\n< 09 5a 50\n${CLOSE}`);
  expect(logged[0]).toContain("File parts is damaged at block 1");
  await client.talk(`> 03 00 06 00 "p*" 00 00 01\n< directory\n< 0f *\n< attributes\n< response`);
  await client.open("a.txt");
  await client.talk(WHOLE);
});
