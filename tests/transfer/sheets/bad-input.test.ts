import { Buffer } from "node:buffer";
import fc from "fast-check";
import { expect, test } from "vitest";
import { depth } from "../../support/depth.ts";
import { fileOf, sheetOf, workbookOf } from "./support.ts";

const COPYBOOK = "05 ID PIC X(3). 05 N PIC 9. 05 T PIC S9V9 OCCURS 0 TO 2 DEPENDING ON N.";
const CSV = 'ID,N,T(1),T(2)\r\n"a,b",1,-1.5,\r\nc,2,0.1,9.9\r\n';
const RUNS = { numRuns: depth(80, 500), seed: 14 };

async function accounts() {
  const file = await fileOf(COPYBOOK, { key: { fields: ["ID"] } });
  await file.load("csv", CSV);
  const statusOf = async (format, body) =>
    (await file.load(`${format}&mode=upsert`, body)).status ?? 200;
  return { ...file, statusOf };
}

/** The bytes with a few pieces put in, and a few stretches taken out. */
function spoiled(bytes, piece) {
  return fc.array(fc.tuple(fc.nat(bytes.length), fc.nat(3), piece), { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce(
        (all, [at, cut, put]) =>
          Buffer.concat([all.subarray(0, at), Buffer.from(put), all.subarray(at + cut)]),
        Buffer.from(bytes),
      )
    );
}

test.each(["csv", "xlsx", "json"])(
  "spoiled %s is taken or refused, and no more",
  async (format) => {
    const { save, statusOf } = await accounts();
    const piece = fc.oneof(
      fc.uint8Array({ maxLength: 3 }),
      fc.constantFrom('"', ",", ";", "\r", "\0", "E+99", "__proto__", "{", "]", "\\"),
    );
    const bodies = fc.oneof(spoiled((await save(format)).bytes, piece), fc.uint8Array());
    await fc.assert(
      fc.asyncProperty(
        bodies,
        async (body) => [200, 409, 422].includes(await statusOf(format, body)),
      ),
      RUNS,
    );
  },
);

test("a sound archive of spoiled XML is taken or refused, and no more", async () => {
  const { statusOf } = await accounts();
  const xml = sheetOf([["ID", "N", "T(1)", "T(2)"], ["a", 1, '<c r="C2" s="1"><v>1e300</v></c>']]);
  const piece = fc.constantFrom("<", ">", '"', "</c>", "<row>", "<v>", "&#9999999;", "-", "9", "");
  await fc.assert(
    fc.asyncProperty(
      spoiled(Buffer.from(xml), piece),
      async (part) => [200, 422].includes(await statusOf("xlsx", workbookOf({ S: String(part) }))),
    ),
    RUNS,
  );
});

test.each(["xlsx", "json"])("%s that is cut short anywhere is refused", async (format) => {
  const { save, statusOf } = await accounts();
  const { bytes } = await save(format);
  const statuses = new Set();
  // The last byte of the JSON is a line end.
  for (let end = 1; end < bytes.length - 1; end += Math.ceil(bytes.length / depth(40, 1000))) {
    statuses.add(await statusOf(format, bytes.subarray(0, end)));
  }
  expect(statuses).toEqual(new Set([422]));
});
