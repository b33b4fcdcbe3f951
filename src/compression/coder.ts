import { allocateBytes } from "../layout/mod.ts";
import { BitReader, BitWriter, MAX_RECORD_BYTES } from "./bits.ts";
import { absorb, absorbKey, fingerprint, mix } from "./check.ts";
import { CompressionError, miscoded } from "./errors.ts";
import { compare, FieldCode } from "./field.ts";
import { HuffmanCode } from "./huffman.ts";
import { type Model, modelSchema } from "./model.ts";
import { Shape } from "./shape.ts";
import { TextCode } from "./text.ts";

/** No record is stored in more bytes than its own and this many. */
export const MAX_GROWTH = 1;
/**
 * An escaped record is stored as it is, behind a byte with this high nibble. No coded record starts
 * so, and nor do digits, letters or packed numbers in ASCII, UTF-8 or EBCDIC.
 */
const ESCAPE = 0xb0;

// Coding never waits, so all coders can share these.
const writer = new BitWriter();
const reader = new BitReader();

/** Turns records into stored bytes and back, under one model. */
export class Coder {
  /** The model's fingerprint. */
  readonly id: string;
  readonly #seed: number;
  readonly #checkBytes: number;
  readonly #shapes: Shape[];
  readonly #shapeCode: HuffmanCode;

  constructor(unchecked: Model) {
    const { data: model, error } = modelSchema.safeParse(unchecked);
    if (!model) {
      const { path, message } = error.issues[0]!;
      const place = path.length > 0 ? ` at ${path.join(".")}` : "";
      throw new CompressionError(
        "invalid-model",
        `The compression model is not valid${place}. ${message}`,
      );
    }
    this.id = fingerprint(model);
    this.#seed = parseInt(this.id.slice(0, 8), 16) | 0;
    this.#checkBytes = model.checkBytes;
    const texts = model.texts.map((text) => new TextCode(text));
    const fields = model.fields.map((field) => new FieldCode(field, texts));
    this.#shapes = model.shapes.map((shape) => new Shape(shape, fields, texts[0]!));
    this.#shapeCode = new HuffmanCode(model.code);
  }

  /** The result is short-lived, as those of `allocateBytes` are. */
  encode(key: Uint8Array, data: Uint8Array): Uint8Array {
    if (data.length > MAX_RECORD_BYTES) {
      throw new RangeError(
        `A record has ${data.length} bytes, and the limit is ${MAX_RECORD_BYTES}.`,
      );
    }
    const keyHash = absorbKey(this.#seed, key);
    let shape = 0;
    while (!this.#shapes[shape]!.takes(data)) shape++;
    writer.position = 8 * this.#checkBytes;
    this.#shapeCode.write(writer, shape);
    this.#shapes[shape]!.write(writer, key, data);
    const padBits = -writer.position & 7;
    writer.write(padding(keyHash, padBits), padBits);

    const length = writer.position / 8;
    if (length > data.length) {
      const escaped = allocateBytes(data.length + 1);
      escaped.set(data, 1);
      escaped[0] = escapeByte(keyHash, escaped);
      return escaped;
    }
    const stored = allocateBytes(length);
    const { bytes } = writer;
    for (let i = this.#checkBytes; i < length; i++) stored[i] = bytes[i]!;
    const hash = mix(absorb(keyHash, stored, this.#checkBytes, length));
    for (let i = 0; i < this.#checkBytes; i++) stored[i] = checkByte(hash, i);
    return stored;
  }

  /** The result is short-lived, and shares no bytes with `stored`. */
  decode(key: Uint8Array, stored: Uint8Array): Uint8Array {
    const { length } = stored;
    const escaped = length > 0 && (stored[0]! & 0xf0) === ESCAPE;
    if (
      escaped
        ? length > MAX_RECORD_BYTES + 1
        : length <= this.#checkBytes || length > MAX_RECORD_BYTES
    ) {
      throw miscoded(`no record is stored in ${length} bytes`);
    }
    const keyHash = absorbKey(this.#seed, key);
    if (escaped) {
      if (stored[0] !== escapeByte(keyHash, stored)) throw miscoded("its check bits are wrong");
      const data = allocateBytes(length - 1);
      data.set(stored.subarray(1));
      return data;
    }
    const hash = mix(absorb(keyHash, stored, this.#checkBytes, length));
    for (let i = 0; i < this.#checkBytes; i++) {
      if (stored[i] !== checkByte(hash, i)) throw miscoded("its check bits are wrong");
    }
    reader.open(stored, this.#checkBytes);
    const data = this.#shapes[this.#shapeCode.read(reader)]!.read(reader, key);
    const padBits = reader.bitsLeft;
    if (padBits > 7 || reader.read(padBits) !== padding(keyHash, padBits)) {
      throw miscoded("it does not end where its last field does");
    }
    return data;
  }

  /** Whether `encode` makes exactly these bytes of some record. This is stricter than `decode`. */
  accepts(key: Uint8Array, stored: Uint8Array): boolean {
    try {
      const again = this.encode(key, this.decode(key, stored));
      return again.length === stored.length && compare(again, stored, 0) === 0;
    } catch (error) {
      if (error instanceof CompressionError) return false;
      throw error;
    }
  }
}

/** The first check byte takes the 240 values that do not mean an escape. */
function checkByte(hash: number, index: number): number {
  if (index > 0) return hash >>> (32 - 8 * index) & 0xff;
  const byte = hash % 240;
  return byte < ESCAPE ? byte : byte + 16;
}

function escapeByte(keyHash: number, stored: Uint8Array): number {
  return ESCAPE | mix(absorb(keyHash, stored, 1, stored.length)) & 15;
}

/** The bits that fill the last byte are check bits too. */
function padding(keyHash: number, bits: number): number {
  return mix(keyHash) & ((1 << bits) - 1);
}
