import { Buffer } from "node:buffer";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { randomFrom } from "../support/random.ts";
import { bytes, ebcdic, inPieces, joined, startFiles, times } from "./support.ts";

const { api, newFile } = await startFiles();
const VARIABLE = { maxDataLength: 32_767, codePage: "latin1" };
const THREE = ["616261", "616261626162", "61"];

function microFocusHeader(mark, longest, shortest, changes = {}) {
  const header = Buffer.alloc(128);
  header.write(mark, "hex");
  header.writeUInt32BE(longest, 54);
  header.writeUInt32BE(shortest, 58);
  return Object.assign(header, { 37: 0x3e, 39: 1, 48: 1, ...changes }).toString("hex");
}
const MICRO_FOCUS = microFocusHeader("307e0000", 6, 1);

test.each([
  ["rdw", "0007 0000 616261  000a 0000 616261626162  0005 0000 61"],
  ["vb", "001a 0000  0007 0000 616261  000a 0000 616261626162  0005 0000 61"],
  ["gnucobol", "0003 0000 616261  0006 0000 616261626162  0001 0000 61"],
  ["gnucobol&varseq=1", "0000 0003 616261  0000 0006 616261626162  0000 0001 61"],
  ["gnucobol&varseq=2", "0300 0000 616261  0600 0000 616261626162  0100 0000 61"],
  ["gnucobol&varseq=3", "0003 616261  0006 616261626162  0001 61"],
  ["cobrix", "0000 0300 616261  0000 0600 616261626162  0000 0100 61"],
  ["rms", "0300 616261 00  0600 616261626162  0100 61 00"],
  ["microfocus", `${MICRO_FOCUS} 4003 616261 000000  4006 616261626162  4001 61 0000000000`],
])("%s gives its records in chunks of any size, and its bytes again", async (format, hex) => {
  const file = await newFile(VARIABLE);
  // GnuCOBOL's formats are told apart without being named.
  for (const query of [format, format.replace(/&varseq=./, "")]) {
    expect(await file.load(`format=${query}&mode=replace`, inPieces(bytes(hex), 3)))
      .toEqual({ records: 3, invalid: 0, warnings: [] });
    expect(await file.hex()).toEqual(THREE);
  }
  expect(Buffer.from((await file.save(`format=${format}`)).bytes)).toEqual(bytes(hex));
});

test.each([
  [
    "spanned",
    "rdw",
    "0007 0000 616261  0006 0100 6162 0006 0300 6162 0006 0200 6162  0005 0000 61",
  ],
  [
    "spanned over blocks",
    "vb",
    "0011 0000 0007 0000 616261 0006 0100 6162  000a 0000 0006 0300 6162  000f 0000 0006 0200 6162 0005 0000 61",
  ],
  [
    "in an extended block",
    "vb",
    "8000 001a  0007 0000 616261  000a 0000 616261626162  0005 0000 61",
  ],
  [
    "with stray pad bytes, and none at the end",
    "rms",
    "0300 616261 7e  0600 616261626162  0100 61",
  ],
  [
    "that do not cross disk blocks",
    "rms",
    `0300 616261 00 ffff ${"7e".repeat(504)} 0600 616261626162 0100 61 00 ffff 0000`,
  ],
  [
    "padded with blanks, and only to four bytes",
    "microfocus",
    `${MICRO_FOCUS} 4003 616261 202020  2002 7e7e  4006 616261626162  4001 61 20`,
  ],
  [
    "with long headers, and a deleted one",
    "microfocus",
    `${
      microFocusHeader("3000007c", 5000, 1)
    } 40000003 616261 00 20000005 7e7e7e7e7e 000000 40000006 616261626162 0000 40000001 61`,
  ],
])("records %s are read in %s", async (_, format, hex) => {
  const file = await newFile(VARIABLE);
  expect(await file.load(`format=${format}`, bytes(hex))).toMatchObject({ records: 3 });
  expect(await file.hex()).toEqual(THREE);
});

test.each([
  ["rdw", "0005 0000 61 0005 0100 61", "Record 2 is cut short: it is spanned"],
  ["rdw", "0005 0200 61", "Record 1 is spanned, and lacks its first segment"],
  ["rdw", "0005 0100 61 0005 0000 61", "Record 1 is spanned, and lacks its last segment"],
  ["rdw", `7004 0100 ${"61".repeat(0x7000)} 7004 0200 ${"61".repeat(0x7000)}`, "at most 32767"],
  ["vb", "000e 0000 0005 0000 61", "Record 2 is cut short: its block lacks 5 bytes"],
  ["vb", "0009 0000 0006 0000 6161", "its block has only 5 left"],
  ["vb", "0009 0001 0005 0000 61", "no BDW header"],
  ["gnucobol&varseq=1", "0003 0000 616261", "COB_VARSEQ_FORMAT 1.*varseq=0"],
  ["gnucobol", "0003 0000 616261 0003 0000 61", "Record 2 is cut short"],
  ["rms", "ffff 6162", "no RMS record length"],
  ["microfocus", "4001 61 00", "no Micro Focus file header"],
  ["microfocus", MICRO_FOCUS.slice(0, 100), "cut short"],
  ["microfocus", microFocusHeader("307e0000", 6, 1, { 39: 2 }), "indexed or relative"],
  ["microfocus", microFocusHeader("307e0000", 6, 1, { 41: 1 }), "is compressed"],
  ["microfocus", `${MICRO_FOCUS} 6004 00000080 0000`, "no Micro Focus record header"],
  ["counted", "61", "has none. Give its definition a copybook"],
  ["rdw&terminator=lf", "", "terminator is for format=fixed or lines"],
  ["rdw&skipFirst=1&skipLast=1", "0005 0000 61", "only 1 of the 2 records"],
])("damaged %s is refused whole (%#)", async (format, hex, cause) => {
  const file = await newFile(VARIABLE);
  expect(await file.load(`format=${format}`, bytes(hex)))
    .toMatchObject({ status: 422, detail: expect.stringMatching(cause) });
  expect(await file.records()).toEqual([]);
});

test("vb fills blocks of up to 32,760 bytes, and spans only a record that none holds", async () => {
  const file = await newFile(VARIABLE);
  const lines = [20_000, 12_748, 1, 32_767].map((length) => `${"a".repeat(length)}\n`);
  await file.load("format=lines", lines.join(""));
  const saved = Buffer.from((await file.save("format=vb")).bytes);
  const blocks = [];
  for (let at = 0; at < saved.length; at += saved.readUInt16BE(at)) {
    blocks.push([saved.readUInt16BE(at), saved[at + 6]]);
  }
  expect(blocks).toEqual([[32_760, 0], [9, 0], [32_760, 1], [23, 2]]);
});

const TABLE = {
  copybook: "05 N PIC 9. 05 T PIC X OCCURS 0 TO 3 DEPENDING ON N. 05 Z PIC X.",
  codePage: "cp037",
};

test("counted takes each length from the counter, and writes no padding", async () => {
  const file = await newFile(TABLE);
  await file.load("format=counted", inPieces(ebcdic("1AZ0Y3ABCX"), 2));
  expect((await file.fields()).map(({ T, Z }) => T.join("") + Z)).toEqual(["AZ", "Y", "ABCX"]);
  await file.load("format=fixed&mode=replace", (await file.save("format=fixed")).bytes);
  expect(Buffer.from((await file.save("format=counted")).bytes)).toEqual(ebcdic("1AZ0Y3ABCX"));

  for (
    const [text, cause] of [["1AZ7Y", "no known length"], ["1AZ Y", "no known length"], [
      "1AZ2A",
      "cut short",
    ]]
  ) {
    expect((await file.load("format=counted", ebcdic(text))).detail).toMatch(
      new RegExp(`Record 2 .*${cause}`),
    );
  }
  await file.load("format=fixed", ebcdic("1AZQQ"));
  expect((await file.save("format=counted")).body.detail).toContain("Record 4: It has 5 bytes");
});

test("counted takes each length from the record's type", async () => {
  const file = await newFile({
    copybook: "01 A. 05 T PIC X. 05 V PIC X. 01 B. 05 U PIC X. 05 W PIC X(3).",
    codePage: "ascii",
    recordTypes: [{ field: "T", views: { a: "A", b: "B" } }],
  });
  await file.load("format=counted", "a1b234a5");
  expect(await file.hex()).toEqual(["6131", "62323334", "6135"]);
  expect((await file.load("format=counted", "a1c234")).detail).toContain("no known length");
});

test.each([["lf", "0a"], ["crlf", "0d0a"], ["nl", "15"], ["lf&charset=cp037", "25"]])(
  "terminator=%s counts only where a record ends",
  async (terminator, end) => {
    const file = await newFile({ recordLength: 3 });
    const query = `format=fixed&mode=replace&terminator=${terminator}`;
    const records = ["0a0d0a", "152500", "41410d"];
    for (const last of [end, "", `${end}1a`, `${end}0a`]) {
      await file.load(query, inPieces(bytes(records.join(end) + last), 2));
      expect(await file.hex()).toEqual(records);
    }
    const saved = await file.save(`format=fixed&terminator=${terminator}`);
    expect(Buffer.from(saved.bytes)).toEqual(bytes(records.join(end) + end));
    for (const short of ["4141", "41414141"]) {
      expect((await file.load(query, bytes(`414141 ${end} ${short} ${end}`))).detail)
        .toMatch(/^Record 2\b/);
    }
  },
);

test.each([
  ["fixed", "HDRaaabbbTRLEND"],
  ["fixed&terminator=lf", "A LONG HEADER\naaa\nbbb\nT\nEND OF FILE\n"],
  ["lines", "A LONG HEADER\naaa\nbbb\nT\nEND OF FILE\n\n"],
  ["rms", "\x01\0H\0\x03\0aaa\0\x03\0bbb\0\0\0\x04\0TRL2"],
  ["json", '[{"title": ""}, {"data":"aaa"}, {"data":"bbb"}, {"count": 2}, {}]'],
  ["csv", "data\nheader\naaa\nbbb\ntotal,2\nend\n"],
  ["ndjson", 'header\n{"data":"aaa"}\n\n{"data":"bbb"}\ntrailer\nend\n\n'],
])("a header and trailers are left out of %s, whatever they hold", async (format, body) => {
  const file = await newFile({ recordLength: 3 });
  expect(await file.load(`format=${format}&skipFirst=1&skipLast=2`, inPieces(Buffer.from(body), 2)))
    .toMatchObject({ records: 2 });
  expect((await file.records()).map(({ data }) => data)).toEqual(["aaa", "bbb"]);
});

test.each([["nl", "15"], ["lf", "25"], ["crlf", "0d25"]])(
  "EBCDIC lines that end in %s go in and out",
  async (terminator, end) => {
    const input = joined(ebcdic("Zoë"), bytes(end), ebcdic("Bo"), bytes(end));
    for (const codePage of ["cp037", "utf8"]) {
      const file = await newFile({ codePage });
      await file.load("format=lines&charset=cp037", inPieces(input, 1));
      expect((await file.records()).map(({ data }) => data)).toEqual(["Zoë", "Bo"]);
      const saved = await file.save(`format=lines&charset=cp037&terminator=${terminator}`);
      expect(Buffer.from(saved.bytes)).toEqual(input);
    }
  },
);

test("gzip is known by its header or its Content-Encoding, and force takes it raw", async () => {
  const file = await newFile({ recordLength: 1, codePage: "latin1" });
  const packed = gzipSync("ab");
  const encoded = { "content-encoding": "gzip" };
  for (
    const [query, body, headers] of [
      ["", inPieces(packed, 1)],
      ["", joined(gzipSync("a"), gzipSync("b"), Buffer.alloc(100))],
      ["&force=true", packed, encoded],
      ["&force=true&gzip=true", packed],
      ["", gzipSync(packed), encoded],
    ]
  ) {
    expect(await file.load(`format=fixed&mode=replace${query}`, body, headers))
      .toMatchObject({ records: 2 });
    expect(await file.hex()).toEqual(["61", "62"]);
  }
  const saved = await file.save("format=fixed&gzip=true");
  expect(gunzipSync(saved.bytes).toString()).toBe("ab");
  expect(saved.headers.get("content-disposition")).toMatch(/\.dat\.gz"/);

  expect(await file.load("format=fixed&force=true", packed)).toMatchObject({
    records: packed.length,
  });
  expect(await file.load("format=fixed", bytes("1f8b 0700 0000 0000 0003")))
    .toMatchObject({ records: 10 });
  expect((await file.load("format=fixed", "plain text", encoded)).detail).toContain(
    "gzip input is damaged",
  );
});

test("damaged gzip is refused, and no byte behind it is dropped in silence", async () => {
  const file = await newFile({ recordLength: 1 });
  const packed = gzipSync("abcdef");
  for (
    const body of [
      packed.subarray(0, -1),
      packed.with(-6, packed.at(-6) ^ 1),
      joined(packed, "more"),
      joined(packed, Buffer.alloc(200_000), "more"),
    ]
  ) {
    expect((await file.load("format=fixed", body)).detail).toMatch(
      /gzip input is damaged.*force=true/,
    );
  }
  expect(await file.records()).toEqual([]);
});

test("gzip that expands past the limit is refused, in one layer or in two", async () => {
  const file = await newFile({ recordLength: 80 });
  const member = gzipSync(Buffer.alloc(1024 * 1024));
  const bomb = joined(times(1000, () => member));
  for (const [body, headers] of [[bomb], [gzipSync(bomb), { "content-encoding": "gzip" }]]) {
    expect((await file.load("format=fixed", body, headers)).detail)
      .toContain("expands past the limit of");
  }
});

test("the preview reads the start of a gzip file", async () => {
  const whole = gzipSync(times(2000, (i) => `${randomFrom(i).below(1e9)}\n`).join(""));
  const { body } = await api("POST /v1/preview?format=lines", {
    definition: { name: "f", key: "sequence" },
    sample: whole.subarray(0, 2000).toString("base64"),
    partial: true,
  });
  expect([body.records.length, body.problem, body.warnings]).toEqual([10, undefined, []]);
});

test("cobrix finds lengths that count their prefix, and bzip2 is named", async () => {
  const file = await newFile({ maxDataLength: 6 });
  await file.load("format=cobrix", bytes("0000 0700 616261  0000 0600 6162  0000 0500 61"));
  expect(await file.hex()).toEqual(["616261", "6162", "61"]);
  const packed = bytes("425a6839 314159265359 0000");
  expect((await (await newFile({ recordLength: 6 })).load("format=fixed", packed)).detail)
    .toContain("packed with bzip2");
});
