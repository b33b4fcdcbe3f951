import { expect, test } from "vitest";
import { assemble, formatListing, formatSymbols } from "../../src/pdp11/mod.ts";
import { codeOf, moduleOf } from "./support.ts";

test.each([
  ["mov #1,@#2", "12737 1 2"],
  ["MOV @(R1),-( SP )", "17146 0"],
  ["MOV -2(R1),@-4(%2)", "16172 177776 177774"],
  ["A: MOV A,B\nB: BR A", "16767 177774 0 774"],
  ["MOV #.,.", "12767 0 177772"],
  ["R=%2\nCLR R+1\nSP=%5\nCLR SP", "5003 5005"],
  ["CLC!CLV\nTRAP\nEMT 377", "243 104400 104377"],
  ["1+2*3,10.,-1,17&5!10,-6/2,--1", "11 12 177777 15 177775 1"],
  [`.WORD ';,"AB,,MOV ; a comment`, "73 41101 0 10000"],
  [".WORD\n.BYTE 1,,377", "0 1 0 377"],
  [".ASCII /a;B/\n.EVEN\n.WORD .", "141 73 102 4"],
  [".RAD50 /ABC/\n.RAD50 /$.9X/", "3223 126507 113000"],
  ["A: B: .=.+6\nC: C-A,N\nN=5", "6 5"],
  ["KPOINT=1\nKPOINTN=2\nKPOINT,KPOINTN", "1 2"],
  ["N=1\nN\nN=N+1\nN\n.EOT\n\f\n.END\n; the end", "1 2"],
  [".IFZ 1\n1\n.IFZ 0\n2\n.ENDC\n.ENDC\n.IFL -1\n3\n.ENDC", "3"],
  ["A=1\n.IFDF A&B\n1\n.ENDC\n.IFDF A!B\n2\n.ENDC\n.IFNDF B\n3\n.ENDC\nB=1", "2 3"],
])("%j assembles", (source, code) => expect(codeOf(source)).toBe(code));

test.each([
  ["NOP\nBR FAR\n.=.+400\nFAR:", "2: A: the branch goes 128 words"],
  ["SOB R0,.+4", "1: A: the branch goes 1 words"],
  ["BR .+1", "1: A: the branch leads to an odd"],
  [".GLOBL X\nBR X", "2: A: a branch cannot leave"],
  ["A: A+A", '1: A: "+" cannot'],
  ["A: -A", '1: A: "-" cannot'],
  ["A: .BYTE A", "1: A: a relocatable address is no byte"],
  [".=1000", "1: A: the location counter"],
  [".ASECT\n.=177776\n1,2", "3: A: the section passes"],
  ["1/0", "1: A: it divides by zero"],
  ["MOV R0", '1: A: "," is missing'],
  [".ASCII /open", "1: A: the text lacks"],
  [".BYTE 1\nNOP", "2: B: "],
  ["NOP\nCLR ?", "2: I: "],
  [".ASCII /é/", "1: I: "],
  [".RAD50 /A-/", "1: I: "],
  ["A: NOP\nA: NOP", "2: M: A is already defined in line 1"],
  ["19", "1: N: "],
  [".=.+N\nA: NOP\nN=2", "2: P: "],
  ["NOP R0", "1: Q: "],
  [".END\nNOP", "2: Q: "],
  [".IFZ 0\nNOP", "2: Q: "],
  [".ENDC", "1: Q: "],
  ["CLR (3)", "1: R: "],
  ["MOV #R0,R1", "1: R: "],
  ["CLR %10", "1: R: "],
  ["LDF R0,%4", "1: R: "],
  ["200000", "1: T: "],
  [".BYTE 400", "1: T: "],
  ["EMT 400", "1: T: "],
  ["NOP\n\nMOVE R0,R1", "3: U: MOVE is not defined"],
  [".BLKW 4", "1: U: .BLKW"],
  ["BR NOWHERE", "1: U: "],
])("%j has one error, which names its line", (source, error) => {
  expect(assemble(source, "x.pal").errors).toEqual([expect.stringContaining(`x.pal:${error}`)]);
});

test("a use of a doubled label is flagged too", () => {
  expect(assemble("A\nA:\nA:", "x").errors.map((error) => error.slice(0, 6)))
    .toEqual(["x:1: D", "x:3: M"]);
});

test("a module has its title, sections, globals and transfer address", () => {
  expect(moduleOf(".TITLE EXAMPLE\n.GLOBL A,N,X\nN=7\n.CSECT D\n1\nA: X\n.CSECT\n.END A"))
    .toMatchObject({
      title: "EXAMPL",
      sections: [{ name: "(UNN)", sizeBytes: 0 }, { name: "D", sizeBytes: 4 }],
      entries: [{ name: "A", section: "D", offset: 2 }, { name: "N", section: "(ABS)", offset: 7 }],
      transfer: { section: "D", offset: 2 },
    });
});

test("the listing has pages, flags and code, and the cross-reference has lines", () => {
  const source = ".HEAD One\nA: MOV #A,B\n.SPACE 2\n.EJECT\n.WORD 1,A,3,4\n.GLOBL A";
  const assembly = assemble(source, "x");
  expect(formatListing(assembly, new Date(0)).replace(/ +/g, " ").split("\n")).toEqual([
    ".MAIN. One 1970-01-01 00:00:00 UTC PAGE 1",
    "",
    "U 2 000000 012767' 000000 000000 A: MOV #A,B",
    "",
    "",
    "\f.MAIN. One 1970-01-01 00:00:00 UTC PAGE 2",
    "",
    " 5 000006 000001 000000' 000003 .WORD 1,A,3,4",
    " 000014 000004",
    " 6 .GLOBL A",
    "",
    "1 ERROR IN ABOVE ASSEMBLY",
    "",
  ]);
  expect(formatSymbols(assembly)).toMatch(/^A +000000R +G +2 +2 5$/m);
});
