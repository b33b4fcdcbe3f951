import { describe, expect, test } from "vitest";
import { realDisk } from "../../src/ksam/mod.ts";
import { faultyDisk } from "../support/faulty-disk.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { randomFrom } from "../support/random.ts";
import { tempFolder } from "../support/server-process.ts";

const root = tempFolder();

describe.each([
  ["real", realDisk],
  ["memory", new MemoryDisk()],
  ["faulty", faultyDisk(new MemoryDisk(), () => {})],
])("the %s disk", (_, disk) => {
  test("writes past the end, truncates, and reads short at the end", async () => {
    const file = disk.open(`${root}/a`, "create");
    file.write(Uint8Array.of(1, 2, 3), 2);
    file.truncate(4);
    await file.sync();
    const into = new Uint8Array(6).fill(9);
    expect([file.size(), file.read(into, 1), ...into]).toEqual([4, 3, 0, 1, 2, 9, 9, 9]);
    file.close();
  });

  test("keeps an open file usable through rename and remove", async () => {
    const file = disk.open(`${root}/a`, "read");
    disk.rename(`${root}/a`, `${root}/b`);
    await disk.syncDirectory(root);
    expect(disk.list(root)).toEqual(["b"]);
    disk.remove(`${root}/b`);
    disk.remove(`${root}/b`);
    expect([disk.exists(`${root}/b`), file.size()]).toEqual([false, 4]);
    expect(() => disk.open(`${root}/b`, "update")).toThrow(
      expect.objectContaining({ code: "ENOENT" }),
    );
    file.close();
  });
});

test("a power loss keeps what was synced, and may keep, tear or drop the rest", async () => {
  const disk = new MemoryDisk();
  const file = disk.open("/d/a", "create");
  file.write(Uint8Array.of(1), 0);
  await Promise.all([file.sync(), disk.syncDirectory("/d")]);
  file.write(Uint8Array.of(2, 3), 1);
  const outcomes = Array.from(
    { length: 50 },
    (_, seed) => disk.afterPowerLoss(randomFrom(seed)).bytes("/d/a").join(""),
  );
  expect(new Set(outcomes)).toEqual(new Set(["1", "12", "123"]));
});
