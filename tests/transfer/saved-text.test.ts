/** Text files as editors leave them. */
import { expect, test } from "vitest";
import { bytes, inPieces, joined, startFiles } from "./support.ts";

const NAMES = { codePage: "latin1", copybook: "01 R. 05 NAME PIC X(12)." };

test("a stray byte does not turn the rest of its line into Windows-1252", async () => {
  const file = await (await startFiles()).newFile(NAMES);
  const damaged = joined('[{"NAME": "Zo', bytes("eb"), ' José"}]');
  expect((await file.load("format=json", damaged)).detail).toContain("UTF-8 in part");
  await file.load("format=lines", joined("S", bytes("c3"), "O JO", bytes("c3"), "O\n"));
  expect(await file.fields()).toEqual([{ NAME: "SÃO JOÃO" }]);
});

test("blank lines at the end are records, with a warning", async () => {
  const file = await (await startFiles()).newFile(NAMES);
  expect(await file.load("format=lines", inPieces(joined("A\n\nB\n\n  \n"), 2))).toMatchObject({
    records: 5,
    warnings: [{ code: "blank-lines", detail: expect.stringContaining("2 in all") }],
  });
  expect((await file.load("format=lines", "A\n\nB\n")).warnings).toEqual([]);
});
