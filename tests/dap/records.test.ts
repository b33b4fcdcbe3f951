/** Record by record: sections 5.2.3 to 5.2.5, 5.2.9, 5.2.10, 5.2.12 to 5.2.19, and 5.3. */
import { expect, test } from "vitest";
import { bytes, PARTS, startListener, startWithFiles, TEXT } from "./client.ts";

const ALL = { fac: "1f", shr: "0f" };
const NEXT = "> 04 00 01 01 00";
const got = (text) => `< 08 00 '${text}'\n< success`;
const byKey = (key, rop = "00") => `> 04 00 01 0b 01 "${key}" ${rop}`;
const update = (text) => `> 04 00 03\n> 08 00 00 '${text}'`;
const KGE = "80 04";
const KGT = "80 08";
const NOT_FOUND = "< 09 60 50";

test.each(Object.entries({
  "5.2.3: by key, then in sequence, then the rest of the file": `
    ${byKey("AB01")}\n${got("AB01washer")}
    ${byKey("AA01")}\n${got("AA01bolt")}
    ${NEXT}\n${got("AA02nut")}
    > 04 00 01 01 03
    < 08 00 'AB01washer'
    < 08 00 'BB01gear'
    < eof`,
  "generic keys, >= and >": `
    ${byKey("AB")}\n${got("AB01washer")}
    ${byKey("AC")}\n${NOT_FOUND}
    ${byKey("AA03")}\n${NOT_FOUND}
    ${byKey("AA03", KGE)}\n${got("AB01washer")}
    ${byKey("AA02", KGE)}\n${got("AA02nut")}
    ${byKey("AA01", KGT)}\n${got("AA02nut")}
    ${byKey("A", KGT)}\n${got("BB01gear")}
    ${byKey("BB01", KGT)}\n${NOT_FOUND}`,
  "RAC and ROP are retained": `
    ${byKey("AA", KGT)}\n${got("AB01washer")}
    > 04 00 01 02 "AB01"\n${got("BB01gear")}`,
  "bad keys": `
    ${byKey("")}\n< 09 3e 50
    ${byKey("AA011")}\n< 09 40 50
    > 04 00 0e 06 "AA01" 01\n< 09 3f 50
    > 04 00 01 02 "AA01"\n${got("AA01bolt")}`,
  "a failed Get may be tried again, and leaves no current record": `
    ${byKey("AA01")}\n${got("AA01bolt")}
    ${byKey("ZZ")}\n${NOT_FOUND}
    > 05 00 01\n${NOT_FOUND}
    > 05 00 02
    > 04 00 05\n< 09 19 50
    > 05 00 04
    ${NEXT}\n${got("AA02nut")}`,
  "5.2.18: a Get returns what was found, and a Find steps on": `
    > 04 00 0e 03 01 "AA02"\n< success
    ${NEXT}\n${got("AA02nut")}
    > 04 00 0e\n< success
    > 04 00 0e\n< success
    ${NEXT}\n${got("BB01gear")}
    > 04 00 0e\n< eof`,
  "5.2.12, 5.2.14 and 5.2.16: rewind, free and flush": `
    ${NEXT}\n${got("AA01bolt")}
    > 04 00 0a\n< success
    > 04 00 0c\n< success
    ${NEXT}\n${got("AA02nut")}
    > 04 00 06\n< success
    ${NEXT}\n${got("AA01bolt")}`,
  "5.2.17: delete": `
    > 04 00 0e 03 01 "AA02"\n< success
    > 04 00 05\n< success
    > 04 00 05\n< 09 19 50
    ${NEXT}\n${got("AB01washer")}
    ${byKey("AA02")}\n${NOT_FOUND}`,
  "5.2.19: update, blocked": `
    ${byKey("AA02")}\n${got("AA02nut")}
    > 04 02 01 03  08 00 00 'AA02wing nut'\n< success
    ${byKey("AA02")}\n${got("AA02wing nut")}`,
  "5.2.19: an error in the Control message discards the Data message": `
    ${update("AA01x")}\n< 09 19 50
    ${NEXT}\n${got("AA01bolt")}
    > 04 00 03 01 09\n> 08 00 00 'AA01y'\n< 09 12 91
    ${update("AA01z")}\n< success
    ${byKey("AA01")}\n${got("AA01z")}`,
  "5.2.19: an error in the Data message fails the transaction": `
    ${NEXT}\n${got("AA01bolt")}
    ${update("ZZ01bolt")}\n< 09 14 50
    ${update("AA")}\n< 09 66 50
    > 08 00 00 'AA01x'\n< 09 08 a0
    ${update("AA01y")}\n< success`,
  "5.2.4: a status for each record, and a duplicate holds up the next": `
    > 04 00 04 01 01
    > 08 00 00 'CC01'\n< success
    > 08 00 00 'AA01again'\n> 08 00 00 'CC02'\n< 09 24 50
    ! 05 00 02\n< success
    > 08 00 00 'AA01again'\n< 09 24 50
    > 04 00 04 08 04\n> 08 00 00 'AA01again'\n< success
    ${byKey("AA01")}\n${got("AA01again")}
    ${byKey("CC01", KGT)}\n${got("CC02")}`,
  "5.2.4: a Put that was sent ahead waits for the word on a refused one": `
    > 04 02 01 04  08 02 05 00 'AA01'  04 02 01 04  08 00 00 'CC01'\n< 09 24 50
    ! 05 00 01\n< 09 24 50
    ! 05 00 02\n< success`,
  "5.2.4: a Skip that comes after the next Put is not out of turn": `
    > 04 00 04\n> 08 00 00 'AA01'\n< 09 24 50
    > 04 00 04\n> 08 00 00 'CC01'\n< success
    ! 05 00 02\n> 08 00 00 'CC02'\n< success`,
  "5.2.15: spacing is for block I/O only": "> 04 00 11 02 01 01\n< 09 3a 50",
  "only a sequential file is truncated": `${NEXT}\n${got("AA01bolt")}\n> 04 00 07\n< 09 3a 50`,
  "5.2 and 5.3: each stream has its own pointer": `
    > 04 01 07 02\n< @7 ack
    > 04 01 07 02\n< @7 09 13 50
    > 04 01 07 01 03 01 "AB"\n< @7 08 00 'AB01washer'\n< @7 success
    ${NEXT}\n${got("AA01bolt")}
    > 04 01 07 03\n${NEXT}\n${got("AA02nut")}
    > 08 01 07 00 'AB01shim'\n< @7 success
    > 04 00 01 01 03\n< 09 f6 50
    > 07 01 07 04\n< @7 response
    > 04 01 07 01\n< @7 09 3c 50
    ${NEXT}\n${got("AB01shim")}
    > 07 00 04\n< response
    > 04 00 02\n< ack
    ${NEXT}\n${got("AA01bolt")}`,
  "5.2.10: display shows the keys and areas that are named": `
    > 04 00 10 20 0e
    < 0c 0f 01 01 00 0100
    < success
    > 0a 00 10 00
    > 0b 00 40 00
    > 04 00 10 20 bf 02
    < 02 ff 80 39 02 20 02 02 0002 1400 *
    < 0a 99 88 18 00 01 0000 04 00 00 04 0400
    < 0b e0 03 0120 00 00 0000
    < 0c *
    < 0d 03 *
    < 0e 1f "KSAM" 8401 8401 8401 8401
    < 0f 01 "KSAM:[FILES]parts"
    < success`,
  "5.2.9: extend answers each Allocation message":
    "> 0b 00 60 0110 00\n> 0b 00 20 0110\n> 04 00 0f\n< 0b *\n< 0b *\n< success",
  "SYSPEC aborts the access": `> 04 20 00 01\n< 09 0d 21\n${NEXT}\n< 09 01 50`,
}))("an indexed file: %s", async (_, script) => {
  const { client } = await startWithFiles();
  await client.open("parts", ALL);
  await client.talk(script);
  await client.close();
});

test.each([
  [
    "5.2.3: in sequence",
    `${NEXT}\n${got("one")}\n> 04 00 01 03 01 01 03\n< 08 01 03 'three'
    < 09 95 10 06 030000000000\n${NEXT}\n< eof`,
    "one two three",
  ],
  [
    "5.2.5: append",
    `> 04 00 04 09 00 01\n> 08 00 00 'four'\n< success\n> 08 00 00 'five'\n< success`,
    "one two three four five",
  ],
  [
    "append by the Connect message alone",
    `> 07 00 04\n< response\n> 04 00 02 08 01\n< ack
    > 08 00 00 'four'\n< success`,
    "one two three four",
  ],
  ["a Put in the middle", "> 04 00 04\n> 08 00 00 'x'\n< 09 4c 50", "one two three"],
  [
    "5.2.13: truncate",
    `> 04 00 07\n< 09 19 50\n${NEXT}\n${got("one")}\n${NEXT}\n${got("two")}
    > 04 00 07\n< success\n> 04 00 04\n> 08 00 00 'end'\n< success`,
    "one end",
  ],
  [
    "a truncating Put",
    `${NEXT}\n${got("one")}\n> 04 00 04 08 40\n> 08 00 00 'end'\n< success`,
    "one end",
  ],
  [
    "by address",
    `> 04 00 01 03 02 06 020000000000\n${got("two")}\n${update("2")}\n< success
    > 04 00 01 02 01 09\n< 09 5c 50`,
    "one 2 three",
  ],
])("a sequential file: %s", async (_, script, kept) => {
  const { client, dataOf } = await startWithFiles();
  await client.open("a.txt", ALL);
  await client.talk(script);
  expect((await dataOf("a.txt")).join(" ")).toBe(kept);
});

test("a truncation of more records than a transaction holds", async () => {
  const { client, dataOf } = await startWithFiles();
  await client.open("a.txt", ALL);
  await client.talk("> 04 00 04 09 03 01");
  for (let index = 0; index < 2500; index++) client.send(bytes("08 00 00 'x'"));
  await client.talk(`> 04 00 0e 0b 01 01 03 00\n< success\n> 04 00 07\n< success`);
  expect(await dataOf("a.txt")).toEqual(["one", "two"]);
});

test("a relative file has record numbers, and can be read before it is closed", async () => {
  const { client, api } = await startWithFiles();
  await client.create("cells", { fac: "0f", attributes: "02 00 a6 04 10 02 1000 02 2c01" });
  await client.talk(`
    > 04 00 04 03 01 01 09
    > 08 00 01 05 'five'
    < 09 95 10 06 050000000000 01 05
    > 04 00 04 02 02 2c01
    > 08 00 01 00 'last'
    < 09 95 10 06 2c0100000000 02 2c01
    > 08 00 02 2d01 'beyond'
    < 09 49 50
    ! 05 00 02
    > 08 00 01 05 'again'
    < 09 5b 50
    > 04 00 04 01 00
    > 08 00 00 'one'
    < 09 95 10 06 010000000000 01 01
    > 04 00 01 03 01 01 04\n${NOT_FOUND}
    > 04 00 01 02 01 00\n< 09 3e 50
    > 04 00 01 0a 04 02000000 ${KGE}
    < 08 01 05 'five'
    < success
    > 04 00 05\n< success
    > 04 00 01 03 02 01 05\n< 09 1c 50
    ${NEXT}
    < 08 02 2c01 'last'
    < success`);
  await client.close();
  expect((await api("GET /v1/files/cells/records")).body.records)
    .toMatchObject([{ key: "1", data: "one" }, { key: "300", data: "last" }]);
});

test("an indexed file made by DAP has its key for REST, and keeps its attributes", async () => {
  const { client, api } = await startWithFiles();
  const dates = "'01-OCT-80 09:30:00' ' 2-OCT-80 10:00:00'";
  await client.create("stock", {
    attributes: `02 02 06 2e 20 01 01 0800  0a 02 0b 28 02 0200 01 0300 02 "ID"
      0d 02 25 03 ${dates}  0e 00 11 "[1,2]" 0b`.replace("\n", ""),
  });
  await client.talk(
    "> 04 00 04 01 03\n> 08 00 00 'a-B02-xx'\n> 08 00 00 'b-A01-yy'\n> 07 00 01\n< response",
  );
  expect((await api("GET /v1/files/stock/records/A01")).body.data).toBe("b-A01-yy");
  const { definition } = (await api("GET /v1/files/stock")).body;
  expect(definition).toMatchObject({
    key: { offset: 2, length: 3 },
    recordLength: 8,
    attributes: {
      recordAttributes: ["fortran"],
      keyName: "ID",
      created: "1980-10-01T09:30:00Z",
      owner: "[1,2]",
      denied: { world: ["read", "write", "delete"] },
    },
  });
  expect((await api("POST /v1/files", { ...definition, name: "twin" })).status).toBe(201);
  await client.talk(`
    > 03 00 06 00 "stock" 00 00 31
    < directory
    < 0f 02 "stock"
    < 02 ff 80 3d 02 20 01 01 0002 0800 0101 88cb45 0800 0101 0101 1000
    < 0d 03 ${dates.replace(" 2-", "02-")}
    < 0e 1f "[1,2]" 8401 8401 8401 0b
    < response`);
});

test("a record with a control area is that much longer than MRS", async () => {
  const { client } = await startWithFiles();
  await client.create("print", { fac: "05", attributes: "02 00 a4 02 03 0300 02" });
  await client.talk(`
    > 08 00 00 018d 'abc'\n< success
    > 08 00 00 018d 'abcd'\n< 09 66 50\n! 05 00 02
    > 08 00 00 01\n< 09 66 50
    > 04 00 06\n< success
    > 04 00 0e\n< success
    > 04 00 05\n< 09 3a 50`);
});

test("a key apart from the data comes in the Control message", async () => {
  const { client, file, api } = await startWithFiles();
  await file({ name: "people" }, [["AB", "1"], ["ABC", "2"], ["B", "3"]]);
  await client.open("people", ALL);
  await client.talk(`
    ${byKey("AB")}\n${got("1")}
    ${byKey("AB", KGT)}\n${got("2")}
    ${update("two")}\n< success
    ${byKey("A", KGT)}\n${got("3")}
    > 04 00 04 02 "ADAMS"\n> 08 00 00 '37'\n< success
    > 08 00 00 'no key'\n< 09 3e 50`);
  const { records } = (await api("GET /v1/files/people/records")).body;
  expect(records.map(({ key, data }) => key + data)).toEqual(["AB1", "ABCtwo", "ADAMS37", "B3"]);
});

test("a record's address holds on another link, through splits, until it is deleted", async () => {
  const { link, file, api } = await startListener();
  const keys = Array.from({ length: 3000 }, (_, index) => String(index).padStart(4, "0"));
  await file(PARTS, ["2990", "0005"]);
  const [first, second] = [await link(), await link()];
  await first.open("parts");
  const addressOf = async (key) =>
    (await first.talk(`${byKey(key)}\n${got(key)}`)).subarray(2).toString("hex");
  const [high, low] = [await addressOf("2990"), await addressOf("0005")];
  await api("POST /v1/files/parts/import?format=lines&mode=upsert", keys.join("\n"));
  await second.open("parts");
  await second.talk(`
    > 04 00 01 03 02 ${high}\n${got("2990")}
    > 04 00 01 02 ${low}\n${got("0005")}
    ${NEXT}\n${got("0006")}
    > 04 00 01 03 02 06 010203040506\n< 09 5c 50`);
  await api("DELETE /v1/files/parts/records/0005");
  await second.talk(`> 04 00 01 02 ${low}\n< 09 1c 50`);
});

test("a record too big for the buffer can be skipped", async () => {
  const { file, link } = await startListener();
  await file(TEXT, ["x".repeat(200), "last"]);
  const client = await link(undefined, 128);
  await client.open("a.txt");
  await client.talk(`${NEXT}\n< 09 67 50\n> 05 00 01\n< 09 67 50\n> 05 00 02\n${got("last")}`);
});

test("a record that someone else changed is not overwritten, until it is read again", async () => {
  const { client, link, api, dataOf } = await startWithFiles();
  const other = await link();
  for (const each of [client, other]) {
    await each.open("parts", ALL);
    await each.talk(`${NEXT}\n${got("AA01bolt")}`);
  }
  await other.talk(`${update("AA01theirs")}\n< success`);
  await client.talk(`${update("AA01mine")}\n< 09 5e 50\n> 04 00 05\n< 09 5e 50`);
  expect((await dataOf("parts"))[0]).toBe("AA01theirs");
  await client.talk(`${byKey("AA01")}\n${got("AA01theirs")}\n${update("AA01mine")}\n< success`);
  await api("DELETE /v1/files/parts/records/AA01");
  await client.talk(`${update("AA01late")}\n< 09 1c 50`);
});

test("an open file follows a rename by REST, but not its name to another file", async () => {
  const { client, api, file } = await startWithFiles();
  await client.open("parts", ALL);
  await api("PATCH /v1/files/parts", { name: "moved" });
  await client.talk(`${NEXT}\n${got("AA01bolt")}`);
  await api("DELETE /v1/files/moved");
  await file({ ...PARTS, name: "moved" }, ["AA01bolt"]);
  await client.talk(`> 04 00 05\n< 09 32 50\n> 07 00 03\n< 09 32 70`);
});

test("an operation that FAC did not ask for is refused", async () => {
  const { client } = await startWithFiles();
  await client.open("a.txt", { fac: "00" });
  await client.talk(`${NEXT}\n${got("one")}`);
  for (const sent of ["> 04 00 04\n> 08 00 00 'x'", update("x"), "> 04 00 05", "> 04 00 07"]) {
    await client.talk(`${sent}\n< 09 2c 50`);
  }
  await client.close();
  await client.open("a.txt", { fac: "01" });
  await client.talk(`${NEXT}\n< 09 2c 50`);
});

test("records go on after a Flush, but never turn into blocks", async () => {
  const { client, dataOf } = await startWithFiles();
  await client.open("parts", ALL);
  await client.talk(`
    > 04 00 04\n> 08 00 00 'CC01'\n< success
    > 04 00 0c\n< success\n> 08 00 00 'CC02'\n< success
    > 04 00 0c 01 04\n< success\n> 08 00 00 'CC03'\n< 09 3a 50`);
  expect((await dataOf("parts")).slice(4)).toEqual(["CC01", "CC02"]);
});
