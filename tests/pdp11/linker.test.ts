import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { coreImageOf, link, loadModuleOf, routineModules } from "../../src/pdp11/mod.ts";
import { moduleOf } from "./support.ts";

const linked = (sources, options) => link(sources.map(moduleOf), options);

function wordsOf(program) {
  const { address, bytes } = coreImageOf(program);
  const memory = Buffer.from(bytes).subarray(program.low - address, program.high - address);
  return Array.from({ length: memory.length / 2 }, (_, i) => memory.readUInt16LE(2 * i).toString(8))
    .join(" ");
}

const MAIN = ".TITLE MAIN\n.GLOBL SUB,N\nGO: JSR PC,SUB\n.WORD GO,SUB+2\n.BYTE N\n.END GO";
const SUB = ".TITLE SUB\n.GLOBL SUB,N\nN=5\nSUB: CLR 100\n.LIMIT\n.END SUB";

test("modules follow each other from the bottom, and their globals are filled in", () => {
  const program = linked([MAIN, SUB], { bottom: 0o1000 });
  expect(wordsOf(program)).toBe("4767 6 1000 1014 5 5067 177062 1000 1022");
  expect([program.transfer, program.warnings]).toEqual([0o1000, []]);
});

test("a program ends below the top, which is 48,108 unless given", () => {
  expect(linked([MAIN, SUB])).toMatchObject({ low: 48_090, high: 48_108, transfer: 48_090 });
  expect(linked([MAIN, SUB], { top: 0o40000 }).high).toBe(0o40000);
});

test("sections of one name share their place", () => {
  const program = linked([".CSECT C\nA: 1\n.CSECT\nA", ".CSECT C\n.=.+2\nB: 2\n.CSECT\nB"], {
    bottom: 0,
  });
  expect(wordsOf(program)).toBe("2 1 2 4");
});

test.each([["sub", 0o12], [0o500, 0o500]])(
  "the transfer address can be %s",
  (transfer, address) => {
    expect(linked([MAIN, SUB], { bottom: 0, transfer }).transfer).toBe(address);
  },
);

test.each([
  [["NOP"], {}, "NO TRANSFER ADDRESS"],
  [["NOP"], { transfer: 3 }, "ODD TRANSFER ADDRESS -- 000003"],
  [[SUB], { top: 0o1001 }, "ODD TOP -- 001001"],
  [[SUB], { bottom: 0o1001 }, "ODD BOTTOM -- 001001"],
  [[SUB, ".ASECT\n1"], { bottom: 0 }, "ABSOLUTE CODE OF .MAIN. LIES WITHIN THE PROGRAM LIMITS"],
])("%j with %j warns", (sources, options, warning) => {
  expect(linked(sources, options).warnings).toEqual([warning]);
});

test.each([
  [[SUB, SUB], {}, "Both SUB and SUB define the global SUB"],
  [[SUB], { top: 4 }, "do not fit below 000004"],
  [[SUB], { bottom: 0o177776 }, "do not fit above 177776"],
  [[SUB], { transfer: "NONE" }, "NONE is neither octal nor a defined global"],
  [[SUB, ".GLOBL SUB\n.BYTE SUB"], {}, "cannot hold"],
])("%j with %j is refused", (sources, options, message) => {
  expect(() => linked(sources, options)).toThrow(message);
});

test("a load module has a block for each run of bytes, and then one for the start", () => {
  const bytes = loadModuleOf(linked(["A: 1\n.=.+2\n.BYTE 2\n.END A"], { bottom: 0o1000 }));
  expect(Buffer.from(bytes).toString("hex"))
    .toBe("0100080000020100f4" + "01000700040202f0" + "010006000002f7");
});

test("the routines that ship need nothing but each other", () => {
  const program = link(routineModules(), { transfer: "KOPEN" });
  expect(program.warnings).toEqual([]);
  expect(program.modules[0].module.entries.map(({ name }) => name).join(" "))
    .toBe("KOPEN KCLOSE KPOINT KRESET KPOINTN KREAD KREADN KREADK KERRNO");
});
