/** The shared log's own statements, with no node around them. */
import { Buffer } from "node:buffer";
import { randomBytes } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { Address, Connection } from "../../src/cluster/database/connection.ts";
import { Log } from "../../src/cluster/database/log.ts";
import { foundCluster } from "../../src/cluster/database/schema.ts";
import { MIB } from "../../src/store/mod.ts";
import { eventually, usePostgres } from "./support/cluster.ts";

const postgres = usePostgres();
const TERM = { epoch: 1, id: "first" };
const QUIETLY = { notify: false, relayIds: [] };

async function startLog() {
  const address = new Address(postgres().url(await postgres().newDatabase()));
  const notices = [];
  const listener = new Connection(address, (notice) => notices.push(notice));
  const log = new Log(address);
  onTestFinished(() => [listener, log].forEach((each) => each.close()));
  await foundCluster(listener, "cluster", 0);
  expect(await log.claim(TERM, 0, { id: "node", url: "http://127.0.0.1" })).toBe(true);
  return { log, listener, notices };
}

test.each([
  ["random bytes", randomBytes],
  ["bytes that compress", (length) => Buffer.alloc(length, randomBytes(1001))],
])("frames of any size are read back whole, as %s", async (_, frameOf) => {
  const { log } = await startLog();
  const sizes = [13, 9000, 200, 2 * MIB, 2 * MIB + 1, 70_000, 18 * MIB + 1, 13];
  const frames = sizes.map((sizeBytes) => frameOf(sizeBytes));
  let end = 0;
  for (const frame of frames) {
    expect(await log.append(TERM, end, frame, QUIETLY)).toBe(true);
    end += frame.length;
  }

  const read = [];
  for (let position = 0; position < end; position += read.at(-1).length) {
    const reading = await log.read(TERM, position);
    expect(reading).toMatchObject({ epoch: 1, position: end, termEnd: end, nextTerm: null });
    read.push(reading.frames);
  }
  expect(read.map(({ length }) => length))
    .toEqual([2 * MIB + 9213, 2 * MIB + 1, 18 * MIB + 70_001, 13]);
  expect(Buffer.concat(read).equals(Buffer.concat(frames))).toBe(true);
  expect((await log.read(TERM, end)).frames).toHaveLength(0);
});

test("only the leader appends, only at the head, and only that notifies", async () => {
  const { log, listener, notices } = await startLog();
  const frame = Buffer.from("frame");
  const loudly = { ...QUIETLY, notify: true };
  expect(await log.append(TERM, 0, frame, QUIETLY)).toBe(true);
  expect(await log.append(TERM, 0, frame, loudly)).toBe(false);
  expect(await log.append({ epoch: 0, id: "cluster" }, 5, frame, loudly)).toBe(false);
  expect(await log.append(TERM, 5, frame, loudly)).toBe(true);
  await log.resign(TERM);
  await eventually("the end of the term is heard", () => notices.lastIndexOf("term") > 0);
  expect(notices).toEqual(["term", "frame", "term"]);

  expect(`${(await log.read(TERM, 0)).frames}`).toBe("frameframe");
  await listener.query("update ksam.head set floor = 5");
  expect((await log.read(TERM, 0)).frames).toHaveLength(0);
});
