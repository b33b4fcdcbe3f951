/**
 * Writes messages into buffers of the agreed size, several to a buffer as far as the peer allows.
 */
import { Buffer } from "node:buffer";
import { bitMap } from "./fields.ts";
import { FLAGS, type Layout, LAYOUTS, type Message } from "./messages.ts";
import { refusal } from "./status.ts";

interface Packing {
  bufferBytes: number;
  blocking: boolean;
  twoByteLength: boolean;
}

/** A message's operator, all but its length, and its operand. */
interface Encoded {
  code: number;
  stream: number;
  bitcnt: number;
  fields: number[];
  filedata: Uint8Array;
}

const NO_BYTES = new Uint8Array(0);
const menuField = bitMap(6);

/** Gathers messages, and hands each full buffer to `deliver`. */
export class Packer {
  #waiting: Encoded[] = [];
  /** The size of the waiting messages, each with its length field. */
  #sizeBytes = 0;

  constructor(public packing: Packing, readonly deliver: (buffer: Uint8Array) => void) {}

  /** Queues a message. It refuses one that is too large for any buffer. */
  add(message: Message): void {
    const { bufferBytes, blocking, twoByteLength } = this.packing;
    const encoded = encode(message);
    const { stream, bitcnt, fields, filedata } = encoded;
    const length = fields.length + filedata.length;
    const bareBytes = 2 + Number(stream > 0) + Number(bitcnt > 0) + length;
    if (bareBytes > bufferBytes) throw refusal("tooBigForBuffer");

    const sizeBytes = bareBytes + (length > 0xff ? 2 : 1);
    const alone = !blocking || message.type === "configuration" || length > 0xff && !twoByteLength;
    if (alone || this.#sizeBytes + sizeBytes > bufferBytes) this.flush();
    this.#waiting.push(encoded);
    this.#sizeBytes += sizeBytes;
    if (alone) this.flush();
  }

  flush(): void {
    if (this.#waiting.length === 0) return;
    const buffer = Buffer.allocUnsafe(this.#sizeBytes);
    const blocked = this.#waiting.length > 1;
    let at = 0;
    for (const encoded of this.#waiting) {
      for (const part of [operatorOf(encoded, blocked), encoded.fields, encoded.filedata]) {
        buffer.set(part, at);
        at += part.length;
      }
    }
    this.#waiting = [];
    this.#sizeBytes = 0;
    this.deliver(buffer.subarray(0, at));
  }
}

function encode(message: Message): Encoded {
  const { code, fields = {}, options }: Layout = LAYOUTS[message.type];
  const values: Record<string, unknown> = message;
  const out: number[] = [];
  const chosen = Object.entries(options ?? {})
    .map(([name, field], index) => ({ field, index, value: values[name] }))
    .filter(({ value }) => value !== undefined);

  // Absent fields at the end are truncated. RECNUM stays, as some clients count on it.
  const names = Object.keys(fields);
  const whole = options || message.type === "data";
  const count = whole
    ? names.length
    : names.findLastIndex((name) => values[name] !== undefined) + 1;
  for (const name of names.slice(0, count)) fields[name]!.write(out, values[name]);
  const menu = chosen.reduce((bits, { index }) => bits | 1 << index, 0);
  if (options) menuField.write(out, BigInt(menu));
  for (const { field, value } of chosen) field.write(out, value);

  const { filedata = NO_BYTES, bitcnt = 0 } = message.type === "data" ? message : {};
  return { code, stream: message.stream ?? 0, bitcnt, fields: out, filedata };
}

function operatorOf(
  { code, stream, bitcnt, fields, filedata }: Encoded,
  blocked: boolean,
): number[] {
  const length = fields.length + filedata.length;
  const operator = [code, 0];
  const add = (flag: number, value: number): void => {
    operator[1]! |= flag;
    operator.push(value);
  };
  if (stream) add(FLAGS.streamid, stream);
  if (blocked) add(FLAGS.length, length & 0xff);
  if (blocked && length > 0xff) add(FLAGS.len256, length >> 8);
  if (bitcnt) add(FLAGS.bitcnt, bitcnt);
  return operator;
}
