import { Buffer } from "node:buffer";
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeBuffer } from "../../src/dap/wire/decode.ts";
import { Packer } from "../../src/dap/wire/encode.ts";
import { LAYOUTS } from "../../src/dap/wire/messages.ts";
import { depth } from "../support/depth.ts";
import { stateOf } from "../support/store.ts";
import { bytes, startWithFiles } from "./client.ts";

const byte = fc.nat(0xff);
const word = fc.nat(0xffff);
const map = (bits) => fc.bigInt(0n, 2n ** BigInt(bits) - 1n);
const image = (maxLength) => fc.uint8Array({ maxLength, size: "max" });
const text = (maxLength) => fc.string({ maxLength, size: "max", unit: "binary-ascii" });
const number = (length) => fc.maxSafeNat().map((value) => value % 256 ** length);
const date = fc.string({ minLength: 18, maxLength: 18 });
const each = (names, kind) => Object.fromEntries(names.split(" ").map((name) => [name, kind]));

/** A message may be cut after any of its fields but the first `required`. */
const cut = (required, fields) =>
  fc.tuple(fc.record(fields), fc.integer({ min: required, max: Object.keys(fields).length }))
    .map(([all, count]) =>
      Object.fromEntries(Object.keys(fields).slice(0, count).map((name) => [name, all[name]]))
    );
const menu = (options, requiredKeys = []) => fc.record(options, { requiredKeys });

const OPERANDS = {
  configuration: cut(4, {
    bufsiz: word,
    ...each("ostype filesys vernum econum usrnum softver usrsoft", byte),
    syscap: map(84),
  }),
  attributes: menu({
    ...each("datatype rat", map(8)),
    ...each("org rfm bks fsz bsz", byte),
    ...each("bls mrs deq lrl ffb", word),
    ...each("alq mrn hbk ebk sbn", number(5)),
    ...each("dev sdc", map(26)),
    runsys: text(40),
    fop: map(28),
  }),
  access: cut(1, {
    accfunc: byte,
    accopt: map(5),
    filespec: text(255),
    ...each("fac shr", map(7)),
    display: map(9),
    password: image(40),
  }),
  control: menu(
    {
      ...each("ctlfunc rac krf", byte),
      key: image(255),
      rop: map(16),
      hsh: image(5),
      display: map(9),
    },
    ["ctlfunc"],
  ),
  continue: cut(1, { confunc: byte }),
  acknowledge: fc.constant({}),
  complete: cut(1, { cmpfunc: byte, fop: map(28), check: word }),
  data: menu({ recnum: number(8), filedata: image(500), bitcnt: fc.integer({ min: 1, max: 7 }) }, [
    "filedata",
  ]),
  status: cut(1, { stscode: word, rfa: image(8), ...each("recnum stv", number(8)) }),
  keyDefinition: menu({
    flg: map(3),
    ...each("dfl ifl mrl", word),
    segments: fc.array(fc.record({ pos: word, siz: byte }), { maxLength: 8 }),
    ...each("ref nul ian lan dan dtp dbs ibs lvl tks", byte),
    knm: text(40),
    ...each("rvb dvb", number(8)),
    hal: image(5),
  }),
  allocation: menu({
    ...each("vol deq", word),
    aln: map(5),
    aop: map(4),
    loc: number(8),
    rfi: image(16),
    alq: number(5),
    ...each("aid bkz", byte),
  }),
  summary: menu({ ...each("nok noa nor", byte), pvn: word }),
  dateTime: menu({ ...each("cdt rdt edt", date), rvn: word }),
  protection: menu({ owner: text(40), ...each("protsys protown protgrp protwld", map(9)) }),
  name: cut(1, { nametype: map(6), namespec: text(200) }),
  accessControl: fc.record({
    acl: fc.record({
      last: fc.boolean(),
      entries: fc.array(text(80), { minLength: 1, maxLength: 6 }),
    }),
  }),
};

const messageOf = (type) =>
  fc.tuple(OPERANDS[type], fc.oneof(fc.constant(0), byte))
    .map(([operand, stream]) => ({ type, ...stream && { stream }, ...operand }));

function expectRoundTrip(messages, packing) {
  const buffers = [];
  const packer = new Packer(packing, (buffer) => buffers.push(new Uint8Array(buffer)));
  for (const message of messages) packer.add(message);
  packer.flush();
  expect(buffers.every(({ length }) => length <= packing.bufferBytes)).toBe(true);
  expect(buffers.flatMap((buffer) => [...decodeBuffer(buffer)])).toEqual(messages);
}

test.each(Object.keys(LAYOUTS))("any %s message comes back as it went", (type) => {
  fc.assert(
    fc.property(messageOf(type), (message) => expectRoundTrip([message], { bufferBytes: 512 })),
  );
});

test("so do any messages, however they are blocked", () => {
  const messages = fc.array(fc.oneof(...Object.keys(LAYOUTS).map(messageOf)), { maxLength: 30 });
  const packing = fc.record({
    bufferBytes: fc.integer({ min: 512, max: 2000 }),
    blocking: fc.boolean(),
    twoByteLength: fc.boolean(),
  });
  fc.assert(fc.property(messages, packing, expectRoundTrip), { numRuns: 300 });
});

/** Sound buffers, which take a link into every state, so that the noise reaches those too. */
const SOUND = [
  `03 00 01 09 "parts" 7f 0f bf 02`,
  `03 00 01 00 "a.txt" 7f`,
  `03 00 01 00 "*" 1f`,
  `03 00 02 01 "new" 7f`,
  `03 00 06 00 "*" 00 00 3f`,
  `03 00 04 10 "n*"`,
  `03 00 03 10 "new"`,
  `0f 00 01 "n.*"`,
  "02 00 26 10 02 1000",
  "02 02 05 26 20 01 0800 0a 00 08 01 0000 04",
  `0d 00 01 '01-OCT-80 09:30:00'`,
  ...["02", "02 08 01", "03", "05", "06", "07", "0e", "0f", "10 20 3f", "11 02 01 05"].map((rest) =>
    `04 00 ${rest}`
  ),
  ...[0, 1, 2, 3, 4, 5].flatMap((rac) => [`04 00 01 03 0${rac} 01 02`, `04 00 04 09 0${rac} 44`]),
  "04 01 01 02",
  "08 00 00 'AA01data'",
  "08 00 01 07 'CC01'",
  ...[1, 2, 3, 4].flatMap((value) => [`05 00 0${value}`, `07 00 0${value + Number(value > 1)}`]),
].map(bytes);

test("random bytes never crash or hang a link, nor harm a file", async () => {
  const sound = fc.constantFrom(...SOUND);
  const buffer = fc.oneof(
    { arbitrary: sound, weight: 8 },
    fc.uint8Array({ maxLength: 40 }),
    fc.tuple(fc.nat(17), fc.nat(7), fc.uint8Array()).map(([type, flags, rest]) =>
      Buffer.of(type, flags, ...rest)
    ),
    fc.tuple(sound, fc.nat(), byte).map(([whole, at, value]) =>
      whole.with(at % whole.length, value)
    ),
  );
  const steps = fc.array(fc.tuple(buffer, fc.nat(15)), { maxLength: 80, size: "max" });
  await fc.assert(
    fc.asyncProperty(fc.nat(3), steps, async (first, steps) => {
      const { client, store, disk } = await startWithFiles();
      const { openFiles } = disk;
      client.send(SOUND[first]);
      await client.talk("> 04 00 02");
      for (const [bytes, way] of steps) {
        (way === 0 ? client.interrupt : client.send)(bytes);
        if (way === 1) await setImmediate();
      }
      // From any state, aborts and closes lead back to the setup sequence.
      for (let count = 0; count < 100; count++) await client.talk("! 05 00 03\n> 07 00 05");
      await client.talk("> 03 00 06\n> 02 00\n> 02 00\n> 01 00 0002 04 01 05 06\n> 10 00 00 ff");
      try {
        for (let last, message; last?.type !== 1 || message.operand.toString("hex") !== "0084";) {
          [last, message] = [message, await client.read()];
        }
      } catch {
        expect((await client.closed).reason).toContain("Status message is bad");
      }
      await client.disconnect();
      const { files } = await stateOf(store);
      expect(disk.openFiles).toBeLessThanOrEqual(
        openFiles + 2 * Math.max(0, Object.keys(files).length - 2),
      );
    }),
    { numRuns: depth(20, 80) },
  );
});
