import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import process from "node:process";
import { afterAll, expect, test } from "vitest";
import { startFiles } from "../transfer/support.ts";

const LENGTHS = [3, 300, 1, 256, 2000];
const PROGRAM = `
IDENTIFICATION DIVISION. PROGRAM-ID. FILES.
ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL.
  SELECT F ASSIGN "records.dat" ORGANIZATION SEQUENTIAL.
DATA DIVISION. FILE SECTION.
FD F RECORD VARYING 1 TO 2000 DEPENDING ON L.
01 R PIC X(2000).
WORKING-STORAGE SECTION. 01 L PIC 9(5).
PROCEDURE DIVISION.
  OPEN OUTPUT F. MOVE ALL "ab" TO R.
  ${LENGTHS.map((length) => `MOVE ${length} TO L. WRITE R.`).join("\n")}
  CLOSE F. STOP RUN.
`;

const cwd = Deno.makeTempDirSync({ prefix: "ksam-cobc-" });
afterAll(() => Deno.removeSync(cwd, { recursive: true }));
Deno.writeTextFileSync(`${cwd}/files.cob`, PROGRAM);
execFileSync("cobc", ["-x", "-free", "files.cob"], { cwd });
const { newFile } = await startFiles();

test.each(["0", "1", "2", "3"])(
  "a file that GnuCOBOL writes in COB_VARSEQ_FORMAT %s is told apart, and written again",
  async (varseq) => {
    execFileSync(`${cwd}/files`, { cwd, env: { ...process.env, COB_VARSEQ_FORMAT: varseq } });
    const written = Deno.readFileSync(`${cwd}/records.dat`);
    const file = await newFile({ maxDataLength: 2000 });
    expect((await file.load("format=gnucobol", written)).warnings).toEqual([]);
    expect((await file.records()).map(({ data }) => data))
      .toEqual(LENGTHS.map((length) => "ab".repeat(1000).slice(0, length)));
    const saved = await file.save(`format=gnucobol&varseq=${varseq}`);
    expect(Buffer.compare(saved.bytes, written)).toBe(0);
  },
);
