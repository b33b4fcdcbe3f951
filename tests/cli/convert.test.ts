import { Buffer } from "node:buffer";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { inFlags } from "../../src/cli/transfer/wording.ts";
import { codePage, guessInput, unpackedStart } from "../../src/layout/mod.ts";
import { fromHex } from "../support/layout.ts";
import { expectOneLine, ksam, serve, tempFolder } from "../support/server-process.ts";

const RDW = fromHex("000b0000 c1f1 c1d5d5 012d 000b0000 c1f2 c2d6c2 340c");
const CSV = "ID,NAME,AMT\r\nA1,ANN,-1.2\r\nA2,BOB,34.0\r\n";

/** The copybook is a deck of EBCDIC cards, and copies a member that copies another. */
function folder() {
  const cwd = tempFolder();
  const cards = ["01 R.", "    05 ID PIC XX.", "    COPY WHO."].map((line) =>
    `       ${line}`.padEnd(80)
  );
  Deno.mkdirSync(`${cwd}/books`);
  Deno.writeFileSync(`${cwd}/books/R`, codePage("cp037").encode(cards.join("")));
  Deno.writeTextFileSync(`${cwd}/books/who.cpy`, "05 NAME PIC XXX.\nCOPY 'SUM.CPY'.\n");
  Deno.writeTextFileSync(`${cwd}/books/SUM.CPY`, "05 AMT PIC S99V9 COMP-3.\n");
  Deno.writeFileSync(`${cwd}/A.PS`, RDW);
  const read = (name) => Buffer.from(Deno.readFileSync(`${cwd}/${name}`));
  return { cwd, read, run: (line, ...rest) => ksam([...line.split(" "), ...rest], { cwd }) };
}

test("convert says what it guessed, and its output converts back", () => {
  const { read, run } = folder();
  expect(run("convert A.PS a.csv.gz --copybook books/R --key ID")).toMatchObject({
    stdout: "Converted 2 records to csv in a.csv.gz.\n",
    stderr: "ksam: guessed --format rdw --code-page cp037\n",
  });
  expect(String(gunzipSync(read("a.csv.gz")))).toBe(CSV);
  expect(run("convert a.csv.gz a.xlsx --copybook books/R").status).toBe(0);
  expect(run("convert a.xlsx b.rdw --copybook books/R --code-page cp037").status).toBe(0);
  expect(read("b.rdw")).toEqual(Buffer.from(RDW));
});

test("a refused conversion names flags, and leaves no file", () => {
  const { cwd, run } = folder();
  expectOneLine(run("convert A.PS a.avro"), "does not write .avro");
  expectOneLine(run("convert A.PS ./A.PS"), "the input itself");
  expect(run("convert A.PS a.csv --to-terminator lf").stderr).toContain(
    "--to-terminator is for --to fixed",
  );
  expect(run("convert A.PS a.json --format fixed --force").stderr).toContain("--record-length");
  expect([...Deno.readDirSync(cwd)].map(({ name }) => name).sort()).toEqual(["A.PS", "books"]);
});

test("import guesses only where it would be refused, and prints warnings", async () => {
  const { cwd, read, run: command } = folder();
  const { url } = await serve(cwd);
  const run = (line) => command(line, "--url", url);
  expect(run("import a A.PS --copybook books/R --key ID")).toMatchObject({
    stdout: "Imported 2 records into the new file a.\n",
    stderr: "ksam: guessed --format rdw --code-page cp037\n",
  });
  // These bytes look like lines, and have always loaded as fixed records.
  Deno.writeTextFileSync(`${cwd}/B.PS`, "ab\nc\n\n");
  expect(run("import b B.PS --record-length 6")).toMatchObject({
    stdout: "Imported 1 records into the new file b.\n",
    stderr: expect.not.stringContaining("guessed"),
  });

  Deno.writeTextFileSync(`${cwd}/c.csv`, "ID,AMT,NOTE\nA3,1E+01,x\n");
  expect(run("import a c.csv").stderr).toContain("add --ignore-unknown.");
  expect(run("import a c.csv --ignore-unknown").stderr).toMatch(/^ksam: warning: AMT.* --force/);
  expect(run("export a a.json").status).toBe(0);
  expect(JSON.parse(String(read("a.json")))[0].fields).toEqual({
    ID: "A1",
    NAME: "ANN",
    AMT: "-1.2",
  });
  expectOneLine(run("export a a.xls"), "does not write .xls");
});

test.each([
  ["Add decimal=point or decimal=comma.", "Add --decimal point or --decimal comma."],
  ["Try skipFirst=1, then force=true.", "Try --skip-first 1, then --force."],
  [
    "A copybook needs a codePage, or give charset=.",
    "A copybook needs --code-page, or give --charset.",
  ],
  ['The property dialect is "codePage=x".', '--dialect is "codePage=x".'],
  ["The format fixed has no key.", "The format fixed has no key."],
])("%s is said as %s", (message, expected) => {
  expect([inFlags(message), inFlags(expected)]).toEqual([expected, expected]);
});

const ebcdic = (text) => codePage("cp037").encode(text);
test.each([
  ["A.PS", ebcdic("0001 ANN "), { format: "fixed", codePage: "cp037" }],
  ["A.txt", ebcdic("0001 ANN "), { format: "fixed", codePage: "cp037" }],
  ["A", ebcdic("01 ANN\x8502 BOB\x85"), { format: "lines", codePage: "cp037", charset: "cp037" }],
  ["A.dat", Buffer.from("01 ANN\0\x1c"), { format: "fixed", codePage: "latin1" }],
  ["A.dat", Buffer.from("01 ANN\n02 BO\n"), { format: "lines", codePage: "utf8" }],
  ["mail.txt", Buffer.from("a@b.c\nd@e.f\n"), { format: "lines", codePage: "utf8" }],
  ["A.CSV.gz", gzipSync("ID\n1\n"), { format: "csv", codePage: "utf8" }],
  ["A.gz", gzipSync(ebcdic("0001 ANN ")), { format: "fixed", codePage: "cp037" }],
  ["out", Buffer.from('{"key":"1"}\n'), { format: "ndjson", codePage: "utf8" }],
  ["book.csv", Buffer.from("PK\x03\x04"), { format: "xlsx", codePage: "utf8" }],
])("%s is guessed from its name and start (%#)", async (name, start, expected) => {
  expect(guessInput(name, await unpackedStart(start))).toEqual(expected);
});
