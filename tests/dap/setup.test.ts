/** Section 5.1, and the statuses of Tables 3 and 5. */
import { expect, test } from "vitest";
import { configuration, startWithFiles, TEXT, unblock } from "./client.ts";

const OPEN = `> 03 00 01 00 "a.txt"`;
const OPENED = "< attributes\n< ack\n> 07 00 01\n< response";
const BAD_ATTRIBUTES = "> 02 00 02 07\n< 09 92 90";
const BAD_EXTENSION = "> 02 00\n> 0b 00 00\n> 0d 00 01 'yesterday at seven'\n< 09 51 93";
const BAD_NAME = "> 0f 00 10 05 'ab'\n< 09 d1 83";
const BAD_ACCESS = `> 02 00\n> 03 00 01 00 "none"\n< 09 32 40`;

test.each(Object.entries({
  "5.1.2 (2): attributes, an extension and a default name, then the expanded name": `
    > 02 00 01 01
    > 0b 00
    > 0f 00 10 "DK0:[1,2].TXT"
    > 03 00 01 00 "A" 02 02 91 02
    < 02 ff 80 39 01 00 02 02 0002 ff00 *
    < 0d 03 *
    < 0f 01 "KSAM:[FILES]a.txt"
    < ack`,
  "(4b) a corrected Attributes message": `${BAD_ATTRIBUTES}\n> 02 00\n${OPEN}\n${OPENED}`,
  "(4c) an access that needs no attributes": `${BAD_ATTRIBUTES}\n> 03 00 04 00 "a.txt"\n< response`,
  "Table 6: but not one that needs them": `${BAD_ATTRIBUTES}\n${OPEN}\n< 09 03 a0`,
  "Table 6: a Configuration after bad attributes":
    `${BAD_ATTRIBUTES}\n> ${configuration()}\n< 01 *`,
  "(5b) backing up to the Attributes message":
    `${BAD_EXTENSION}\n> 0d 00\n< 09 0d a0\n> 02 00\n> 0b 00\n> 0d 00\n${OPEN}\n${OPENED}`,
  "(5c) a new access after a bad extension": `${BAD_EXTENSION}\n> 03 00 04 00 "a.txt"\n< response`,
  "(6b) a corrected Name": `> 02 00\n${BAD_NAME}\n> 0f 00 10 ".TXT"\n> 03 00 01 00 "A"\n${OPENED}`,
  "(6c) a new access after a bad Name": `${BAD_NAME}\n> 02 00\n${OPEN}\n${OPENED}`,
  "(7b) a corrected Access, which keeps the attributes": `
    > 02 00 06 10 02
    > 03 00 02 00 "a.txt"
    < 09 2d 40
    > 03 00 02 00 "b"
    < 02 ff 80 39 02 10 02 *
    < ack`,
  "(7c) new attributes and access": `${BAD_ACCESS}\n> 02 00\n${OPEN}\n${OPENED}`,
  "Table 6: a Configuration after a bad access": `${BAD_ACCESS}\n> ${configuration()}\n< 01 *`,
  "Table 6: only a Configuration after a bad one": `
    > 01 00 00 02 00 01 05 06 00 00 00 00
    < 09 51 90
    > 02 00
    < 09 02 a0
    ${OPEN}
    < 09 03 a0
    > ${configuration()}
    < 01 *
    > 02 00
    ${OPEN}
    ${OPENED}`,
  "3.2: an error discards the rest of its buffer":
    `> 02 02 02 02 07  03 00 04 00 "parts"\n< 09 92 90\n> 03 00 04 00 "parts"\n< response`,
  "3.2: blocking without regard for responses": `
    > 02 02 00  03 06 08 00 01 00 "a.txt"  04 02 01 02  04 02 03 01 01 03  07 00 01
    < attributes
    < ack
    < ack
    < 08 00 'one'
    < 08 00 'two'
    < 08 00 'three'
    < eof
    < response`,
  "3.2: messages cut down to their type": `> 02\n${OPEN}\n< attributes\n< ack
    > 04 00 02\n< ack\n> 04\n< 08 00 'one'\n< success`,
  "an open without attributes is named before its Acknowledge":
    `${OPEN}\n< attributes\n< 0f 02 "a.txt"\n< ack`,
  "a Close after a failed access is answered": `${BAD_ACCESS}\n> 07 00 01\n< response`,
}))("%s", async (_, script) => {
  const { client } = await startWithFiles();
  await client.talk(script);
  expect(client.unread).toEqual([]);
});

test.each([BAD_ATTRIBUTES, BAD_EXTENSION, BAD_NAME, BAD_ACCESS])(
  "(4a) to (7a): a disconnect after an error harms nothing: %#",
  async (script) => {
    const { client, link } = await startWithFiles();
    await client.talk(script);
    await client.disconnect();
    await (await link()).open("a.txt", { shr: "40" });
  },
);

test("5.1.2 (1): the Configuration comes alone, and claims what works", async () => {
  const { client } = await startWithFiles();
  const [buffer] = client.buffers;
  expect(buffer.subarray(0, 11).toString("hex")).toBe("01000010c0c00506000000");
  const claimed = [...buffer.subarray(11)].flatMap((byte, index) =>
    [0, 1, 2, 3, 4, 5, 6].filter((bit) => byte >> bit & 1).map((bit) => 7 * index + bit)
  );
  expect(claimed.join(" "))
    .toBe("1 2 4 5 6 7 8 10 11 12 13 16 18 19 20 21 22 23 24 25 26 27 31 33 36 37 38 39 40");
});

// The macro code, the message's type and the field's number, in octal as in Tables 2 and 3.
test.each([
  ["an unknown type", "11 00", "10 00 10"],
  ["an empty buffer", "", "10 00 10"],
  ["an application's type", "80 00", "2 00 10"],
  ["LEN256 without LENGTH", "02 04 00", "11 02 10"],
  ["a reserved flag", "02 10", "11 02 10"],
  ["endless flags", "02 80 80 80 80 80 00", "10 02 10"],
  ["a segment", "02 40", "2 02 10"],
  ["no STREAMID", "04 01", "10 04 11"],
  ["a LENGTH beyond the buffer", "03 02 09 01", "10 03 12"],
  ["no LEN256", "03 06 01", "10 03 13"],
  ["BITCNT outside Data", "03 08 00 01", "11 03 14"],
  ["SYSPEC", "03 20 01 ff 01", "2 03 15"],
  ["half a BUFSIZ", "01 00 00", "10 01 20"],
  ["a tiny BUFSIZ", configuration(20), "2 01 20"],
  ["FILESYS 0", "01 00 0002 04 00 05 06", "11 01 22"],
  ["a long SYSCAP of 5.6", `01 00 0002 04 01 05 06 000000 ${"80".repeat(12)} 00`, "10 01 30"],
  ["an undefined menu bit", "02 00 80 80 80 01", "11 02 20"],
  ["compression", "02 00 01 09", "2 02 21"],
  ["a hashed file", "02 00 02 30", "2 02 22"],
  ["RFM 9", "02 00 04 09", "11 02 23"],
  ["half an MRS", "02 00 20 01", "10 02 26"],
  ["a long ALQ", "02 00 40 06 010203040506", "10 02 27"],
  ["spooling", "02 00 80 20 80 80 40", "2 02 35"],
  ["36-bit bytes", "02 00 80 40 24", "2 02 36"],
  ["a cut SBN", "02 00 80 80 40 02 01", "10 02 45"],
  ["bytes after the last field", "02 00 00 ff", "10 02 00"],
  ["ACCFUNC 9", "03 00 09", "11 03 20"],
  ["a command file to submit", `03 00 07 00 "x"`, "2 03 20"],
  ["a command file to execute", `03 00 08 00 "*"`, "2 03 20"],
  ["a cut FILESPEC", "03 00 01 00 09 41", "10 03 22"],
  ["an undefined FAC bit", "03 00 01 00 00 80 01", "11 03 23"],
  ["an access control list to display", "03 00 01 00 00 00 00 80 01", "2 03 25"],
  ["a long PASSWORD", `03 00 01 00 00 00 00 00 29 ${"41".repeat(41)}`, "10 03 26"],
  ["CTLFUNC 19", "04 00 13", "11 04 20"],
  ["Modify", "04 00 08", "2 04 20"],
  ["RAC 6", "04 00 01 01 06", "11 04 22"],
  ["a cut KEY", "04 00 01 02 03 41", "10 04 23"],
  ["both KGE and KGT", "04 00 01 08 80 0c", "11 04 25"],
  ["CONFUNC 5", "05 00 05", "11 05 20"],
  ["CMPFUNC 0", "07 00 00", "11 07 20"],
  ["half a CHECK", "07 00 01 00 01", "10 07 22"],
  ["a long RECNUM", "08 00 09", "10 10 20"],
  ["unused bits", "08 08 03 00 ff", "2 10 14"],
  ["duplicate keys", "0a 00 09 01 01 0000 04", "2 12 21"],
  ["nine segments", "0a 00 08 09", "11 12 24"],
  ["segments apart", "0a 00 08 02 0000 02 0800 02", "2 12 24"],
  ["half a POS", "0a 00 08 01 00", "10 12 25"],
  ["no SIZ", "0a 00 08 01 0000", "10 12 26"],
  ["a second key that is an integer", "0a 00 98 08 01 0000 04 01 03", "2 12 35"],
  ["an integer key", "0a 00 88 08 01 0000 04 03", "2 12 35"],
  ["half an MRL", "0a 00 80 80 10 01", "10 12 45"],
  ["half an area's DEQ", "0b 00 80 02 01", "10 13 31"],
  ["half a PVN", "0c 00 08 01", "10 14 24"],
  ["the 31st of April", "0d 00 02 '31-APR-80 12:00:00'", "11 15 22"],
  ["a cut PROTWLD", "0e 00 10 80", "10 16 25"],
  ["an undefined NAMETYPE", "0f 00 40 00", "11 17 20"],
  ["an access control list", `10 00 ff "x"`, "2 20 00"],
  ["a cut access control entry", "10 00 01 05", "10 20 21"],
])("%s gets the status that names it", async (_, hex, octal) => {
  const { client } = await startWithFiles();
  const [maccode, type, field] = octal.split(" ").map((part) => parseInt(part, 8));
  const operand = await client.talk(`> ${hex} ''\n< 09 *`);
  expect(operand.readUInt16LE().toString(8)).toBe((maccode << 12 | type << 6 | field).toString(8));
  await client.configure();
});

test("a message out of turn gets the Sync status with its type", async () => {
  const { client, connect } = await startWithFiles();
  await connect().talk("> 02 00\n< 09 02 a0\n> 03 00 06\n< 09 03 a0");
  for (const hex of ["04 00 02", "05 00 01", "06", "07 00 01", "08 00 00", "09 00 9510"]) {
    await client.talk(`> ${hex}\n< 09 ${hex.slice(0, 2)} a0`);
  }
  await client.talk(
    `> 02 00\n${OPEN}\n< attributes\n< ack\n> 04 00 01\n< 09 04 a0\n> 04 00 02\n< ack`,
  );
  await client.talk("> 05 00 02\n> 05 00 02\n< 09 05 a0");
  for (
    const hex of [configuration(), "02 00", "03 00 06", "06", "07 00 02", "08 00 00", "0f 00 01"]
  ) {
    await client.talk(`> ${hex}\n< 09 ${hex.slice(0, 2)} a0`);
  }
  await client.talk("! 04 00 01\n< 09 04 a0\n> 04 00 01\n< 08 00 'one'\n< success");
});

test("a bad Status message ends the link", async () => {
  const { client } = await startWithFiles();
  await client.talk("> 09 00 01");
  expect(await client.closed).toMatchObject({ ending: "refused" });
});

test("a later version may have a longer SYSCAP, more bits and more fields", async () => {
  const { connect } = await startWithFiles();
  await connect().talk(`
    > 01 00 0000 07 03 07 01 00 05 00 ${"ff".repeat(20)} 7f
    < 01 *
    > 02 00 84 80 80 01 05 ffff
    > 03 00 01 60 "a.txt" 82 01 00 81 04
    < attributes
    < ack
    > 04 00 02 40 0010
    < ack`);
});

test("no buffer exceeds the agreed size, and blocking follows the client's SYSCAP", async () => {
  const { connect, file } = await startWithFiles();
  const records = Array.from({ length: 60 }, (_, index) => "x".repeat(index * 37 % 510));
  await file({ ...TEXT, name: "b", maxDataLength: 600 }, [...records, "y".repeat(509)]);
  const fetch = async (syscap) => {
    const client = connect();
    await client.talk(`> 01 00 0002 04 01 05 06 000000 ${syscap}\n< 01 *`);
    await client.open("b");
    await client.talk("> 04 00 01 01 03");
    expect((await client.readFile()).map(String)).toEqual([...records, "y".repeat(509)]);
    expect(Math.max(...client.buffers.map(({ length }) => length))).toBe(512);
    const blocked = client.buffers.map(unblock).filter(({ length }) => length > 1);
    return Math.max(0, ...blocked.flat().map(({ operand }) => operand.length));
  };
  expect(await fetch("22")).toBe(0);
  expect(await fetch("a2 80 10")).toSatisfy((longest) => longest > 0 && longest <= 255);
  expect(await fetch("a2 80 50")).toBeGreaterThan(255);
});

test.each([
  "DU0:[1,2]PARTS.;1",
  "[]Parts",
  "SYS$DISK:<USER.SUB>PARTS.;",
  "NODE::DK0:(1,2)PARTS .   <60>",
  '"/usr/spool/parts"',
  "KSAM:[FILES]parts;0",
  "DSKB:PARTS[1,2,SUB]<055>",
  "PARTS.(1,2)",
  "PS:<USER>PARTS..1;P777700;AX;T",
])("%s names the file parts", async (specification) => {
  const { client } = await startWithFiles();
  const count = specification.length.toString(16).padStart(2, "0");
  await client.talk(
    `> 03 00 01 00 ${count} '${specification}'\n< attributes\n< 0f 02 "parts"\n< ack`,
  );
});

test.each([
  ["an empty name", "02 00", "", "33 40"],
  ["a name that no file can have", "02 00", "_x", "33 40"],
  ["a wildcard", "02 00", "*.txt", "e4 40"],
  ["a reserved name", "02 00", "PCS.X", "55 40"],
  ["fixed records of no size", "02 00 04 01", "x", "4a 40"],
  ["records of 32,768 bytes", "02 00 24 02 0080", "x", "4a 40"],
  ["an indexed file without a key", "02 00 06 20 02", "x", "4e 40"],
  ["a key beyond the record", "02 02 04 22 20 0800  0a 00 08 01 0600 04", "x", "53 40"],
  ["a key of no bytes", "02 02 04 22 20 0800  0a 00 08 01 0000 00", "x", "6a 40"],
])("a create with %s is refused", async (_, setup, name, status) => {
  const { client } = await startWithFiles();
  await client.talk(`> ${setup}\n> 03 00 02 00 "${name}"\n< 09 ${status}`);
});
