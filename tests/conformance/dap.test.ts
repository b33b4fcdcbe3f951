/** The buffers that real clients sent, each answered as its client needs. */
import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { startListener } from "../dap/client.ts";
import { SHARED } from "./shared.ts";

const TRAFFIC = JSON.parse(Deno.readTextFileSync(`${SHARED}/data/dap/client-traffic.json`));

const described = "< attributes\n< 0d 03 *\n< 0e 1f *";
const entry = (name) => `< 0f 02 "${name}"\n${described}\n< ack`;
const listing = `< directory\n${
  ["bin.dat", "hello.txt", "index.dat"].map(entry).join("\n")
}\n< response`;
const opened = (name) => `< attributes\n< 0e 1f *\n< 0f 01 "KSAM:[FILES]${name}"\n< ack`;
const hello = "< 08 00 'hello'\n< 08 00 'world'\n< eof";

/** What follows each buffer after the Configuration, and then what the files must hold. */
const EXCHANGES = {
  "nft-directory": [[listing]],
  "nft-get-wildcard": [[`< directory\n${entry("hello.txt")}`, "< ack", hello, "< response"]],
  "nft-get-exact-name": [[`${described}\n< 0f 02 "hello.txt"\n< ack`]],
  "nft-get-missing": [["< 09 32 40"]],
  "dndir": [[listing]],
  "dncopy-put-text": [
    ["", opened("new.txt"), "< ack", "", "< response"],
    async ({ dataOf }) =>
      expect(await dataOf("new.txt")).toEqual(["line one\n", "line two\n", "\nlast line\n"]),
  ],
  "dncopy-get-text": [[opened("hello.txt"), "< ack", hello, "< response"]],
  "dncopy-put-blocks": [
    ["", opened("new.dat"), "< ack", "", "< response"],
    async ({ api }) =>
      expect([...(await api("GET /v1/files/new.dat/export?format=fixed")).bytes])
        .toEqual(Array.from({ length: 1024 }, (_, at) => at < 700 ? at % 256 : 0)),
  ],
  "dncopy-get-blocks": [[opened("bin.dat"), "< ack", async ({ api }, client) => {
    const { bytes } = await api("GET /v1/files/bin.dat/image");
    expect(Buffer.concat(await client.readFile()).equals(bytes)).toBe(true);
  }, "< response"]],
  "librms-keyed": [
    [
      "",
      "< attributes\n< ack",
      "< ack",
      "< 08 00 'KEY00001old'\n< success",
      "",
      "< success",
      // The Find is by a key that the file lacks, so the Delete has no current record.
      "< 09 3f 50",
      "< 09 19 50",
      "",
      "< success",
      "< success",
      "< 08 00 'KEY00001new'\n< success",
      "< response",
    ],
    async ({ dataOf }) => expect(await dataOf("index.dat")).toEqual(["KEY00001new", "KEY00002two"]),
  ],
};

test.each(Object.keys(TRAFFIC))("%s", async (name) => {
  const server = await startListener();
  await server.file({ name: "hello.txt", key: "sequence" }, ["hello", "world"]);
  await server.file({ name: "bin.dat" }, [["A", "1"]]);
  await server.file({ name: "index.dat", key: { offset: 0, length: 8 } }, ["KEY00001old"]);
  const client = server.connect();
  const [replies, checkFiles] = EXCHANGES[name];
  expect(replies).toHaveLength(TRAFFIC[name].length - 1);
  for (const [index, reply] of ["< 01 *", ...replies].entries()) {
    client.send(Buffer.from(TRAFFIC[name][index], "hex"));
    await (typeof reply === "string" ? client.talk(reply) : reply(server, client));
  }
  expect(client.unread).toEqual([]);
  await checkFiles?.(server);
});
