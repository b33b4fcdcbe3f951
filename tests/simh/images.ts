/** Images of any shape, written block by block, and what the PDP-11 and our engine make of them. */
import { Buffer } from "node:buffer";
import { expect } from "vitest";
import * as ksam from "../../src/ksam/library.ts";
import { link, loadModuleOf, routineModules, simulate } from "../../src/pdp11/mod.ts";
import { moduleOf } from "../pdp11/support.ts";
import { ksam as command, tempFolder } from "../support/server-process.ts";

const latin1 = (text) => Buffer.from(text, "latin1");

/** A data block, in which each record's data is its key in capitals. */
export const data = (...keys) => ({
  sign: 1,
  records: keys.map((key) =>
    latin1(String.fromCharCode(key.length, key.length) + key + key.toUpperCase())
  ),
  closing: [0],
});

/** An index block of [key, son]. A last son with no key is that of the high value. */
export const index = (...sons) => ({
  sign: -1,
  records: sons.filter(Array.isArray).map(([key, son]) =>
    Buffer.from([key.length, 0, son & 0xff, son >> 8, ...latin1(key)])
  ),
  closing: Array.isArray(sons.at(-1)) ? [0] : [255, 255, sons.at(-1) & 0xff, sons.at(-1) >> 8],
});

/** Writes the blocks, which are given by number. Those between them are a hole in the file. */
export function imageOf(blocks, blockSize = 1024) {
  const path = `${tempFolder()}/image.ksam`;
  const end = Number(Object.keys(blocks).at(-1)) + 1;
  const file = Deno.createSync(path);
  file.truncateSync(end * blockSize);
  for (const [number, { sign, records, closing }] of Object.entries(blocks)) {
    const head = Buffer.alloc(number === "0" ? 10 : 2);
    if (number === "0") {
      [blockSize, 0, end].forEach((word, i) => head.writeUInt16LE(word, 2 + 2 * i));
    }
    const used = Buffer.concat([head, ...records]);
    used.writeInt16LE(sign * (blockSize - used.length));
    file.seekSync(number * blockSize, Deno.SeekMode.Start);
    file.writeSync(Buffer.concat([used, Buffer.from(closing)]));
  }
  file.close();
  return path;
}

/** Has the PDP-11 list the image, which must give what `ksam dump` does. Returns the keys. */
export function expectSameAsDump(path) {
  const [listed, dumped] = [["pdp11", "run"], ["dump"]].map((words) => command([...words, path]));
  expect([listed.status, listed.stderr, dumped.status]).toEqual([0, "", 0]);
  expect(listed.stdout === dumped.stdout).toBe(true);
  return dumped.stdout.split("\n").slice(0, -1).map((line) =>
    Buffer.from(JSON.parse(line).key, "hex")
  );
}

/**
 * Makes calls, each [routine, pointer, key], on the PDP-11. Returns each one's code, followed in hex
 * by the record that it read, or by KERRNO. The file has three pointers.
 */
export async function callOnPdp11(image, calls, { buffers = 2, memoryBytes = 33_000 } = {}) {
  const table = calls.map(([routine, pointer, key = []]) =>
    `.WORD ${routine},${pointer}.,${Number(routine.startsWith("KREAD"))}
    .BYTE ${[key.length, ...key].map((byte) => `${byte}.`)}\n.EVEN`
  );
  const source = `
    .GLOBL KOPEN,KCLOSE,KPOINT,KRESET,KPOINTN,KREAD,KREADN,KREADK,KERRNO
    GO:   MOV #GO,SP\n CLR R0\n MOV #3,R1\n MOV #${buffers}.,R2\n MOV FREE+2,R3
          MOV #${memoryBytes}.,R4\n JSR PC,KOPEN\n MOV R0,FILE\n MOV #CALLS,R5
          CMP R0,#-1\n BNE CALL\n JSR PC,FAILED\n HALT
    CALL: MOV (R5)+,R4\n BEQ STOP\n MOV (R5)+,R1\n MOV (R5)+,READS
          MOV #AREA,R2\n CLR R3\n BISB (R5),R3
    KEY:  MOVB (R5)+,(R2)+\n DEC R3\n BPL KEY\n INC R5\n BIC #1,R5
          MOV #AREA,R2\n MOV FILE,R0\n JSR PC,(R4)\n BPL SHOW\n JSR PC,FAILED\n BR CALL
    SHOW: JSR PC,TYPE\n TSTB R0\n BNE CALL\n TST READS\n BEQ CALL
          CLR R3\n BISB (R2),R3\n CLR R4\n BISB 1(R2),R4\n ADD R4,R3\n INC R3
    BYTE: MOVB (R2)+,R0\n JSR PC,TYPE\n DEC R3\n BPL BYTE\n BR CALL
    STOP: HALT
    FAILED: JSR PC,TYPE\n MOV KERRNO,R0
    TYPE: MOVB R0,@#177566
    WAIT1: TSTB @#177564\n BPL WAIT1\n RTS PC
    FILE: 0\nREADS: 0\nFREE: .LIMIT\nAREA: .=.+512.
    CALLS: ${table.join("\n")}\n 0\n .END GO`;
  const program = link([moduleOf(source), ...routineModules()], { bottom: 0o1000 });
  expect(program.high + memoryBytes).toBeLessThan(0o160000);
  const machine = { image, simulator: "pdp11", timeoutMs: 120_000 };
  const typed = Buffer.from(await simulate(loadModuleOf(program), machine, ({ typed }) => typed));
  const results = [];
  for (let at = 0; at < typed.length;) {
    const code = typed.readInt8(at++);
    const reads = code === 0 && calls[results.length][0].startsWith("KREAD");
    const length = reads ? 2 + typed[at] + typed[at + 1] : Number(code < 0);
    results.push(`${code} ${typed.toString("hex", at, at += length)}`.trim());
  }
  return results;
}

/** Makes random calls near the given keys, which must end as they do in the library's routines. */
export async function expectSameAsLibrary(image, keys, random, options) {
  const near = (key = Buffer.of(1)) =>
    random.pick([
      key,
      key,
      key.subarray(0, Math.max(1, key.length - 1)),
      Buffer.concat([key, Buffer.of(random.below(2))]).subarray(0, 255),
      random.bytes(2),
      Buffer.of(255, 255),
    ]);
  const calls = [];
  for (let sizeBytes = 0; sizeBytes < 15_000 && calls.length < 600;) {
    const routine = random.pick(
      "KPOINT KREADK KREADK KREAD KREADN KREADN KPOINTN KRESET".split(" "),
    );
    const key = /K$|T$/.test(routine) ? near(random.pick(keys)) : [];
    calls.push([routine, random.below(3), key]);
    sizeBytes += 8 + key.length;
  }
  const file = ksam.KOPEN(image, 3, 2);
  const expected = calls.map(([routine, pointer, key]) => {
    const area = Buffer.from(ksam.keyArea(Uint8Array.from(key)));
    const code = ksam[routine](file, pointer, area);
    const length = code === 0 && routine.startsWith("KREAD") ? 2 + area[0] + area[1] : 0;
    return `${code} ${area.toString("hex", 0, length)}`.trim();
  });
  ksam.KCLOSE(file);
  expect(await callOnPdp11(image, calls, options)).toEqual(expected);
  return new Set(expected.map((result) => result[0]));
}
