import { expect, test } from "vitest";
import { startApi } from "../support/api.ts";
import { checkTree, sourceOf } from "../support/tree.ts";

const SMALL = {
  name: "f",
  recordLength: 300,
  key: { offset: 0, length: 4 },
  blockSize: 1024,
  volumeBlocks: 16,
};
const line = (number) => String(number).padStart(4, "0").padEnd(300, `${number % 7}`);
const numbers = (count) => Array.from({ length: count }, (_, i) => i);
const linesOf = (list) => list.map((number) => `${line(number)}\n`).join("");

async function setUp(definition = {}, count = 150) {
  const started = await startApi();
  const { api } = started;
  expect((await api("POST /v1/files", { ...SMALL, ...definition })).status).toBe(201);
  await api("POST /v1/files/f/import?format=lines", linesOf(numbers(count)));
  const describe = async (name = "f") => (await api(`GET /v1/files/${name}`)).body;
  const exported = async (name = "f") =>
    (await api(`GET /v1/files/${name}/export?format=lines`)).text;
  const download = async () => {
    const images = [];
    for (let volume = 1; volume <= (await describe()).volumes; volume++) {
      images.push((await api(`GET /v1/files/f/image?volume=${volume}`)).bytes);
    }
    return images;
  };
  return { ...started, describe, exported, download };
}

test.each([
  ["ascending", (i) => i, 4],
  ["descending", (i) => 149 - i, 7],
  ["scattered", (i) => i * 67 % 150, 7],
])("%s writes go on into new volumes, which a reorganize packs", async (_, numberAt, most) => {
  const { api, describe, exported, download } = await setUp({}, 0);
  for (const i of numbers(150)) {
    expect((await api("POST /v1/files/f/records", { data: line(numberAt(i)) })).status).toBe(201);
  }
  expect(await exported()).toBe(linesOf(numbers(150)));
  const images = (await download()).map((bytes) => checkTree(sourceOf(bytes)));
  expect(images.flatMap(({ records }) => records)).toHaveLength(300);
  expect(images.length).toBeLessThanOrEqual(most);
  expect((await api("POST /v1/files/f/verify")).body.ok).toBe(true);
  expect((await api("POST /v1/files/f/reorganize")).body.volumes).toBe(4);
  await api("POST /v1/files/f/reorganize", { volumeBlocks: 100 });
  expect([(await describe()).volumes, await exported()]).toEqual([1, linesOf(numbers(150))]);
});

test("a file stays one image until that is really full, and maxVolumes bounds it", async () => {
  const counts = [];
  for (const maxVolumes of [1, 2]) {
    const { api, describe } = await setUp({ maxVolumes }, 0);
    let reply, inOne;
    for (
      let i = 0;
      (reply = await api("POST /v1/files/f/records", { data: line(i) })).status === 201;
      i++
    ) {
      if ((await describe()).volumes === 1) inOne = i + 1;
    }
    expect(reply.body).toMatchObject({
      code: "file-full",
      detail: expect.stringContaining("maxVolumes"),
    });
    expect((await api("POST /v1/files/f/import?format=lines", linesOf([900, 901]))).status).toBe(
      507,
    );
    expect(await describe()).toMatchObject({ volumes: maxVolumes, blocks: 16 * maxVolumes });
    expect((await api("POST /v1/files/f/verify")).body.ok).toBe(true);
    counts.push(inOne);
  }
  expect(counts[1]).toBe(counts[0]);
});

test("a volume must be named where there are several", async () => {
  const { api, download } = await setUp();
  const [image] = await download();
  for (
    const [request, body] of [["GET image"], ["GET blocks"], ["GET blocks/0"], ["PUT image", image]]
  ) {
    const path = request.replace(" ", " /v1/files/f/");
    expect((await api(path, body)).body).toMatchObject({
      status: 409,
      code: "several-volumes",
      volumes: 4,
    });
    expect((await api(`${path}?volume=6`, body)).body).toMatchObject({
      status: 404,
      code: "volume-not-found",
    });
    expect((await api(`${path}?volume=1`, body)).status).toBe(200);
  }
});

test("volumes are uploaded again in turn, empty ones too, and never out of their turn", async () => {
  const alternateKeys = [{ name: "rest", segments: [{ offset: 4, length: 1 }], duplicates: true }];
  const { api, describe, exported, download } = await setUp({ alternateKeys });
  const gone = numbers(150).filter((i) => (i >= 40 && i < 95) || i >= 130);
  await api("POST /v1/transactions", {
    operations: gone.map((i) => ({ op: "delete", file: "f", key: line(i).slice(0, 4) })),
  });
  const images = await download();
  expect(images.map((bytes) => checkTree(sourceOf(bytes)).records.length > 0)).toEqual([
    true,
    false,
    true,
    false,
  ]);

  await api("POST /v1/files", { ...(await describe()).definition, name: "g" });
  const upload = async (volume, image) =>
    (await api(`PUT /v1/files/g/image?volume=${volume}`, image)).body;
  for (const [i, image] of images.entries()) {
    expect(await upload(i + 1, image)).toMatchObject({ volumes: i + 1 });
  }
  expect((await upload(2, images[2])).detail).toContain("below those of volume 3");
  expect((await upload(5, images[0])).detail).toContain("above those of volume 3");
  expect([await exported("g"), (await describe("g")).records]).toEqual([await exported(), 75]);

  for (const i of gone) await api("POST /v1/files/g/records", { data: line(i) });
  expect(await exported("g")).toBe(linesOf(numbers(150)));
  expect((await api("POST /v1/files/g/verify")).body).toEqual({ ok: true, problems: [] });

  await api("POST /v1/files/f/reorganize", { volumeBlocks: 100 });
  expect((await upload(1, (await download())[0])).detail).toContain("volumeBlocks is 16");
});

test.each(["flipped", "missing"])(
  "a %s volume is named, spares the others, and can be uploaded again",
  async (how) => {
    const first = await setUp();
    const images = await first.download();
    const path = `/data/${first.store.find("f").images[1].path}`;
    if (how === "missing") first.disk.remove(path);
    else first.disk.bytes(path)[1024 + 9] ^= 1;

    const { api } = await startApi(first.disk);
    expect((await api("GET /v1/files/f/export?format=lines")).body).toMatchObject({
      code: "damaged",
      volume: 2,
    });
    expect((await api("POST /v1/files/f/verify")).body.problems).toMatchObject([{ volume: 2 }]);
    for (const path of ["records/0001", "records/0149", "image?volume=3"]) {
      expect((await api(`GET /v1/files/f/${path}`)).status).toBe(200);
    }
    expect((await api("PUT /v1/files/f/image?volume=2", images[1])).body).toMatchObject({
      records: 150,
    });
    expect((await api("POST /v1/files/f/verify")).body.ok).toBe(true);
  },
);

test.each([[1024, 0, 254], [1024, 50, 8], [2048, 25, 64], [4096, 0, 4]])(
  "the least volumeBlocks that is taken holds the longest record (%i, %i%%, keys of %i)",
  async (blockSize, freePercent, maxKeyLength) => {
    const { api } = await startApi();
    const definition = { name: "f", blockSize, freePercent, maxKeyLength, maxDataLength: 32_767 };
    const { detail = "needs 16 " } =
      (await api("POST /v1/files", { ...definition, name: "g", volumeBlocks: 16 })).body;
    await api("POST /v1/files", {
      ...definition,
      volumeBlocks: Number(detail.match(/needs (\d+) /)[1]),
    });
    for (const key of ["m", "z".repeat(maxKeyLength), "a", "n".repeat(maxKeyLength), "m"]) {
      expect((await api(`PUT /v1/files/f/records/${key}`, { data: "x".repeat(32_767) })).body.key)
        .toBe(key);
    }
    expect((await api("POST /v1/files/f/verify")).body.ok).toBe(true);
  },
);
