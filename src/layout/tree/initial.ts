/** The bytes of a new record: VALUE clauses, and otherwise blanks and zeros. */
import { Misfit, type Warn } from "../base/errors.ts";
import { scientificOf } from "../codecs/decimal.ts";
import { canEncode } from "../codecs/text.ts";
import { entryName } from "../copybook/entry.ts";
import { type Characters, charactersOf, decimalOf } from "../copybook/literal.ts";
import type { CodePage } from "../pages/code-page.ts";
import { type Item, refuse } from "./item.ts";

/** Says how a VALUE had to be changed to be stored. It is undefined for one that fits. */
type Change = string | undefined;

/**
 * Returns the bytes of the record, or of one view, with every table full. An item's bytes lie at its
 * offset in either case. COBOL ignores VALUE in a view, so one that does not fit there is no fault.
 */
export function initialBytes(top: Item, page: CodePage, warn?: Warn): Uint8Array {
  const bytes = new Uint8Array(top.lineage.at(-1)!.size).fill(page.blank);
  // The copies of a type share its VALUE, which may be long, and so is read only once.
  const literals = new Map<string[], Characters>();
  const setValue = (item: Item, words: string[]): Change => {
    const field = bytes.subarray(item.offset, item.offset + item.size);
    const number = words.length <= 2 ? decimalOf(words.at(-1) ?? "") : undefined;
    if (number && item.codec && item.codec.type !== "text") return setNumber(item, number, field);
    if (!literals.has(words)) literals.set(words, charactersOf(words));
    return setText(item, literals.get(words)!, field, page);
  };
  const initialize = (item: Item): void => {
    const { codec, entry, offset, size, span } = item;
    if (span === 0) return;
    try {
      if (entry.value) {
        const change = setValue(item, entry.value);
        if (change) warn?.("initial-value", entry.at, `the VALUE of ${entryName(entry)} ${change}`);
      } else if (codec?.type === "text") codec.write("", bytes, offset);
      else if (codec && item.name) codec.write(0, bytes, offset);
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      if (!top.parent) throw refuse(item, `its VALUE ${error.message}`);
    }
    if (!entry.value) { for (const child of item.children) if (!child.isView) initialize(child); }
    for (let at = offset + size; at < offset + span; at += size) {
      bytes.copyWithin(at, offset, offset + size);
    }
  };
  initialize(top);
  return bytes;
}

/** A number that does not fit loses its digits at both ends, as it would in a MOVE. */
function setNumber(item: Item, number: string, field: Uint8Array): Change {
  const codec = item.codec!;
  const write = codec.writeInitial ?? codec.write;
  const tryWrite = (value: string): boolean => {
    try {
      write(value, field, 0);
      return true;
    } catch (error) {
      if (error instanceof Misfit) return false;
      throw error;
    }
  };
  if (tryWrite(number)) return undefined;
  const shorter = codec.type === "float" ? shorterFloats(number) : shorterDecimals(item, number);
  // If none fits, the last is written again for its error.
  if (!shorter.some(tryWrite)) write(shorter.at(-1)!, field, 0);
  return `does not fit, so a new record has ${
    codec.read(field, 0)
  } there. Correct it, or widen the field`;
}

/** Returns the number without the decimal places that the field lacks, and then without its top. */
function shorterDecimals({ codec, picture, size }: Item, number: string): string[] {
  const { negative, digits, power } = scientificOf(number);
  const { scale, digits: count } = picture!;
  const shift = BigInt(power + scale);
  const units = shift < 0 ? BigInt(digits) / 10n ** -shift : BigInt(digits) * 10n ** shift;
  const signed = negative ? -units : units;
  // A binary field that may use all its bits keeps the lowest of those.
  const keepsBits = codec!.usesAllBits && picture!.signed;
  const low = keepsBits
    ? BigInt.asIntN(8 * size, signed)
    : signed % (codec!.usesAllBits ? 256n ** BigInt(size) : 10n ** BigInt(count));
  return [signed, low].map((each) => `${each}e${-scale}`);
}

/** Returns the number with fewer and fewer digits, and last the zero that any float holds. */
function shorterFloats(number: string): string[] {
  const { negative, digits, power } = scientificOf(number);
  const cuts = Array.from(
    { length: digits.length - 1 },
    (_, i) => `${negative ? "-" : ""}${digits.slice(0, -i - 1)}e${power + i + 1}`,
  );
  return [...cuts, "0"];
}

/** Text is cut after the last whole character that fits. */
function setText(
  { codec }: Item,
  { parts, repeats }: Characters,
  field: Uint8Array,
  page: CodePage,
): Change {
  const [first = ""] = parts;
  const cut = "is too long, so a new record has only its start. Shorten it, or widen the field";
  if (codec?.wide && codec.type === "text" && parts.length <= 1 && typeof first === "string") {
    const length = field.length / 2;
    const text = repeats ? "".padEnd(length, first) : first.slice(0, length);
    try {
      codec.write(text.trimEnd(), field, 0);
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      codec.write("", field, 0);
      return `${error.message}. A new record has blanks there`;
    }
    return !repeats && first.length > length ? cut : undefined;
  }

  let change: Change;
  let end = 0;
  for (const part of parts) {
    const room = field.length - end;
    let kept = part.slice(0, room);
    if (typeof kept === "string") {
      if (!canEncode(page, kept)) {
        kept = withQuestionMarks(kept, page);
        change = `has a character that ${page.name} lacks, so a new record has ? in its place`;
      }
      kept = longestStart(kept, room, page);
    }
    const bytes = typeof kept === "string" ? page.encode(kept) : kept;
    field.set(bytes, end);
    end += bytes.length;
    if (kept.length === part.length) continue;
    if (!repeats) change ??= cut;
    break;
  }
  for (let at = end; repeats && end > 0 && at < field.length; at++) field[at] = field[at - end]!;
  return change;
}

function withQuestionMarks(text: string, page: CodePage): string {
  const lacking = new Set([...new Set(text)].filter((character) => !canEncode(page, character)));
  return Array.from(text, (character) => lacking.has(character) ? "?" : character).join("");
}

/** Returns as much of the text as the page writes in `room` bytes. */
function longestStart(text: string, room: number, page: CodePage): string {
  if (page.encode(text).length <= room) return text;
  const characters = [...text];
  let [fits, tooMany] = [0, characters.length];
  while (tooMany - fits > 1) {
    const count = (fits + tooMany) >> 1;
    if (page.encode(characters.slice(0, count).join("")).length <= room) fits = count;
    else tooMany = count;
  }
  return characters.slice(0, fits).join("");
}
