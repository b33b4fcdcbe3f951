/** An export reads its records once, and still names a damaged block and keeps CSV's columns. */
import { expect, test } from "vitest";
import { completeDefinition, definitionSchema } from "../../src/store/mod.ts";
import { Conversion, exportRecords, writingFormat } from "../../src/transfer/mod.ts";
import { startApi } from "../support/api.ts";
import { hex } from "../support/model.ts";
import { admin } from "../support/store.ts";
import { joined, times } from "./support.ts";

const FILE = {
  name: "f",
  copybook: "01 R. 05 ID PIC X(4). 05 N PIC 9. 05 NOTE PIC X(995).",
  codePage: "latin1",
  key: { fields: ["ID"] },
};
/** So many that an export is streamed, and has sent bytes before it comes to the last record. */
const COUNT = 400;
const recordsWithLast = (n) =>
  joined(times(COUNT, (i) => `${1000 + i}${i === COUNT - 1 ? n : 1}${"n".repeat(995)}`));

async function loaded(bytes, definition = FILE) {
  const started = await startApi();
  expect((await started.api("POST /v1/files", definition)).status).toBe(201);
  await started.api("POST /v1/files/f/import?format=fixed", bytes);
  return started;
}

const exported = (store, format) =>
  exportRecords(store, admin, "f", writingFormat(format, {}), { streamed: true });
const linesOf = async (stream) => (await new Response(stream).text()).split("\r\n");

function expectColumns(lines, head) {
  expect([lines[0], lines.length]).toEqual([head, COUNT + 2]);
  const widths = new Set(lines.slice(0, -1).map((line) => line.split(",").length));
  expect(widths.size).toBe(1);
}

const HEADS = [["1", "ID,N,NOTE", 1], ["x", "ID,N,NOTE,data,encoding", 2]];

test.each(HEADS)("an export whose last record has N = %s has the head %s", async (n, head) => {
  const { store } = await loaded(recordsWithLast(n));
  expectColumns(await linesOf((await exported(store, "csv")).stream), head);
});

test.each(HEADS)("so has a conversion (%s, %s), in %d readings", async (n, head, readings) => {
  const definition = completeDefinition(definitionSchema.parse(FILE));
  const readingsIf = async (discardsBroken) => {
    let [count, lines] = [0, []];
    const open = () => (count++, ReadableStream.from([recordsWithLast(n)]));
    await new Conversion(definition, open, { format: "fixed" }, { format: "csv" }, (step) => step())
      .run(async (stream) => lines = await linesOf(stream), discardsBroken);
    expectColumns(lines, head);
    return count;
  };
  expect([await readingsIf(true), await readingsIf(false)]).toEqual([readings, 2]);
});

test("a block that is damaged near the end is named before any byte is sent", async () => {
  const { disk } = await loaded(recordsWithLast("1"));
  const image = disk.bytes("/data/files/f.ksam");
  const at = joined([image]).lastIndexOf(`${1000 + COUNT - 1}1n`);
  image[at + 9] ^= 1;
  const { store } = await startApi(disk);
  for (const format of ["csv", "ndjson", "lines", "xlsx"]) {
    await expect(exported(store, format)).rejects.toMatchObject({
      code: "damaged",
      facts: { block: Math.floor(at / 8192) },
    });
  }
});

test.each([
  ["volumes", { blockSize: 1024, volumeBlocks: 64 }],
  ["compression", { compression: "fields", codePage: "latin1", copybook: "01 R. 05 A PIC X(9)." }],
])("a scan gives what a pointer does, with %s", async (_, more) => {
  const { api, store } = await startApi();
  const created = await api("POST /v1/files", { name: "f", maxDataLength: 9000, ...more });
  expect(created.body).toMatchObject({ name: "f" });
  const lengths = [0, 1, 254, 255, 256, 510, 511, 9000];
  const lineOf = (i) => JSON.stringify({ key: `${i}`, data: "".padEnd(lengths[i % 8], `${i}`) });
  await api("POST /v1/files/f/import?format=ndjson", times(120, lineOf).join("\n"));
  const snapshot = await store.snapshot(admin, "f");
  const shown = (records) => [...records].map(({ key, data }) => `${hex(key)} ${hex(data)}`);
  const [scanned, walked] = [shown(snapshot.scan()), shown(snapshot.records())];
  snapshot.close();
  expect([scanned.length, scanned]).toEqual([120, walked]);
});
