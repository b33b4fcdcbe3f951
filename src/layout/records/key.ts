/** A key that is made of fields, as it is written in a URL. */
import type { CodePage } from "../pages/code-page.ts";
import { Invalid } from "../codecs/codec.ts";
import { LayoutError, Misfit, quote } from "../base/errors.ts";
import type { Item } from "../tree/items.ts";

export class KeyCodec {
  readonly #page: CodePage;
  /** The key's one field, if that is a number. */
  readonly #number: Item | undefined;
  readonly #isText: boolean;

  /** `fields` are the elementary ones that it covers. */
  constructor(readonly offset: number, readonly length: number, fields: Item[], page: CodePage) {
    const [first] = fields;
    this.#page = page;
    this.#number = fields.length === 1 && first!.size === length && first!.codec!.type !== "text"
      ? first
      : undefined;
    this.#isText = fields.every(({ codec }) => ["text", "zoned", "edited"].includes(codec!.type));
  }

  /** Undefined if the key must go as base64, because no text leads back to its bytes. */
  toText(key: Uint8Array): string | undefined {
    const value = this.#isText
      ? this.#page.decode(key)?.replace(/(?<=.) +$/s, "")
      : this.#number?.codec?.read(key, 0);
    if (value === undefined || value === null || value instanceof Invalid) return undefined;
    try {
      return this.fromText(String(value)).every((byte, i) => byte === key[i])
        ? String(value)
        : undefined;
    } catch {
      return undefined;
    }
  }

  /** Pads as COBOL would: a number with zeros on its left, text with blanks on its right. */
  fromText(text: string): Uint8Array {
    const key = new Uint8Array(this.length).fill(this.#page.blank);
    const asStored = this.#isText &&
      (!/^[+-]?[\d.]+$/.test(text) || (text.length === this.length && /^\d+$/.test(text)));
    if (this.#number && !asStored) {
      try {
        this.#number.codec!.write(text, key, 0);
      } catch (error) {
        throw error instanceof Misfit
          ? invalid(text, `${error.message} for ${this.#number.entry.name}`)
          : error;
      }
    } else {
      key.set(this.prefix(text));
    }
    return key;
  }

  prefix(text: string): Uint8Array {
    if (!this.#isText) {
      throw invalid(text, "cannot stand for packed or binary bytes. Use encoding=base64 or hex");
    }
    const bytes = this.#page.encode(text);
    if (bytes.length > this.length) {
      throw invalid(text, `has ${bytes.length} bytes, and a key ${this.length}`);
    }
    return bytes;
  }
}

function invalid(text: string, reason: string): LayoutError {
  return new LayoutError("invalid-key", `The key ${quote(text)} ${reason}.`);
}
