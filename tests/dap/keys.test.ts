/** Secondary keys (3.12, 3.14 and KRF in 3.6), warnings (5.2), and record locks (5.2.14). */
import { describe, expect, test } from "vitest";
import { PARTS, startListener } from "./client.ts";

const ALL = { fac: "1f", shr: "0f" };
/** Indexed, with variable records of up to 12 bytes. */
const ATTRIBUTES = "02 00 26 20 02 0c00";
const PRIMARY = "0a 00 18 01 0000 02 00";
/** A record has an id of 2 bytes, a town of 4, and a badge whose 2 bytes count in reverse order. */
const STAFF = `${ATTRIBUTES}\n> ${PRIMARY}
  > 0a 00 39 03 01 0200 04 01 "Home Town"
  > 0a 00 59 04 02 0700 01 0600 01 02 20`;
const RECORDS = ["04YORK1B", "02BATH2A", "03YORK  ", "01YORK3A", "05HULL"];
/** The SYSCAP of this client has bit 36, for warnings. */
const WITH_WARNINGS = "> 01 00 0010 04 01 05 06 00 00 00 a2 80 f0 80 80 02\n< 01 *";

const NEXT = "> 04 00 01 01 00";
const got = (text) => `< 08 00 '${text}'\n< success`;
const inTurn = (...texts) => texts.map((text) => `${NEXT}\n${got(text)}`).join("\n");
const byKey = (krf, key, rop = "00") => `> 04 00 01 0f 01 "${key}" ${krf} ${rop}`;
const update = (text) => `> 04 00 03\n> 08 00 00 '${text}'`;
const put = (text) => `> 08 00 00 '${text}'`;
const [RNF, DUP, CHG, RLK, RNL] = ["60", "24", "14", "5e", "61"].map((code) => `< 09 ${code} 50`);
const OK_DUP = "< 09 88 60 *";

async function start(closes = true) {
  const server = await startListener();
  const client = await server.link();
  await client.create("staff", { ...ALL, attributes: STAFF });
  await client.talk(
    `> 04 00 04 01 01\n${RECORDS.map((text) => `${put(text)}\n< success`).join("\n")}`,
  );
  if (closes) {
    await client.close();
    await client.open("staff", ALL);
  }
  return { ...server, client };
}

describe.each([["a file that has been closed", true], ["a new file", false]])("%s", (_, closes) => {
  test.each(Object.entries({
    "duplicates come in the order in which they were put": `
      ${byKey("01", "YORK")}\n${got("04YORK1B")}\n${inTurn("03YORK  ", "01YORK3A")}\n${NEXT}\n< eof
      > 04 00 04 01 01\n${put("00YORK")}\n< success\n${inTurn("00YORK")}`,
    "KRF stays when it is left out, and a wrong one changes nothing": `
      ${byKey("01", "HULL")}\n${got("05HULL")}
      > 04 00 01 02 "BATH"\n${got("02BATH2A")}
      ${byKey("03", "BATH")}\n< 09 3f 50
      > 04 00 01 02 "HULL"\n${got("05HULL")}
      ${byKey("00", "03")}\n${got("03YORK  ")}\n${inTurn("04YORK1B")}`,
    "generic keys, >= and >": `
      ${byKey("01", "H")}\n${got("05HULL")}\n${byKey("01", "C")}\n${RNF}
      ${byKey("01", "C", "80 04")}\n${got("05HULL")}
      ${byKey("01", "B", "80 08")}\n${got("05HULL")}\n${byKey("01", "YORK", "80 08")}\n${RNF}
      ${byKey("01", "YORKS")}\n< 09 40 50\n${byKey("01", "")}\n< 09 3e 50`,
    "segments join, and a null or missing value is left out": `
      ${byKey("02", "B1")}\n${got("04YORK1B")}\n${byKey("02", "  ")}\n${RNF}
      > 04 00 06\n< success\n${inTurn("02BATH2A", "01YORK3A", "04YORK1B")}\n${NEXT}\n< eof`,
    "a Connect takes KRF, and so does a file transfer": `
      > 07 00 04\n< response\n> 04 00 02 04 01\n< ack\n${inTurn("02BATH2A")}\n> 04 00 01 01 03
      < 08 00 '05HULL'\n< 08 00 '04YORK1B'\n< 08 00 '03YORK  '\n< 08 00 '01YORK3A'\n< eof`,
    "a Get returns the duplicate that a Find has stepped to": `
      > 04 00 0e 07 01 "BATH" 01\n< success\n${inTurn("02BATH2A", "05HULL")}
      > 04 00 0e\n< success\n> 04 00 0e\n< success\n${inTurn("03YORK  ")}`,
    "a Delete leaves every index, and the pass goes on": `
      ${byKey("01", "YORK")}\n${got("04YORK1B")}\n> 04 00 05\n< success\n${inTurn("03YORK  ")}
      ${byKey("02", "B1")}\n${RNF}`,
    "an Update changes only a key that allows it": `
      ${byKey("01", "BATH")}\n${got("02BATH2A")}
      ${update("02BATH9Z")}\n${CHG}\n${update("02BATH")}\n${CHG}
      ${update("02YORK2Amore")}\n< success
      ${inTurn("05HULL", "04YORK1B", "03YORK  ", "01YORK3A", "02YORK2Amore")}
      > 04 00 04 09 01 04\n${put("02YORK9Z")}\n${CHG}`,
    "a duplicate of a unique key is refused, and its neighbours are stored": `
      > 04 00 04 01 03\n${put("06RYE 6A")}\n${put("07RYE 1B")}\n${put("08RYE   ")}\n${DUP}
      ! 05 00 02\n${byKey("01", "RYE")}\n${got("06RYE 6A")}\n${inTurn("08RYE   ", "04YORK1B")}`,
    "Display shows the keys that are named, and Summary counts them": `
      > 0a 00 10 02\n> 0a 00 10 01\n> 04 00 10 20 0a
      < 0a d9 88 18 04 02 0700 01 0600 01 02 20 00 02 0800
      < 0a b9 88 18 03 01 0200 04 01 "Home Town" 00 04 0600
      < 0c 0f 03 01 00 0100\n< success
      > 0a 00 10 03\n> 04 00 10 20 02\n< 09 dd 50`,
  }))("%s", async (_, script) => {
    const { client } = await start(closes);
    await client.talk(script);
    await client.close();
  });
});

test("REST sees a client's keys, and a client sees those of REST", async () => {
  const { client, api, file } = await start();
  const { records } = (await api("GET /v1/files/staff/records?by=home-town&from=YORK")).body;
  expect(records.map(({ key }) => key)).toEqual(["04", "03", "01"]);
  expect((await api("GET /v1/files/staff/records/B1?by=key2")).body.key).toBe("04");
  expect((await api("POST /v1/files/staff/verify")).body.problems).toEqual([]);

  const alternateKeys = [{ name: "kind", segments: [{ offset: 4, length: 3 }] }];
  await file({ ...PARTS, alternateKeys }, ["AA01nut", "AA02cam"]);
  await client.close();
  await client.talk(`> 02 00\n> 0a 00 10 01\n> 03 00 01 00 "parts" 1f 0f 02\n< attributes
    < 0a b9 88 18 02 01 0400 03 01 "kind" 00 03 0700\n< ack\n> 04 00 02\n< ack
    ${byKey("01", "cam")}\n${got("AA02cam")}\n${update("AA02nut")}\n${DUP}\n${update("AA02cog")}
    < success`);
});

const secondary = (ref, segment = "0200 04") => `0a 00 18 01 ${segment} ${ref}`;
const hex = (number) => number.toString(16).padStart(2, "0");

test.each([
  ["no primary key", [secondary("01")], "4e"],
  ["a gap in the keys' numbers", [PRIMARY, secondary("02")], "dd"],
  ["a key that is defined twice", [PRIMARY, secondary("01"), secondary("01")], "dd"],
  ["a key beyond the record", [PRIMARY, secondary("01", "0a00 04")], "53"],
  ["a key of no bytes", [PRIMARY, secondary("01", "0200 00")], "6a"],
  ["a key of 241 bytes", [PRIMARY, secondary("01", "0200 f1")], "6a"],
  ["65 secondary keys", Array.from({ length: 66 }, (_, ref) => secondary(hex(ref))), "38"],
])("a create with %s is refused", async (_, keys, status) => {
  const client = await (await startListener()).link();
  await client.talk(
    `> ${[ATTRIBUTES, ...keys].join("\n> ")}\n> 03 00 02 00 "x"\n< 09 ${status} 40`,
  );
});

test.each([
  [
    "5.2.4: Resume",
    `> 04 00 04 01 01\n${put("06HULL")}\n${OK_DUP}\n! 05 00 04\n${put("07RYE ")}\n< success`,
    2,
  ],
  [
    "5.2.4: the next Control message",
    `> 04 00 04\n${put("06HULL")}\n${OK_DUP}\n> 04 00 04\n${put("07RYE ")}\n< success\n! 05 00 04`,
    2,
  ],
  [
    "5.2.2 (3a): Resume in a file transfer",
    `> 04 00 04 01 03\n${put("06RYE ")}\n${put("07RYE ")}\n${put("08RYE ")}\n${
      put("09ELY ")
    }\n${OK_DUP}\n! 05 00 04\n${OK_DUP}\n! 05 00 04`,
    4,
  ],
  [
    "5.2.2 (3b): Abort",
    `> 04 00 04 01 03\n${put("06HULL")}\n${put("07RYE ")}\n${OK_DUP}\n! 05 00 03`,
    1,
  ],
  [
    "an Update",
    `${byKey("00", "05")}\n${got("05HULL")}\n${update("05BATH")}\n${OK_DUP}\n> 05 00 04\n${
      update("05BATH")
    }\n< success`,
    0,
  ],
])(
  "an allowed duplicate is a warning for a client that takes them: %s",
  async (_, script, added) => {
    const { link, dataOf } = await start();
    const client = await link();
    await client.talk(WITH_WARNINGS);
    await client.open("staff", ALL);
    await client.talk(script);
    await client.close();
    expect(await dataOf("staff")).toHaveLength(RECORDS.length + added);
  },
);

test("a record behind a warning waits for the Resume, even if a Close comes first", async () => {
  const { link, dataOf } = await start();
  const client = await link();
  await client.talk(WITH_WARNINGS);
  await client.open("staff", ALL);
  await client.talk(`> 04 00 04 01 03\n${put("06HULL")}\n${put("07RYE ")}\n> 07 00 01\n${OK_DUP}`);
  expect(await dataOf("staff")).toHaveLength(6);
  await client.talk("! 05 00 04\n< response");
  expect(await dataOf("staff")).toHaveLength(7);
});

describe("record locks", () => {
  const ULK = "20";
  const lockedKeys = async (api) =>
    (await api("GET /v1/locks")).body.locks.flatMap(({ files }) => files)
      .flatMap(({ keys = [] }) => keys.map(({ key }) => key));

  test("are taken on request, and go with Release, Delete, Free and End-of-stream", async () => {
    const { client, api } = await start();
    await client.talk(`${byKey("00", "05")}\n${got("05HULL")}\n> 04 00 09\n${RNL}
      ${byKey("00", "05", "a0 10")}\n${got("05HULL")}`);
    expect(await lockedKeys(api)).toEqual([]);
    const status = await client.talk(`${byKey("00", "01", ULK)}\n${got("01YORK3A")}`);
    await client.talk(`${inTurn("02BATH2A", "03YORK  ")}\n${update("03HULL  ")}\n< success`);
    expect(await lockedKeys(api)).toEqual(["01", "02", "03"]);
    const release = `> 04 00 09 02 ${status.toString("hex", 2, 9)}`;
    await client.talk(`> 04 00 05\n< success\n${release}\n< success\n${release}\n${RNL}`);
    expect(await lockedKeys(api)).toEqual(["02"]);
    await client.talk(`> 04 00 0a\n< success\n> 04 00 04\n${put("09RYE ")}\n< success`);
    expect(await lockedKeys(api)).toEqual(["09"]);
    await client.talk("> 07 00 04\n< response");
    expect(await lockedKeys(api)).toEqual([]);
  });

  test("bind other streams, other links and REST, until the link ends", async () => {
    const { client, api, link } = await start();
    const other = await link();
    await other.talk(WITH_WARNINGS);
    await other.open("staff", ALL);
    await client.talk(`${byKey("00", "01", ULK)}\n${got("01YORK3A")}
      > 04 01 07 02\n< @7 ack\n> 04 01 07 01 08 ${ULK}\n< @7 09 5e 50
      > 05 01 07 02\n< @7 08 00 '02BATH2A'\n< @7 success`);
    await other.talk(`${byKey("00", "01", "a0 20")}\n< 08 00 '01YORK3A'\n< 09 8a 60 *`);
    const [{ status }] = await Promise.all([
      api("DELETE /v1/files/staff/records/01"),
      other.talk(`${byKey("00", "01", ULK)}\n${RLK}`),
    ]);
    expect(status).toBe(423);
    await client.disconnect();
    await other.talk(`> 05 00 01\n${got("01YORK3A")}`);
  });

  test("are not for a reader", async () => {
    const { link, user } = await start();
    const reader = await link(await user("reader"));
    await reader.open("staff", { shr: "0f" });
    await reader.talk(`${byKey("00", "01", ULK)}\n< 09 55 50`);
  });
});
