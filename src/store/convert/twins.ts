/** A quick test that two records of one copybook, in two code pages, have the same values. */
import { type CodePage, codePage, Layout } from "../../layout/mod.ts";
import type { Definition } from "../schema/definition.ts";
import { haveSameLayout, layoutOf } from "../schema/layouts.ts";

/** What each of the 256 bytes means, as a number. Two tables agree where the meanings do. */
type Meanings = Int32Array;

const BYTES = Array.from({ length: 256 }, (_, byte) => Uint8Array.of(byte));
const THEMSELVES: Meanings = Int32Array.from(BYTES.keys());

/**
 * The test may say no where the records are the same, but never yes where they differ. There is
 * none unless every field has a fixed place, and every character one byte.
 */
export function twinTestOf(
  here: Definition,
  there: Definition,
): ((a: Uint8Array, b: Uint8Array) => boolean) | undefined {
  const [own, other] = [layoutOf(here)!, layoutOf(there)!];
  const pages = [codePage(here.codePage), codePage(there.codePage)];
  const hasFloats = own.columns.some(({ type }) => type === "float");
  const floats = hasFloats ? there.floats : here.floats;
  const isPlain = own.isFixed && !own.isTyped && !own.clashingFields &&
    pages.every(({ name, shifted }) => name !== "utf8" && !shifted);
  if (!isPlain || !haveSameLayout(here, { ...there, codePage: here.codePage, floats })) return;

  const [ownTables, otherTables] = pages.map((page, side) => tablesOf(own, page, -1 - side));
  return (a, b) => {
    if (a.length < own.maxLength || b.length < own.maxLength) return false;
    for (let i = 0; i < own.maxLength; i++) {
      if (ownTables![i]![a[i]!] !== otherTables![i]![b[i]!]) return false;
    }
    return !own.hasInvalid(a) && !other.hasInvalid(b);
  };
}

/** The meanings for each byte of a record. A byte that means nothing has `none`. */
function tablesOf(layout: Layout, page: CodePage, none: number): Meanings[] {
  const characters = Int32Array.from(BYTES, (byte) => page.decode(byte)?.codePointAt(0) ?? none);
  // The 1 keeps the sign of a last digit that is 0.
  const signed = new Layout("01 R. 05 N PIC S99.", { codePage: page.name });
  const signs = Int32Array.from(BYTES, ([byte]) => {
    const value = signed.decode(Uint8Array.of(page.encode("1")[0]!, byte!)).fields.N;
    return typeof value === "number" ? value : none;
  });
  const tables = Array<Meanings>(layout.maxLength).fill(characters);
  const numbers = layout.numbersIn(new Uint8Array(layout.maxLength));
  for (const { offset, length, signAt, isShared } of numbers) {
    if (signAt === undefined) tables.fill(THEMSELVES, offset, offset + length);
    else tables[signAt] = isShared ? new Int32Array(256).fill(none) : signs;
  }
  return tables;
}
