/** Records that are too long for a keyed file can still be previewed and converted. */
import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { completeDefinition } from "../../src/store/mod.ts";
import { FORMATS } from "../../src/transfer/formats.ts";
import { Conversion } from "../../src/transfer/mod.ts";
import { startApi } from "../support/api.ts";

const definition = {
  name: "long",
  key: "sequence",
  codePage: "latin1",
  copybook: "01 R. 05 A PIC X(99998). 05 N PIC 99 VALUE 123.",
};
const FIXED = Buffer.from(`${"a".repeat(99_998)}01${"b".repeat(99_998)}02`);

async function convert(bytes, from, to) {
  const conversion = new Conversion(
    completeDefinition(definition, "conversion"),
    () => ReadableStream.from([bytes]),
    from,
    to,
    (step) => step(),
  );
  let output;
  await conversion.run(async (stream) => output = await new Response(stream).bytes(), false);
  return Buffer.from(output);
}

test("no file can be created for them, and the preview says so beside the records", async () => {
  const { api } = await startApi();
  const refusal = expect.stringContaining("100000 bytes, and a record of a keyed file has at most");
  expect((await api("POST /v1/files", definition)).body).toMatchObject({ detail: refusal });
  const sample = FIXED.toString("base64");
  expect((await api("POST /v1/preview?format=fixed", { definition, sample })).body).toMatchObject({
    layout: { length: 100_000 },
    records: [{ fields: { N: 1 } }, { fields: { N: 2 } }],
    problem: refusal,
    warnings: [{ code: "initial-value" }],
  });
});

test.each([
  ...["rdw", "vb", "microfocus", "counted", "lines", "csv", "ndjson", "json"].map((format) => ({
    format,
  })),
  { format: "fixed", terminator: "lf" },
])("they come back through $format", async (format) => {
  const written = await convert(FIXED, { format: "fixed" }, format);
  expect((await convert(written, format, { format: "fixed" })).equals(FIXED)).toBe(true);
});

test.each(["gnucobol", "cobrix", "rms"])("%s, whose lengths are short, refuses them", (format) => {
  return expect(convert(FIXED, { format: "fixed" }, { format })).rejects.toThrow("format=rdw");
});

test.each([["lines", "a"], ["ndjson", '{"fields":{}}']])(
  "short rows of %s do not all become records at once",
  async (format, row) => {
    const chunks = ReadableStream.from([Buffer.from(`${row}\n`.repeat(100))]);
    const batches = FORMATS[format].read(chunks, { force: true }, () => {})
      .batches(completeDefinition(definition, "conversion"));
    const [first] = await Array.fromAsync(batches, (batch) => batch.length);
    expect(first).toBeLessThan(50);
  },
);
