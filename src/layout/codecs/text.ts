/** Text in the file's code page, padded with blanks. */
import type { CodePage } from "../pages/code-page.ts";
import { type Codec, Invalid } from "./codec.ts";
import { LayoutError, Misfit } from "../base/errors.ts";

const plainBytes = new WeakMap<CodePage, Uint8Array>();

/** Marks the bytes that are a character by themselves. */
function plainBytesOf(page: CodePage): Uint8Array {
  let plain = plainBytes.get(page);
  if (!plain) {
    plain = new Uint8Array(256).map((_, byte) => Number(Boolean(page.decode(Uint8Array.of(byte)))));
    plainBytes.set(page, plain);
  }
  return plain;
}

export function textCodec(size: number, page: CodePage, justified = false): Codec {
  const plain = plainBytesOf(page);
  const isPadding = (byte: number | undefined): boolean => byte === page.blank || byte === 0;
  return {
    type: "text",
    size,
    form: { kind: "text", justified },
    read(bytes, at) {
      let end = at + size;
      // A justified field is padded on its left, so there its last bytes count.
      if (justified) { while (at < end && isPadding(bytes[at])) at++; }
      else while (end > at && isPadding(bytes[end - 1])) end--;
      return page.decode(bytes, at, end) ?? page.shifted?.decodeLoosely(bytes, at, end) ??
        new Invalid(`it is not ${page.name} text`);
    },
    // Text with needless or missing shifts can be read, but would be written as other bytes.
    takes: page.shifted && ((_, bytes, at) => page.decode(bytes, at, at + size) !== undefined),
    isPlain(bytes, at) {
      for (let i = at; i < at + size; i++) if (!plain[bytes[i]!]) return false;
      return true;
    },
    write(value, bytes, at) {
      let encoded = encode(page, requireText(value));
      if (encoded.length > size && encoded.subarray(size).every(isPadding)) {
        encoded = encoded.subarray(0, size);
      }
      if (encoded.length > size) {
        throw new Misfit(`has ${encoded.length} bytes, and the field ${size}`);
      }
      bytes.fill(page.blank, at, at + size);
      bytes.set(encoded, justified ? at + size - encoded.length : at);
    },
  };
}

/** Encodes text, and turns a character that the page lacks into a `Misfit`. */
export function encode(page: Pick<CodePage, "encode">, text: string): Uint8Array {
  try {
    return page.encode(text);
  } catch (error) {
    throw error instanceof LayoutError
      ? new Misfit(`cannot be stored. ${error.message.slice(0, -1)}`)
      : error;
  }
}

export function canEncode(page: CodePage, text: string): boolean {
  try {
    return Boolean(page.encode(text));
  } catch (error) {
    if (error instanceof LayoutError) return false;
    throw error;
  }
}

export function requireText(value: string | number): string {
  if (typeof value === "string") return value;
  throw new Misfit("is a number, and the field holds text; put it in quotes");
}
