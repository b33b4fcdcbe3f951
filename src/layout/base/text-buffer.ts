import { writeUtf8 } from "./bytes.ts";

/** Text that is written often, as whole words of four bytes. The last word is padded with zeros. */
export class Literal {
  readonly sizeBytes: number;
  readonly words: Int32Array;

  constructor(text: string) {
    const bytes = new Uint8Array(3 * text.length + 4);
    const view = new DataView(bytes.buffer);
    this.sizeBytes = writeUtf8(text, bytes, 0);
    this.words = Int32Array.from(
      { length: Math.ceil(this.sizeBytes / 4) },
      (_, i) => view.getInt32(4 * i, true),
    );
  }
}

/** UTF-8 text that grows at its end. Whoever writes into `bytes` must first `reserve` the room. */
export class TextBuffer {
  bytes: Uint8Array;
  /** Setting it back takes the text behind that point away. */
  length = 0;
  #view: DataView;

  constructor(capacityBytes = 1024) {
    this.bytes = new Uint8Array(capacityBytes);
    this.#view = new DataView(this.bytes.buffer);
  }

  /** Makes room for so many more bytes. It may replace `bytes`. */
  reserve(sizeBytes: number): void {
    if (this.length + sizeBytes <= this.bytes.length) return;
    const larger = new Uint8Array(2 * (this.length + sizeBytes));
    larger.set(this.bytes.subarray(0, this.length));
    this.bytes = larger;
    this.#view = new DataView(larger.buffer);
  }

  add(text: string): void {
    this.reserve(3 * text.length);
    this.length += writeUtf8(text, this.bytes, this.length);
  }

  addLiteral({ sizeBytes, words }: Literal): void {
    this.reserve(sizeBytes + 3);
    const view = this.#view;
    for (let i = 0, at = this.length; i < words.length; i++, at += 4) {
      view.setInt32(at, words[i]!, true);
    }
    this.length += sizeBytes;
  }

  /** Adds the digits of a whole number from 0 up to 2 ** 32 - 1. */
  addNumber(number: number): void {
    this.reserve(10);
    const start = this.length++;
    for (let power = 10; power <= number; power *= 10) this.length++;
    for (let at = this.length - 1; at >= start; at--) {
      const rest = number / 10 >>> 0;
      this.bytes[at] = 0x30 + number - 10 * rest;
      number = rest;
    }
  }

  /** Returns the text so far, which is valid until more is added. */
  view(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }
}
