/** Each client is answered in its own terms, and gets back what it stored. */
import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { startListener } from "./client.ts";

const IOP = "< 09 3a 50";

test.each([
  ["0002 04 01 05 06", "0002 c0 c0 05 06"],
  ["0000 04 01 04 01", "ffff c0 c0 05 06"],
  ["2404 07 03 06 00", "2404 c0 c0 05 06"],
  ["ffff c0 0d 07 00", "ffff c0 c0 07 00"],
  ["0040 07 03 07 02", "0040 c0 c0 07 02"],
  ["0040 07 03 08 00", "0040 c0 c0 07 02"],
])("the Configuration %s is answered with %s", async (theirs, ours) => {
  const { connect } = await startListener();
  await connect().talk(`> 01 00 ${theirs} 00 00 00 22\n< 01 ${ours} *`);
});

// RFM and RAT, for version 7 and for 5.6.
test.each([
  ["stream-lf", "a line\n", "05 02", "04 00"],
  ["stream-lf", "a line", "05 02", "02 02"],
  ["stream-cr", "a line\r", "06 02", "02 10"],
  ["stream-cr", "a line", "06 02", "02 02"],
  ["stream", "a line\r\n", "04 02", "04 02"],
])(
  "a %s file that holds %j has a format that the client knows",
  async (recordFormat, line, ...forms) => {
    const { connect, file } = await startListener();
    await file({ name: "a", key: "sequence", attributes: { recordFormat } }, [line]);
    for (const [index, version] of ["07 00", "05 06"].entries()) {
      const client = connect();
      const attributes = `< 02 ff 80 39 02 00 ${forms[index]} *`;
      await client.talk(`> 01 00 0002 07 03 ${version} 00 00 00 22\n< 01 *
      > 02 00\n> 03 00 01 00 "a"\n${attributes}\n< ack\n> 04 00 02\n< ack\n> 04 00 01 01 03`);
      expect((await client.readFile()).map(String)).toEqual([line]);
      await client.close();
      await client.talk(`> 03 00 06 00 "a" 00 00 01\n< directory\n< 0f *\n${attributes}`);
    }
  },
);

async function stored(attributes, rac, pieces, fac = "01") {
  const server = await startListener();
  const client = await server.link();
  await client.create("new", { attributes, fac });
  await client.talk(`> 04 00 04 01 ${rac}`);
  for (const piece of pieces) client.send(Buffer.concat([Buffer.of(8, 0, 0), piece]));
  await client.close();
  return { ...server, client };
}

test.each([[512, "0002"], [80, "5000"], [1300, "1405"]])(
  "fixed records of %i bytes come back end to end in block mode, as dncopy -mblock needs",
  async (length, mrs) => {
    const records = Array.from({ length: 21 }, (_, i) => Buffer.alloc(length, `record ${i}`));
    const data = Buffer.concat(records);
    const { client, api } = await stored(`02 00 36 00 01 0002 ${mrs}`, "03", records);
    const attributes = await client.talk(`> 02 00\n> 03 00 01 00 "new" 42\n< attributes`);
    expect((attributes.at(-3) - 1) * 512 + attributes.readUInt16LE(attributes.length - 2))
      .toBe(data.length);
    await client.talk("< ack\n> 04 00 02\n< ack\n> 04 00 01 01 05");
    expect(Buffer.concat(await client.readFile()).equals(data)).toBe(true);
    await client.talk(
      `> 04 00 01 03 04 01 02\n< 08 01 02 ${data.toString("hex", 512, 1024)}\n< success`,
    );

    // A gap in the record numbers would shift every byte behind it.
    expect((await api("DELETE /v1/files/new/records/3")).status).toBe(204);
    await client.talk(`> 04 00 01 03 04 01 01\n${IOP}`);
  },
);

test.each([
  ["variable records", "02 00 04 02"],
  ["fixed records of odd length", "02 00 24 01 0300"],
  ["fixed records with carriage control", "02 00 2c 01 02 0400"],
  ["relative records", "02 00 26 10 01 0400"],
  ["indexed records", "02 02 05 26 20 01 0400  0a 00 08 01 0000 02"],
])("block mode refuses a client's %s, and never gives their image", async (_, attributes) => {
  const record = Buffer.from(attributes.endsWith("0300") ? "abc" : "abcd");
  const { client } = await stored(attributes, "03", [record]);
  await client.open("new", { fac: "42" });
  await client.talk(`> 04 00 01 01 05\n${IOP}\n> 04 00 01 01 04\n${IOP}\n> 04 00 01 01 03`);
  expect(await client.readFile()).toEqual([record]);
});

test.each([
  ["fixed records of 512 bytes", "02 00 24 01 0002", true],
  ["a stream", "02 00 04 04", true],
  ["a stream with carriage control", "02 00 0c 04 02", false],
  ["fixed records of 80 bytes", "02 00 24 01 5000", false],
  ["variable records", "02 00 0c 02 02", false],
  ["an indexed file", "02 00 26 20 01 0002", false],
])("blocks that hold %s pass for records only if they are them", async (_, attributes, pass) => {
  const block = Buffer.alloc(512, "block");
  const { client } = await stored(attributes, "05", [block], "21");
  await client.open("new");
  await client.talk("> 04 00 01 01 03");
  if (pass) expect(await client.readFile()).toEqual([block]);
  else await client.talk(`${IOP}\n> 04 00 0e 01 00\n${IOP}`);
});

test("a Stream_LF file that came as blocks ends at its end-of-file mark in record mode", async () => {
  const blocks = [Buffer.alloc(512, "line\n"), Buffer.alloc(512, "last\nold bytes")];
  const { client } = await stored("02 00 8c 80 30 05 02 0102 0500", "05", blocks, "21");
  await client.open("new");
  await client.talk("> 04 00 01 01 03");
  expect((await client.readFile()).map(String)).toEqual([String(blocks[0]), "last\n"]);
  await client.talk("> 04 00 01 03 01 01 02\n< 08 01 02 6c6173740a\n< success");
});
