/** `ksam pdp11`, as far as it works without SIMH. tests/simh has the rest. */
import { expect, test } from "vitest";
import { emptyImage } from "../../src/ksam/mod.ts";
import { expectOneLine, ksam, tempFolder } from "../support/server-process.ts";

const cwd = tempFolder();
const pdp11 = (...args) => ksam(["pdp11", ...args], { cwd });
const names = () => [...Deno.readDirSync(cwd)].map(({ name }) => name);
Deno.writeFileSync(`${cwd}/empty.ksam`, emptyImage(1024, 0));

/**
 * The sample run of the XASM11 manual's Appendix A, line for line. It tries every addressing mode
 * on an absolute symbol, one of the same section, one of another section, and an external one.
 */
const modes = (symbol) =>
  ["#S", "@#S", "S(R3)", "@S(R3)", "S", "@S"].map((mode) => `CLR ${mode.replace("S", symbol)}`);
const SAMPLE = [
  ".HEAD TEST RUN\n.TITLE TEST4\n;\n;\n;\n;\n;\n;\n.GLOBL EXT\nR3 = %3\n;\n;\n;\n;\n;\n;\n;",
  "CLR R3\nCLR @R3\nCLR (R3)\nCLR (R3)+\nCLR @(R3)+\nCLR -(R3)\nRELD: CLR @-(R3)",
  ";\n.ASECT\n. = . + 50\n;\n;\n;\nABS: CLR 76\nCLR @76\n;\n.CSECT CURR\n;\n;\n;",
  ...modes("ABS").with(5, "RELC: CLR @ABS"),
  ...["RELC", "RELD", "EXT"].flatMap(modes),
  ".END",
].join("\n");

test("the manual's sample run assembles and links to what the manual prints", () => {
  Deno.writeTextFileSync(`${cwd}/test4.pal`, SAMPLE);
  const rowsOf = ({ stdout }) => stdout.split("\n").map((row) => row.trim().replace(/ +/g, " "));
  const rows = rowsOf(pdp11("asm", "test4.pal"));
  const code = rows.flatMap((row) => row.match(/^\d+ (\d{6} \d{6}'?( \d{6})?) [A-Z]/)?.[1] ?? []);
  expect(code.join("\n")).toBe(
    `000000 005003|000002 005013|000004 005013|000006 005023|000010 005033|000012 005043
    000014 005053|000050 005067 000022|000054 005077 000016
    000000 005027 000050|000004 005037 000050|000010 005063 000050|000014 005073 000050
    000020 005067' 000050|000024 005077' 000050
    000030 005027' 000024|000034 005037' 000024|000040 005063' 000024|000044 005073' 000024
    000050 005067 177750|000054 005077 177744
    000060 005027' 000014|000064 005037' 000014|000070 005063' 000014|000074 005073' 000014
    000100 005067' 000014|000104 005077' 000014
    000110 005027' 000000|000114 005037' 000000|000120 005063' 000000|000124 005073' 000000
    000130 005067' 000000|000134 005077' 000000`.replace(/\||\n */g, "\n"),
  );
  expect(rows).toEqual(expect.arrayContaining([
    "NO ERRORS IN ABOVE ASSEMBLY",
    "ABS 000050 31 38 39 40 41 42 43",
    "EXT = ****** G **** 56 57 58 59 60 61",
    "RELC 000024R 002 43 44 45 46 47 48 49",
    "RELD 000014R 24 50 51 52 53 54 55",
    "R3 =%000003 10 18 19 20 21 22 23 24 40 41 46 47 52 53 58 59",
    "CURR 000140 002",
  ]));

  const options = ["--transfer", "CURR", "--bottom", "20000", "--core-image"];
  expect(rowsOf(pdp11("link", "test4.obj", ...options)).filter(Boolean).slice(2)).toEqual([
    "TEST4 ABS 000000 000000 00000 00000",
    "UNN 020000 000016 08192 00014",
    "CURR 020016 000140 08206 00096",
    "PROGRAM LIMITS: 020000 020154 08192 08300",
    "PROGRAM SIZE: 000156 00110",
    ...[30, 34, 40, 44, 50, 54].map((at) =>
      `** WARNING -- UNDEFINED EXTERNAL REFERENCE -- EXT AT LOCATION 0201${at} OCTAL`
    ),
    "TRANSFER ADDRESS: 020016 08206",
    "CORE-IMAGE LOAD MODULE:",
    "MODULE LIMITS: 000050 020450 00040 08488",
    "MODULE SIZE: 020400 08448",
    "***** END OF LINKER RUN --- NUMBER OF WARNINGS = 6 *****",
  ]);
  expect(Deno.statSync(`${cwd}/test4.core`).size).toBe(8448);
});

test("an error names its line, and leaves no object module", () => {
  Deno.writeTextFileSync(`${cwd}/bad.pal`, "NOP\nJMP AWAY\n");
  const { status, stdout, stderr } = pdp11("asm", "bad.pal", "--no-listing", "--no-symbols");
  expect([status, stdout, stderr.split("\n")[0]])
    .toEqual([1, "", "bad.pal:2: U: AWAY is not defined"]);
  expect(names()).not.toContain("bad.obj");
});

test.each([
  [["link", "empty.ksam"], "empty.ksam is no object module"],
  [["run", "empty.ksam", "--simh", "no-such-simh"], "Install SIMH"],
  [["run", "empty.ksam", "--key", ""], "must have 1 to 255"],
])("%j is refused in one line", (args, cause) => expectOneLine(pdp11(...args), cause));
