import { expect, test } from "vitest";
import { depth } from "../support/depth.ts";
import { serve, tempFolder } from "../support/server-process.ts";

const WRITERS = 8;
const KILLS = depth(2, 6);
const dataOf = (key) => key.padEnd(700, key);

test("a server killed under load has every acknowledged transaction, and no half of one", async () => {
  const cwd = tempFolder();
  const acknowledged = [];
  let count = 0;
  for (let round = 0; round <= KILLS; round++) {
    // The small pool makes checkpoints run all the time.
    const server = await serve(cwd, { args: ["--pool-mib", "1"], direct: true });
    const files = [];
    for (const name of ["a", "b"]) {
      if (round === 0) {
        await server.api("POST /v1/files", { name, blockSize: 1024, maxDataLength: 700 });
      }
      expect((await server.api(`POST /v1/files/${name}/verify`)).text).toBe(
        '{"ok":true,"problems":[]}',
      );
      const { text } = await server.api(`GET /v1/files/${name}/export?format=ndjson`);
      files.push(
        new Map(text.split("\n").filter(Boolean).map((line) => Object.values(JSON.parse(line)))),
      );
    }
    expect([...files[0].keys()]).toEqual([...files[1].keys()]);
    for (const file of files) {
      expect(acknowledged.filter((key) => file.get(key) !== dataOf(key))).toEqual([]);
    }
    if (round === KILLS) break;

    const killAt = acknowledged.length + 250 + 37 * round;
    let killed;
    await Promise.all(Array.from({ length: WRITERS }, async (_, writer) => {
      while (!killed) {
        const key = `${++count * 7919 % 100_003}`;
        const operations = ["a", "b"].map((file) => ({
          op: "insert",
          file,
          key,
          data: dataOf(key),
        }));
        const reply = await server.api("POST /v1/transactions", { operations }).catch(() =>
          undefined
        );
        if (!reply) return;
        expect(reply.status).toBe(200);
        if (acknowledged.push(key) === killAt) killed = server.stop("SIGKILL");
        if (writer === 0 && round % 2 === 1) {
          await server.api("POST /v1/files/a/flush").catch(() => {});
        }
      }
    }));
    expect(await killed).toBeNull();
  }
});
