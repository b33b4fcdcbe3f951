import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { expect } from "vitest";
import { depth } from "../support/depth.ts";
import { seededTest } from "../support/random.ts";
import { inPieces, joined, startFiles, times } from "./support.ts";

const { api, newFile } = await startFiles();

const VARIABLE = [
  "rdw",
  "vb",
  ...times(4, (varseq) => `gnucobol&varseq=${varseq}`),
  "microfocus",
  "rms",
  "cobrix",
];
const FIXED = ["fixed", ...["lf", "crlf", "nl"].map((end) => `fixed&terminator=${end}`)];
const TEXT = ["lines", "lines&charset=cp037"];
/** Bytes that mean something to one framing or another. */
const TELLING = [0, 0, 1, 2, 4, 0x0a, 0x0d, 0x15, 0x1a, 0x20, 0x25, 0x40, 0xfe, 0xff];

const hardBytes = (random, length) =>
  Buffer.from(random.bytes(length).map((byte) => byte % 3 ? TELLING[byte % TELLING.length] : byte));
const put = (file, records) =>
  file.load(
    "format=ndjson&encoding=hex&mode=replace",
    records.map((data) => `${JSON.stringify({ data: data.toString("hex") })}\n`).join(""),
  );

async function expectSurvival(file, records, formats, random) {
  await put(file, records);
  for (const format of formats) {
    const saved = await file.save(`format=${format}`);
    expect(saved.status, format).toBe(200);
    const body = inPieces(saved.bytes, random.between(saved.bytes.length >> 4 || 1, 70_000));
    expect(await file.load(`format=${format}&mode=replace&force=true`, body), format)
      .toMatchObject({ records: records.length });
    expect(await file.hex(), format).toEqual(records.map((data) => data.toString("hex")));
  }
}

seededTest("any bytes survive every format", depth(1, 8), async (random) => {
  const lengths = [0, 1, 2, 3, 4, 5, 255, 256, 4094, 4095, 32_752, 32_753, 32_767];
  const variable = await newFile({ maxDataLength: 32_767, codePage: "latin1" });
  const anyLengths = lengths.filter(() => random.chance(0.7)).sort(() => random.below(3) - 1);
  const records = anyLengths.map((length) => hardBytes(random, length));
  await expectSurvival(variable, records, [...VARIABLE, "ndjson"], random);
  const short = times(30, () => hardBytes(random, random.below(7)));
  await expectSurvival(variable, short, [...VARIABLE, "ndjson"], random);
  const unbroken = short.map((data) => data.filter((byte) => ![0x0a, 0x0d, 0x85].includes(byte)));
  await expectSurvival(variable, unbroken, TEXT, random);

  const recordLength = random.between(1, 9);
  const sameLengths = times(30, () => hardBytes(random, recordLength));
  await expectSurvival(await newFile({ recordLength }), sameLengths, FIXED, random);

  const copybook = "05 N PIC 9. 05 T PIC X OCCURS 0 TO 9 DEPENDING ON N. 05 Z PIC S9 COMP-3.";
  const counted = times(30, () => random.below(10))
    .map((count) => joined(String(count), hardBytes(random, count + 1)));
  await expectSurvival(
    await newFile({ copybook, codePage: "ascii" }),
    counted,
    ["counted"],
    random,
  );
});

const DEFINITIONS = [
  { recordLength: 6 },
  { maxDataLength: 300, codePage: "cp037", key: { offset: 0, length: 2 } },
  {
    copybook: "05 A PIC X. 05 B PIC S9(3) COMP-3. 05 C PIC 9 COMP-5. 05 D PIC 9.",
    codePage: "utf8",
  },
  { copybook: "05 N PIC 9. 05 T PIC X OCCURS 3 DEPENDING ON N. 05 F COMP-1.", codePage: "cp037" },
  {
    copybook: "01 A. 05 T PIC X. 05 N PIC 9(5). 01 B. 05 U PIC X. 05 E PIC Z.9.",
    codePage: "cp930",
  },
];

seededTest(
  "random and truncated input gets an answer from every reader",
  depth(1, 8),
  async (random) => {
    const source = await newFile({ recordLength: 6, codePage: "latin1" });
    await put(source, times(12, (i) => Buffer.from(`${i % 4}abc${10 + i}`)));
    for (const definition of DEFINITIONS) {
      const file = await newFile(definition);
      for (const format of [...VARIABLE, ...FIXED, ...TEXT, "counted", "ndjson"]) {
        const saved = await source.save(`format=${format === "counted" ? "fixed" : format}`);
        const sound = random.chance(0.2) ? gzipSync(saved.bytes) : saved.bytes;
        const at = random.below(sound.length);
        const body = random.pick([
          sound.subarray(0, at),
          sound.with(at, random.pick(TELLING)),
          hardBytes(random, random.below(200)),
        ]);
        const query = `format=${format}${random.pick(["", "", "&force=true", "&skipLast=1"])}`;
        const imported = await api(`POST ${file.path}/import?${query}&mode=upsert`, body);
        const previewed = await api(`POST /v1/preview?${query}`, {
          definition: file.created.definition,
          sample: Buffer.from(body).toString("base64"),
          partial: random.chance(0.5),
        });
        const what = `${query} ${Buffer.from(body).toString("hex")}`;
        expect([200, 409, 422], what).toContain(imported.status);
        expect(previewed.status, what).toBe(200);
      }
    }
  },
);
