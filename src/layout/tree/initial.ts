/** The bytes of a new record: VALUE clauses, and otherwise blanks and zeros. */
import { bytesOfHex } from "../base/bytes.ts";
import { Misfit } from "../base/errors.ts";
import { encode } from "../codecs/text.ts";
import { numberOf } from "../copybook/constants.ts";
import { QUOTED, unquote } from "../copybook/entry.ts";
import type { CodePage } from "../pages/code-page.ts";
import { type Item, refuse } from "./item.ts";

/**
 * Returns the bytes of the record, or of one view, with every table full. An item's bytes lie at its
 * offset in either case. COBOL ignores VALUE in a view, so one that does not fit there is no fault.
 */
export function initialBytes(top: Item, page: CodePage): Uint8Array {
  const bytes = new Uint8Array(top.lineage.at(-1)!.size).fill(page.blank);
  const initialize = (item: Item): void => {
    const { codec, entry: { value }, offset, size, span } = item;
    if (span === 0) return;
    try {
      if (value) setValue(item, value, bytes.subarray(offset, offset + size), page);
      else if (codec?.type === "text") codec.write("", bytes, offset);
      else if (codec && item.name) codec.write(0, bytes, offset);
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      if (!top.parent) throw refuse(item, `its VALUE ${error.message}`);
    }
    if (!value) { for (const child of item.children) if (!child.isView) initialize(child); }
    for (let at = offset + size; at < offset + span; at += size) {
      bytes.copyWithin(at, offset, offset + size);
    }
  };
  initialize(top);
  return bytes;
}

/** Text and decimal places that do not fit are cut, as compilers do. A number's high digits never are. */
function setValue(
  { codec, picture }: Item,
  words: string[],
  bytes: Uint8Array,
  page: CodePage,
): void {
  const parts = words.filter((word) => !/^(ALL|&)$/i.test(word));
  const [word = ""] = parts;
  if (codec && codec.type !== "text" && /^(ZERO|[\d.,+-]|(H|BX?)['"])/i.test(word)) {
    const [whole, fraction = ""] = word.split(/[.,]/);
    const places = codec.type === "float" || /E/i.test(fraction) ? Infinity : picture!.scale;
    const decimal = `${whole}.${fraction.slice(0, Math.max(places, 0)) || 0}`;
    const value = /^[ZHB]/i.test(word) ? numberOf(word) : /^[^.,]*E/i.test(word) ? word : decimal;
    return (codec.writeInitial ?? codec.write)(value, bytes, 0);
  }
  const repeats = /^ALL$/i.test(words[0] ?? "") || (parts.length === 1 && /^[A-Z-]+$/i.test(word));
  const texts = parts.map(charactersOf);
  if (codec?.wide && codec.type === "text" && texts.every((text) => typeof text === "string")) {
    const length = bytes.length / 2;
    const text = repeats ? "".padEnd(length, texts.join("")) : texts.join("").slice(0, length);
    return codec.write(text.trimEnd(), bytes, 0);
  }
  const pattern = texts.flatMap((
    text,
  ) => [...typeof text === "string" ? encode(page, text) : text]);
  const length = repeats && pattern.length > 0
    ? bytes.length
    : Math.min(pattern.length, bytes.length);
  for (let i = 0; i < length; i++) bytes[i] = pattern[i % pattern.length]!;
}

/** Returns a literal's text, or its bytes where it stands for the same ones in any code page. */
function charactersOf(word: string): string | Uint8Array {
  if (QUOTED.test(word)) {
    if (/^(N?X|H)/i.test(word)) return bytesOfHex(unquote(word));
    return unquote(word) + (/^Z/i.test(word) ? "\0" : "");
  }
  const low = Uint8Array.of(0);
  const figuratives = { S: " ", Z: "0", Q: '"', L: low, N: low, H: Uint8Array.of(0xff) };
  return figuratives[word[0]?.toUpperCase() as keyof typeof figuratives] ?? word;
}
