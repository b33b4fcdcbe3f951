/** The bytes of a new record: VALUE clauses, and otherwise blanks and zeros. */
import type { CodePage } from "../pages/code-page.ts";
import { CopybookError, LayoutError, Misfit } from "../base/errors.ts";
import type { Item } from "./items.ts";

/** With every table full, so an item's bytes lie at its offset. */
export function initialBytes(root: Item, page: CodePage): Uint8Array {
  const bytes = new Uint8Array(root.size).fill(page.blank);
  const initialize = (item: Item): void => {
    const { codec, entry: { value, name, line }, offset, size } = item;
    if (item.isView) return;
    try {
      if (value) setValue(item, value, bytes.subarray(offset, offset + size), page);
      else if (!codec) item.children.forEach(initialize);
      else if (codec.type !== "text" && name) codec.write(0, bytes, offset);
    } catch (error) {
      if (!(error instanceof Misfit || error instanceof LayoutError)) throw error;
      throw new CopybookError(line, `its VALUE ${error.message}`);
    }
    for (let at = offset + size; at < offset + item.span; at += size) {
      bytes.copyWithin(at, offset, offset + size);
    }
  };
  initialize(root);
  return bytes;
}

function setValue({ codec }: Item, words: string[], bytes: Uint8Array, page: CodePage): void {
  const word = words.at(-1)!;
  const numeric = codec && codec.type !== "text";
  if (numeric && /^(ZERO|[\d.,+-])/i.test(word)) {
    return codec.write(/^Z/i.test(word) ? 0 : word.replace(",", "."), bytes, 0);
  }

  const quote = word.at(-1)!;
  const figurative = {
    S: [page.blank],
    Z: page.encode("0"),
    Q: page.encode('"'),
    L: [0],
    N: [0],
    H: [0xff],
  }[word[0]!.toUpperCase()];
  const pattern = figurative ??
    (/^X/i.test(word)
      ? (word.slice(2, -1).match(/../g) ?? []).map((pair) => parseInt(pair, 16))
      : page.encode(
        /['"]/.test(quote) ? word.slice(1, -1).replaceAll(quote + quote, quote) : word,
      ));
  const repeats = figurative || words.length > 1;
  if (!repeats && pattern.length > bytes.length) {
    throw new Misfit(`has ${pattern.length} bytes, and the field ${bytes.length}`);
  }
  for (let i = 0; i < (repeats ? bytes.length : pattern.length); i++) {
    bytes[i] = pattern[i % pattern.length]!;
  }
}
