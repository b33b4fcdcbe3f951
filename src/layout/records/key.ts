/** A key that is made of fields, as it is written in a URL. */
import type { CodePage } from "../pages/code-page.ts";
import { allocateBytes } from "../base/bytes.ts";
import { Invalid, type Scalar } from "../codecs/codec.ts";
import { LayoutError, Misfit, quote } from "../base/errors.ts";
import type { TextBuffer } from "../base/text-buffer.ts";
import type { Item, Tree } from "../tree/item.ts";

export class KeyCodec {
  readonly #page: CodePage;
  /** The key's one field, if that is a number or has two bytes a character. */
  readonly #sole: Item | undefined;
  readonly #isText: boolean;
  /** Its fields, unless it has only a part of one. */
  readonly #parts: Item[] | undefined;
  /** The ASCII code of each byte that `printText` takes, and 0 for the others. */
  #plainCodes: Uint8Array | undefined;

  /** `fields` are the elementary ones that it covers. */
  constructor(readonly offset: number, readonly length: number, fields: Item[], page: CodePage) {
    const [first] = fields;
    this.#page = page;
    const whole = first?.offset === offset && fields.every(({ tables }) => tables.length === 0) &&
      fields.reduce((sum, { size }) => sum + size, 0) === length;
    this.#parts = whole ? fields : undefined;
    this.#sole = fields.length === 1 && first!.size === length &&
        (first!.codec!.type !== "text" || first!.codec!.wide)
      ? first
      : undefined;
    this.#isText = fields.every(({ codec }) =>
      ["text", "zoned", "edited"].includes(codec!.type) && !codec!.wide
    );
  }

  /** The paths of the fields that it consists of. It has none if it takes only a part of a field. */
  get paths(): string[] | undefined {
    return this.#parts?.map(({ name, path }) => name ? path : "FILLER");
  }

  /** The values of those fields, or undefined if one of them is invalid. */
  toValues(key: Uint8Array): Scalar[] | undefined {
    const values = this.#parts!.map(({ codec, offset }) => codec!.read(key, offset - this.offset));
    return values.some((value) => value instanceof Invalid) ? undefined : values as Scalar[];
  }

  /** The key whose fields have these values, or undefined if one of them does not fit. */
  fromValues(values: Scalar[]): Uint8Array | undefined {
    const key = allocateBytes(this.length);
    try {
      for (const [i, { codec, offset, size }] of this.#parts!.entries()) {
        const [value, at] = [values[i] ?? null, offset - this.offset];
        if (value === null) key.fill(codec!.nullByte ?? this.#page.blank, at, at + size);
        else if (codec!.type !== "text" || typeof value === "string") codec!.write(value, key, at);
        else codec!.write(String(value).padStart(size, "0"), key, at);
      }
      return key;
    } catch (error) {
      if (error instanceof Misfit) return undefined;
      throw error;
    }
  }

  /** Returns undefined if the key must go as base64, because no text leads back to its bytes. */
  toText(key: Uint8Array): string | undefined {
    const value = this.#isText
      ? this.#page.decode(key)?.replace(/(?<=.) +$/s, "")
      : this.#sole?.codec?.read(key, 0);
    if (value === undefined || value === null || value instanceof Invalid) return undefined;
    try {
      return this.fromText(String(value)).every((byte, i) => byte === key[i])
        ? String(value)
        : undefined;
    } catch {
      return undefined;
    }
  }

  /**
   * Adds what `toText` gives if that is the key's own characters, and none is a point or needs an
   * escape in JSON. Otherwise it adds nothing, and returns false.
   */
  printText(key: Uint8Array, out: TextBuffer): boolean {
    if (!this.#isText) return false;
    const codes = this.#plainCodes ??= asciiCodes(this.#page, this.#sole ? /\d/ : /[^"\\.]/);
    let { length } = key;
    if (!this.#sole) { while (length > 1 && key[length - 1] === this.#page.blank) length--; }
    out.reserve(length);
    const { bytes, length: to } = out;
    for (let i = 0; i < length; i++) if ((bytes[to + i] = codes[key[i]!]!) === 0) return false;
    out.length += length;
    return true;
  }

  /** Pads as COBOL would: a number with zeros on its left, text with blanks on its right. */
  fromText(text: string): Uint8Array {
    const key = allocateBytes(this.length).fill(this.#page.blank);
    if (this.#sole && !this.#isAsStored(text)) {
      try {
        this.#sole.codec!.write(text, key, 0);
      } catch (error) {
        throw error instanceof Misfit
          ? invalid(text, `${error.message} for ${this.#sole.name ?? "FILLER"}`)
          : error;
      }
    } else {
      key.set(this.#encode(text, (text) => this.#page.encode(text)));
    }
    return key;
  }

  /** Returns the bytes with which every key that starts with the text starts. */
  prefix(text: string): Uint8Array {
    const page = this.#page;
    return this.#encode(text, (text) => page.shifted?.encodePrefix(text) ?? page.encode(text));
  }

  /** Refuses `text` if the key has bytes that no text stands for. */
  requireText(text: string): void {
    if (this.#isText) return;
    throw invalid(text, "cannot stand for packed or binary bytes. Use encoding=base64 or hex");
  }

  /** Whether the text of a key of one number is that number's stored characters, not its value. */
  #isAsStored(text: string): boolean {
    return this.#isText &&
      (!/^[+-]?[\d.]+$/.test(text) || (text.length === this.length && /^\d+$/.test(text)));
  }

  #encode(text: string, encode: (text: string) => Uint8Array): Uint8Array {
    this.requireText(text);
    const bytes = encode(text);
    if (bytes.length > this.length) {
      throw invalid(text, `has ${bytes.length} bytes, and a key ${this.length}`);
    }
    return bytes;
  }
}

export function keyOfItems({ items: all, page }: Tree, items: Item[]): KeyCodec {
  const { offset } = items[0]!;
  let end = offset;
  for (const item of items) {
    // A table in another view moves nothing of this one.
    const moves = all.some((each) =>
      each.shrinks && each.offset < item.offset + item.size &&
      each.lineage.every((outer) => !outer.family || item.lineage.includes(outer))
    );
    if (item.offset !== end || moves || item.tables.length > 0) {
      throw new LayoutError(
        "unknown-field",
        "The fields of a key or a group must follow each other at a fixed place, " +
          `outside any table, and ${item.path} does not.`,
      );
    }
    end += item.size;
  }
  const leaves = items.flatMap((item) => item.codec ? item : ownFields(item));
  return new KeyCodec(offset, end - offset, leaves, page);
}

export function keyAt({ root, page }: Tree, offset: number, length: number): KeyCodec {
  const leaves = ownFields(root).filter((item) =>
    item.offset < offset + length && item.offset + item.span > offset
  );
  return new KeyCodec(offset, length, leaves, page);
}

/** Gives the code of each byte that is a printable ASCII character and matches, and otherwise 0. */
function asciiCodes(page: CodePage, pattern: RegExp): Uint8Array {
  return new Uint8Array(256).map((_, byte) => {
    const character = page.decode(Uint8Array.of(byte)) ?? "";
    return /[ -~]/.test(character) && pattern.test(character) ? character.charCodeAt(0) : 0;
  });
}

function ownFields(group: Item): Item[] {
  return group.children.flatMap((child) =>
    child.isView ? [] : child.codec ? child : ownFields(child)
  );
}

function invalid(text: string, reason: string): LayoutError {
  return new LayoutError("invalid-key", `The key ${quote(text)} ${reason}.`);
}
