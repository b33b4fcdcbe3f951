import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { codePage } from "../../src/layout/mod.ts";
import { depth } from "../support/depth.ts";
import { bytes, ebcdic, joined, startFiles, times } from "./support.ts";

const { api, newFile } = await startFiles();
const QUERY = ["format", "terminator", "varseq", "charset", "skipFirst", "skipLast"];
const DEFINITION = [
  "recordLength",
  "maxDataLength",
  "codePage",
  "dialect",
  "floats",
  "alignment",
  "occurs",
  "decimalPoint",
];

/**
 * Does what each refusal or warning says, as a user would, until an import is quiet. Returns the
 * codes that it met on the way, and the values that it ended with.
 */
async function follow(definition, search, body) {
  const query = new URLSearchParams(search);
  const met = [];
  for (definition = { ...definition }; met.length < 4;) {
    const file = await newFile(definition);
    const reply = await file.load(query, body);
    const { code, detail } = reply.warnings?.[0] ?? reply;
    if (!code) return { met, invalid: reply.invalid, fields: await file.fields() };
    met.push(code);
    const advice = detail.split(/If it is data|Plain text can also/)[0];
    const before = JSON.stringify([definition, `${query}`]);
    if (advice.includes("no terminator")) query.delete("terminator");
    if (advice.includes("no recordLength")) delete definition.recordLength;
    if (advice.includes("format=lines")) query.delete("terminator");
    for (const [, name, value] of [...advice.matchAll(/(\w+)=([\w-]+)/g)].reverse()) {
      if (QUERY.includes(name)) query.set(name, value);
      if (DEFINITION.includes(name)) definition[name] = Number(value) || value;
    }
    const [, types] = advice.match(/recordTypes: (\[.*\])/) ?? [];
    if (types) definition.recordTypes = JSON.parse(types);
    expect(JSON.stringify([definition, `${query}`]), detail).not.toBe(before);
  }
  throw new Error(`The advice went on and on: ${met}`);
}

const REFUSED = "invalid-import";
const PARTS = {
  copybook: "05 K PIC X(4). 05 AMT PIC S9(5) COMP-3. 05 Z PIC X.",
  codePage: "cp037",
};
const part = (i, text = ebcdic) => joined(text(`K00${i}`), bytes(`00${i}10d`), text("Y"));
const PART_VALUES = times(6, (i) => ({ K: `K00${i}`, AMT: -(100 * i + 10), Z: "Y" }));
const parts = (make = part) => joined(times(6, (i) => make(i)));

const source = await newFile(PARTS);
await source.load("format=fixed", parts());
const FRAMINGS = [
  "fixed",
  "fixed&terminator=lf",
  "fixed&terminator=crlf",
  "fixed&terminator=nl",
  "rdw",
  "vb",
  "gnucobol",
  "gnucobol&varseq=1",
  "gnucobol&varseq=2",
  "microfocus",
  "rms",
  "cobrix",
];

test.each(FRAMINGS)("advice leads to %s from every other format", async (right) => {
  const body = (await source.save(`format=${right}`)).bytes;
  for (
    const wrong of depth(
      ["fixed", "rdw", "lines"],
      [...FRAMINGS, "lines"].filter((each) => !each.includes("varseq")),
    )
  ) {
    const { met, fields } = await follow(PARTS, `format=${wrong}`, body);
    expect(fields, wrong).toEqual(PART_VALUES);
    expect(met.length, `${wrong}: ${met}`).toBeLessThanOrEqual(1);
  }
});

const TABLE = "05 N PIC 9. 05 T PIC X(3) OCCURS 0 TO 3 DEPENDING ON N.";
const PLACES = "05 NAME PIC X(6). 05 CITY PIC X(4). 05 ST PIC X(4).";
const ZOE = [{ NAME: "Zoë", CITY: "Bern", ST: "CH" }];
const latin1 = (text) => Buffer.from(text, "latin1");
const double = (value) => Buffer.from(Float64Array.of(value).buffer).reverse();

test.each([
  ["longer records", PARTS, "fixed", joined(times(4, (i) => joined(part(i), ebcdic("  ")))), [
    "record-length",
  ], PART_VALUES.slice(0, 4)],
  [
    "longer records that leave a remainder",
    PARTS,
    "fixed",
    parts((i) => joined(part(i), ebcdic("   "))),
    [REFUSED],
    PART_VALUES,
  ],
  [
    "a header and a trailer",
    PARTS,
    "fixed",
    joined(ebcdic("HEADER 1"), parts(), ebcdic("TRAILER6")),
    ["header-or-trailer"],
    PART_VALUES,
  ],
  [
    "a short header",
    PARTS,
    "rdw",
    joined(bytes("00050000c8"), parts((i) => joined(bytes("000c0000"), part(i)))),
    [REFUSED],
    PART_VALUES,
  ],
  [
    "a short view",
    { copybook: "05 A PIC X(3). 05 B REDEFINES A PIC X.", codePage: "ascii" },
    "rdw",
    bytes("00070000 616263 00050000 64"),
    [REFUSED],
    [{ A: "abc" }, { B: "d" }],
  ],
  [
    "GnuCOBOL's prefixes in text fields",
    { copybook: "05 A PIC X(4).", codePage: "ascii" },
    "fixed",
    bytes("00040000 61626364 00040000 65666768"),
    ["other-format"],
    [{ A: "abcd" }, { A: "efgh" }],
  ],
  [
    "ragged text that happens to fill whole records",
    { copybook: "05 A PIC X(4).", codePage: "ascii" },
    "fixed",
    "a\nbcd\ne\n",
    ["other-format"],
    [{ A: "a" }, { A: "bcd" }, { A: "e" }],
  ],
  [
    "text with mixed line ends",
    { copybook: "05 A PIC X(2).", codePage: "ascii" },
    "fixed&terminator=lf",
    "ab\r\ncd\nef\n",
    [REFUSED],
    [{ A: "ab" }, { A: "cd" }, { A: "ef" }],
  ],
  [
    "text with a byte-order mark",
    { copybook: "05 A PIC X(3).", codePage: "ascii" },
    "fixed&terminator=lf",
    "\ufeffabc\ndef\n",
    [REFUSED],
    [{ A: "abc" }, { A: "def" }],
  ],
  ["a JSON array", { copybook: "05 A PIC X.", codePage: "ascii" }, "ndjson", '[\n{"A": "a"}\n]', [
    REFUSED,
  ], [{ A: "a" }]],
  [
    "counted records",
    { copybook: TABLE, codePage: "cp037" },
    "fixed",
    ebcdic("1AAA1BBB002CCCDDD000"),
    ["other-format"],
    [["AAA"], ["BBB"], [], [], ["CCC", "DDD"], [], [], []].map((T) => ({ T })),
  ],
  [
    "counted records that leave a remainder",
    { copybook: TABLE, codePage: "cp037" },
    "fixed",
    ebcdic("1AAA1BBB0"),
    [REFUSED],
    [{ T: ["AAA"] }, { T: ["BBB"] }, { T: [] }],
  ],
  [
    "a full table",
    { copybook: `${TABLE} 05 CITY PIC X(3).`, codePage: "cp037" },
    "fixed",
    ebcdic("1AAA      NYC"),
    ["occurs"],
    [{ CITY: "NYC" }],
  ],
  [
    "a shrinking table",
    { copybook: `${TABLE} 05 QTY PIC 9(4).`, codePage: "cp037", occurs: "full" },
    "fixed",
    ebcdic("2AAABBB0042   "),
    ["occurs"],
    [{ QTY: 42 }],
  ],
  [
    "one little-endian number",
    { copybook: "05 A PIC S9(4) COMP-5.", codePage: "ascii" },
    "fixed",
    bytes("0100"),
    ["dialect"],
    [{ A: 1 }],
  ],
  [
    "a VAX's numbers",
    { copybook: "05 A PIC S9(9) COMP.", codePage: "ascii" },
    "fixed",
    bytes("01000000 02000000 2c010000 07000000"),
    ["dialect"],
    [1, 2, 300, 7].map((A) => ({ A })),
  ],
  [
    "one-byte numbers",
    { copybook: "05 A PIC 99 COMP. 05 B PIC 9.", codePage: "ascii" },
    "fixed",
    bytes("0731 0832 0933"),
    ["dialect"],
    [{ A: 7, B: 1 }, { A: 8, B: 2 }, { A: 9, B: 3 }],
  ],
  [
    "Micro Focus numbers that SYNC does not align",
    { copybook: "05 B PIC 9. 05 A PIC 9(6) COMP SYNC.", codePage: "ascii" },
    "fixed",
    bytes("31 000007 32 000008 33 000009"),
    [REFUSED],
    [{ A: 7, B: 1 }, { A: 8, B: 2 }, { A: 9, B: 3 }],
  ],
  [
    "IEEE floats from a mainframe",
    { copybook: "05 A COMP-2.", codePage: "cp037" },
    "fixed",
    joined([12.34, 1234.56, 0.07, 99.9].map(double)),
    ["dialect"],
    [12.34, 1234.56, 0.07, 99.9].map((A) => ({ A })),
  ],
  [
    "a decimal comma",
    { copybook: "05 A PIC +9(5),9(2).", codePage: "cp037" },
    "fixed",
    ebcdic("+00123,45"),
    ["decimal-comma"],
    [{ A: "123.45" }],
  ],
  ["ASCII digits", { copybook: "05 A PIC 9(3).", codePage: "cp037" }, "fixed", "123456", [
    "code-page",
  ], [{ A: 123 }, { A: 456 }]],
  [
    "record types",
    {
      copybook:
        "01 D. 05 T PIC X. 88 IS-D VALUE 'D'. 05 A PIC 9(3). 01 P. 05 U PIC X. 88 IS-P VALUE 'P'. 05 B PIC S9(5) COMP-3.",
      codePage: "cp037",
    },
    "fixed",
    joined(times(3, () => joined(ebcdic("D123P"), bytes("00456c")))),
    ["record-types"],
    times(3, () => [{ D: { A: 123 } }, { P: { B: 456 } }]).flat(),
  ],
  [
    "EBCDIC lines",
    { copybook: PLACES, codePage: "cp037" },
    "lines",
    ebcdic("ANNA  BERNCH\x85ROBERTROMAIT\x85"),
    [REFUSED],
    [{ NAME: "ANNA" }, { ST: "IT" }],
  ],
  [
    "an accent of one byte",
    { copybook: PLACES, codePage: "utf8" },
    "lines",
    latin1("Zoë   BernCH\n"),
    [REFUSED],
    ZOE,
  ],
  [
    "UTF-8 padded by characters",
    { copybook: PLACES, codePage: "utf8" },
    "lines",
    "Zoë   BernCH\n",
    [REFUSED],
    ZOE,
  ],
  ["UTF-8 padded by bytes", { copybook: PLACES, codePage: "latin1" }, "lines", "Zoë  BernCH\n", [
    REFUSED,
  ], ZOE],
  [
    "packed fields among ASCII lines",
    PARTS,
    "lines",
    parts((i) => joined(part(i, latin1), "\n")),
    [REFUSED],
    PART_VALUES,
  ],
  [
    "a packed field that ends in CR",
    { copybook: "05 K PIC X. 05 AMT PIC S9(3) COMP-3.", codePage: "latin1" },
    "lines",
    bytes("41 125c 0a 42 010d 0a"),
    [REFUSED],
    [{ AMT: 125 }, { AMT: -10 }],
  ],
])("advice leads to the right values of %s", async (_, definition, format, body, met, values) => {
  expect(await follow(definition, `format=${format}`, body)).toMatchObject({ met, fields: values });
});

test.each([
  ["packed fields", PARTS, "fixed", parts()],
  ["one invalid record among many", PARTS, "fixed", joined(parts(), ebcdic("K9999999"), parts())],
  [
    "a record that begins with its own length",
    { copybook: "05 L PIC 9(9) COMP. 05 A PIC X(4).", codePage: "cp037" },
    "fixed",
    joined(times(9, () => joined(bytes("00000004"), ebcdic("ABCD")))),
  ],
  [
    "small binary numbers",
    { copybook: "05 A PIC 9(4) COMP.", codePage: "cp037" },
    "fixed",
    bytes("0100 0002 0000 0002 0001"),
  ],
  [
    "big-endian numbers in ASCII",
    { copybook: "05 A PIC S9(9) COMP-5.", codePage: "ascii" },
    "fixed",
    bytes("00000001 0000012c"),
  ],
  [
    "Greek, whose letters lie where ASCII's do",
    { copybook: "05 A PIC X(20).", codePage: "cp875" },
    "fixed",
    joined(codePage("cp875").encode("ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡ   ")),
  ],
  ["zero bytes", { recordLength: 4 }, "fixed", Buffer.alloc(400)],
  [
    "signs written as letters",
    { copybook: "05 A PIC S9(3).", codePage: "ascii" },
    "lines",
    "12{\n12}\n12J\n",
  ],
  [
    "grouping commas",
    { copybook: "05 A PIC ZZ,ZZ9. 05 B PIC 9,999.99.", codePage: "ascii" },
    "lines",
    " 1,2341,234.56\n",
  ],
  [
    "a view that is not the record's",
    { copybook: "05 A PIC X(3). 05 B REDEFINES A PIC 9(3).", codePage: "cp037" },
    "fixed",
    ebcdic("ABCDEF"),
  ],
  [
    "UTF-8 padded by characters, in a single-byte page",
    { copybook: PLACES, codePage: "cp037" },
    "lines",
    "Zoë   BernCH\n",
  ],
  [
    "UTF-8 padded by bytes, in UTF-8",
    { copybook: PLACES, codePage: "utf8" },
    "lines",
    "Zoë  BernCH\n",
  ],
  [
    "an accent in the last field",
    { copybook: PLACES, codePage: "utf8" },
    "lines",
    latin1("Ann   Bernë\n"),
  ],
  [
    "packed fields that lines leave as they are",
    { ...PARTS, codePage: "latin1" },
    "lines",
    bytes("4b303031 00125c 59 0a 4b303032 0a"),
  ],
])("sound input with %s gets no warning", async (_, definition, format, body) => {
  expect((await (await newFile(definition)).load(`format=${format}`, body)).warnings).toEqual([]);
});

test("an export of packed fields as lines loads again, though it is translated", async () => {
  const file = await newFile(PARTS);
  await file.load("format=fixed", joined(ebcdic("K001"), bytes("04125c"), ebcdic("Y")));
  const [before, saved] = [await file.hex(), await file.save("format=lines")];
  expect((await file.load("format=lines&mode=replace", saved.bytes)).warnings).toEqual([]);
  expect(await file.hex()).toEqual(before);
});

const translated = (whole) => latin1(codePage("cp037").decode(whole));
const ASCII_PARTS = { ...PARTS, codePage: "latin1" };

test.each([
  [
    "text-transfer",
    "00122a in AMT.*as binary",
    ASCII_PARTS,
    translated(joined(ebcdic("K001"), bytes("00125c"), ebcdic("Y"))),
  ],
  ["text-transfer", "as binary.*codePage=cp037", ASCII_PARTS, translated(parts())],
  [
    "text-transfer",
    "national letter",
    { copybook: "05 A PIC S9(3).", codePage: "latin1" },
    latin1("12A12ü"),
  ],
  ["decimal-comma", '"012,34".*decimalPoint=comma', {
    copybook: "05 A PIC 999.99.",
    codePage: "ascii",
  }, "012,34"],
  ["unread-bytes", "Record 2 has data after byte 8.*FILLER PIC X\\(2\\)", {
    ...PARTS,
    recordLength: 10,
  }, joined(part(1), ebcdic("  "), part(2), ebcdic("42"))],
  [
    "most-invalid",
    "3 of 3 records.*AMT \\(c1c2c3\\) in record 1",
    PARTS,
    joined(times(3, () => ebcdic("K001ABCY"))),
  ],
  [
    "most-invalid",
    "in record 7.*lost or added",
    PARTS,
    joined(parts(), joined(parts(), parts(), ebcdic(" ")).subarray(1)),
  ],
  [
    "record-length",
    "At 7 bytes.*describes 8",
    PARTS,
    joined(times(8, (i) => part(i).subarray(0, 7))),
  ],
])("%s is told, and the input still loads (%#)", async (code, detail, definition, body) => {
  const warnings = [{ code, detail: expect.stringMatching(detail) }];
  const file = await newFile(definition);
  expect((await file.load("format=fixed", body)).warnings).toEqual(warnings);
  expect(Buffer.from((await file.save("format=fixed")).bytes)).toEqual(Buffer.from(body));
  const sample = Buffer.from(body).toString("base64");
  const preview = await api("POST /v1/preview?format=fixed", {
    definition: file.created.definition,
    sample,
  });
  expect(preview.body.warnings).toEqual(warnings);
});

test("invalid counts every record with an invalid field, however late", async () => {
  const body = joined(times(3000, (i) => i % 1000 === 998 ? ebcdic("K001ABCY") : part(1)));
  expect(await (await newFile(PARTS)).load("format=fixed", body))
    .toEqual({ records: 3000, invalid: 3, warnings: [] });
});

test.each([
  ["decimal-comma", { copybook: "05 A PIC Z(4)9,99-.", codePage: "cp037" }, {
    decimalPoint: "comma",
  }],
  ["dialect", { copybook: "05 A COMP-2.", codePage: "ascii" }, { dialect: "ibm" }],
  ["unread-bytes", { ...PARTS, recordLength: 10 }, {
    copybook: `${PARTS.copybook} 05 FILLER PIC X(2).`,
  }],
])("a new file is warned of %s until that is settled", async (code, definition, settled) => {
  expect((await newFile(definition)).created.warnings).toMatchObject([{ code }]);
  expect((await newFile({ ...definition, ...settled })).created.warnings).toEqual([]);
});

test.each([
  [
    "csv",
    { copybook: "05 A PIC X(6). 05 B PIC X.", key: { fields: ["A"] } },
    "A,B\n000042,x",
    "A,B\n42,y",
    "A,B\n43,y",
  ],
  [
    "csv",
    { copybook: "05 A PIC X. 05 B PIC X(5).", key: { fields: ["A", "B"] } },
    "A,B\nx,042",
    "A,B\nx,42",
    "A,B\ny,42",
  ],
  ["lines", { key: { offset: 0, length: 4 }, recordLength: 5 }, "7   a", "0007b", "0070b"],
  [
    "ndjson",
    { key: undefined },
    '{"key":"007","data":""}',
    '{"key":"7","data":""}',
    '{"key":"70","data":""}',
  ],
])(
  "a key in %s that differs only by leading zeros is told once (%#)",
  async (format, definition, first, twin, other) => {
    const file = await newFile({ codePage: "cp037", ...definition });
    const codes = async (body) =>
      (await file.load(`format=${format}&mode=upsert`, body)).warnings.map(({ code }) => code);
    expect([await codes(first), await codes(other), await codes(twin), await codes(twin)])
      .toEqual([[], [], ["leading-zeros"], []]);
  },
);

test("an accent may not shift a key, and a tab is told", async () => {
  const key = { offset: 4, length: 2 };
  const { detail } = await (await newFile({ key })).load("format=lines", latin1("Zoë 42"));
  const file = await newFile({ key, codePage: detail.match(/codePage=(\w+)/)[1] });
  await file.load("format=lines", latin1("Zoë 42"));
  expect(await file.records()).toMatchObject([{ key: "42" }]);

  const places = await newFile({ copybook: PLACES, codePage: "ascii" });
  expect((await places.load("format=lines", "Ann\tBernCH")).warnings).toMatchObject([{
    code: "tabs",
  }]);
});

test("lines do not translate a binary field, unless they are forced", async () => {
  const file = await newFile({ copybook: "05 A PIC X. 05 N PIC 9(4) COMP.", codePage: "cp037" });
  expect((await file.load("format=lines", bytes("41 0141 0a"))).detail)
    .toMatch(/^Line 1: Its binary field N would be translated.*terminator=lf/);
  expect(await file.load("format=lines&force=true", bytes("41 0141 0a"))).toMatchObject({
    records: 1,
  });
});

test("ASCII text between packed fields is told in an EBCDIC file", async () => {
  expect(await follow(PARTS, "format=rms", parts((i) => joined(bytes("0800"), part(i, latin1)))))
    .toMatchObject({ met: ["code-page"], fields: PART_VALUES });
});

test("a duplicate key that a misread causes is refused with that cause", async () => {
  const file = await newFile({ recordLength: 4, key: { offset: 0, length: 2 } });
  expect(await file.load("format=fixed", bytes("00040000 61626364 00040000 65666768")))
    .toMatchObject({ code: "duplicate-key", detail: expect.stringContaining("format=gnucobol") });
});

test("advice to force a gzip file does not lead to its packed bytes", async () => {
  const file = await newFile({ recordLength: 1 });
  const { detail } = await file.load("format=fixed", gzipSync("a\nb\n"));
  const query = detail.match(/add (.*)\.$/)[1].replace(" and ", "&");
  expect(await file.load(`format=fixed&${query}`, gzipSync("a\nb\n"))).toMatchObject({
    records: 4,
  });
});

test("the preview suggests a framing and a record type's field, and sees a later refusal", async () => {
  const preview = async (definition, body) =>
    (await api("POST /v1/preview?format=fixed", {
      definition: { name: "f", key: "sequence", ...definition },
      sample: Buffer.from(body).toString("base64"),
    })).body;
  expect((await preview(PARTS, (await source.save("format=gnucobol&varseq=1")).bytes)).suggested)
    .toEqual({ format: "gnucobol", varseq: "1" });
  const copybook = "01 DTL. 05 T PIC X. 05 A PIC 9(3). 01 PAY. 05 U PIC X. 05 B PIC S9(5) COMP-3.";
  const body = joined(times(3, () => joined(ebcdic("D123P"), bytes("00456c"))));
  expect((await preview({ copybook, codePage: "cp037" }, body)).recordTypes)
    .toMatchObject([{ field: expect.stringMatching(/T$/), views: { D: "DTL", P: "PAY" } }]);
  expect(await preview({ recordLength: 2 }, "a".repeat(41)))
    .toMatchObject({ warnings: [{ code: "refused-later" }] });
});
