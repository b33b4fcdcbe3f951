import type { CodePage } from "../pages/code-page.ts";
import { type Codec, Invalid } from "./codec.ts";
import { LayoutError, Misfit } from "../base/errors.ts";

export function textCodec(size: number, page: CodePage, justified = false): Codec {
  const isPadding = (byte: number | undefined): boolean => byte === page.blank || byte === 0;
  return {
    type: "text",
    size,
    read(bytes, at) {
      let end = at + size;
      // A justified field is padded on its left, so there its last bytes count.
      if (justified) { while (at < end && isPadding(bytes[at])) at++; }
      else while (end > at && isPadding(bytes[end - 1])) end--;
      return page.decode(bytes, at, end) ?? new Invalid(`it is not ${page.name} text`);
    },
    write(value, bytes, at) {
      if (typeof value !== "string") {
        throw new Misfit("is a number, and the field holds text; put it in quotes");
      }
      let encoded = encode(page, value);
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

function encode(page: CodePage, text: string): Uint8Array {
  try {
    return page.encode(text);
  } catch (error) {
    throw error instanceof LayoutError
      ? new Misfit(`cannot be stored. ${error.message.slice(0, -1)}`)
      : error;
  }
}
