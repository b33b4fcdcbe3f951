/** What a link meets of the store's locks, alternate keys and volumes. */
import { expect, test } from "vitest";
import { PARTS, startListener, startWithFiles } from "./client.ts";

const ALL = { fac: "1f", shr: "0f" };
const READ_BOLT = `> 04 00 01 0b 01 "AA01" 00\n< 08 00 'AA01bolt'\n< success`;
const update = (text) => `> 04 00 03\n> 08 00 00 '${text}'`;

test("a REST client's locks bind a link, and a link's claim binds no REST client", async () => {
  const { api, client, link, dataOf } = await startWithFiles();
  await client.open("parts", { fac: "1f", shr: "40" });
  expect((await api("PUT /v1/files/parts/records/AA02", { data: "AA02rest" })).status).toBe(200);
  await api("POST /v1/files/parts/locks", { keys: ["AA01"] });
  await client.talk(`${READ_BOLT}\n${update("AA01x")}\n< 09 5e 50`);
  expect((await dataOf("parts"))[0]).toBe("AA01bolt");

  await api("POST /v1/files/a.txt/locks", {});
  await (await link()).talk(`> 03 00 01 00 "a.txt" 01 0f\n< 09 30 40`);
});

test("an admin sees a link's claim, and once it is broken the link writes nothing", async () => {
  const { api, client, link, dataOf } = await startWithFiles();
  await client.open("parts", { fac: "1f", shr: "40" });
  await client.talk(READ_BOLT);
  const { locks } = (await api("GET /v1/locks")).body;
  expect(locks).toMatchObject([{
    via: "dap",
    expires: null,
    files: [{ file: "parts", allows: [] }],
  }]);
  await api(`DELETE /v1/locks/${locks[0].id}`);
  await (await link()).open("parts", ALL);
  await client.talk(`${update("AA01x")}\n< 09 30 50`);
  expect((await dataOf("parts"))[0]).toBe("AA01bolt");
});

test("a link reads across volumes, keeps an index up, and meets its clashes", async () => {
  const { api, file, link } = await startListener();
  const records = Array.from({ length: 900 }, (_, i) => `${1000 + i}${`part ${i}`.padEnd(16)}`);
  const alternateKeys = [{ name: "text", segments: [{ offset: 4, length: 16 }] }];
  await file({ ...PARTS, blockSize: 1024, volumeBlocks: 16, alternateKeys }, records);
  expect((await api("GET /v1/files/parts")).body.volumes).toBe(2);
  const client = await link();
  await client.open("parts", ALL);
  await client.talk(`
    > 04 00 01 01 03\n${records.map((text) => `< 08 00 '${text}'`).join("\n")}\n< eof
    > 04 00 01 0b 01 "1899" 00\n< 08 00 '${records[899]}'\n< success
    ${update(`1899${"renamed".padEnd(16)}`)}\n< success
    ${update(`1899${"part 3".padEnd(16)}`)}\n< 09 24 50`);
  expect((await api("GET /v1/files/parts/records?by=text&prefix=renamed")).body.records)
    .toHaveLength(1);
});
