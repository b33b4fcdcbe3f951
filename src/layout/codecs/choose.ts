/** Which codec an elementary item has, given its clauses and the compiler's habits. */
import type { Storage } from "../base/dialect.ts";
import { CopybookError, type Warn } from "../base/errors.ts";
import { type Entry, entryName, type Usage } from "../copybook/entry.ts";
import { type Notation, parsePicture, type Picture } from "../copybook/picture.ts";
import { type CodePage, codePage } from "../pages/code-page.ts";
import { binaryCodec, binarySize, fewestBytes } from "./binary.ts";
import type { Codec } from "./codec.ts";
import { decimalFloatCodec } from "./decimal-floats.ts";
import { editedCodec, exponentCodec } from "./edited.ts";
import { floatCodec } from "./floats.ts";
import { packedCodec } from "./packed.ts";
import { canEncode, textCodec } from "./text.ts";
import { dbcsCodec, nationalCodec, nationalNumberCodec } from "./wide.ts";
import { pointedCodec, zonedCodec } from "./zoned.ts";

const MAX_BINARY_BYTES = 8;
/** GnuCOBOL stores a COMP-X field of more Xs than that as if its picture were 9(36). */
const WIDE_COMPACT_BYTES = 15;

export interface Target {
  page: CodePage;
  storage: Storage;
  notation: Notation;
  warn: Warn;
}

/** An item takes these clauses from the nearest group that has them, unless it has its own. */
export type Inherited = Pick<Entry, "usage" | "unsigned" | "sign">;

export interface Coding {
  codec: Codec;
  picture?: Picture;
  /** The field is one of the machine's own numbers, which SYNCHRONIZED can align. */
  aligns: boolean;
}

export function chooseCoding(entry: Entry, inherited: Inherited, target: Target): Coding {
  const { usage = "display" } = inherited;
  const fixed = picturelessCoding(inherited, target.storage);
  if (fixed) return fixed;
  if (!entry.picture) {
    throw new CopybookError(
      entry.at,
      `${entryName(entry)} has neither a picture nor items below it`,
    );
  }
  const picture = pictureOf(entry, usage, target);
  if ((usage === "native" || usage === "compact") && /^9*X[X9]*$/.test(picture.symbols)) {
    return bytesCoding(entry, usage, picture.length, target);
  }
  if (usage === "bit") return bitsCoding(entry, picture.length, target);
  const isCharacters = ["display", "national", "dbcs"].includes(usage);
  // A group's numeric usage does not reach the text within it.
  if (!isCharacters && picture.kind !== "number" && entry.usage) {
    throw new CopybookError(entry.at, `the picture ${entry.picture} cannot be ${usage}`);
  }
  if (isCharacters || picture.kind !== "number" || entry.blankWhenZero) {
    return { picture, codec: characterCodec(entry, inherited, picture, target), aligns: false };
  }
  if (usage === "packed" || usage === "signless") {
    const hasSign = usage === "packed" || picture.signed;
    return { picture, codec: packedCodec(picture, target.page, hasSign), aligns: false };
  }
  const { binarySizes, byteOrder, nativeByteOrder } = target.storage;
  const codec = binaryCodec(picture, {
    size: usage === "compact"
      ? fewestBytes(picture.digits, false)
      : binarySize(picture, binarySizes),
    order: usage === "compact" ? "big" : usage === "native" ? nativeByteOrder : byteOrder,
    wholeRange: usage !== "binary",
  });
  return { picture, codec, aligns: true };
}

function pictureOf(entry: Entry, usage: Usage, { notation, storage, warn }: Target): Picture {
  const picture = parsePicture(entry.picture!, entry.at, notation);
  const isCharacters = ["display", "national", "bit"].includes(usage);
  if (/^1+$/.test(picture.symbols) && !isCharacters) {
    return parsePicture(`9(${picture.length})`, entry.at, notation);
  }
  const growsInGnuCobol = entry.blankWhenZero && usage === "display" &&
    /^9*V9+$/.test(picture.symbols);
  if (!growsInGnuCobol || storage.dialect !== "gnucobol") return picture;
  warn(
    "field-size",
    entry.at,
    `${
      entryName(entry)
    } has one more decimal place than its picture, as GnuCOBOL 3.1 gives it with ` +
      "BLANK WHEN ZERO. If the records lack that byte, write Z for each 9 of the picture",
  );
  return parsePicture(`${picture.symbols}9`, entry.at, notation);
}

/** Some usages fix a field's size by themselves. */
function picturelessCoding({ usage, unsigned }: Inherited, storage: Storage): Coding | undefined {
  const { floats, nativeByteOrder: order, pointerSize, dialect } = storage;
  const float = (codec: Codec): Coding => ({ codec, aligns: true });
  switch (usage) {
    case "float":
    case "double":
      return float(floatCodec(usage === "float" ? 4 : 8, floats, order));
    case "ieee-float":
    case "ieee-double":
      return float(floatCodec(usage === "ieee-float" ? 4 : 8, "ieee", order));
    case "decimal-64":
    case "decimal-128":
      return float(decimalFloatCodec(usage === "decimal-64" ? 8 : 16, order));
    case "int-8":
    case "int-16":
    case "int-32":
    case "int-64":
      return integerCoding(Number(usage.slice("int-".length)) / 8, !unsigned, order);
    case "pointer":
      return integerCoding(pointerSize, false, order);
    case "procedure-pointer":
      return integerCoding(dialect === "ibm" ? 8 : pointerSize, false, order);
    default:
      return undefined;
  }
}

/** With COMP-X or COMP-5, a picture of Xs counts the bytes of a number without a sign. */
function bytesCoding(entry: Entry, usage: Usage, count: number, { storage, warn }: Target): Coding {
  if (count > MAX_BINARY_BYTES) {
    if (usage === "native") {
      throw new CopybookError(entry.at, `a COMP-5 field has at most ${MAX_BINARY_BYTES} Xs`);
    }
    warn(
      "field-size",
      entry.at,
      `${entryName(entry)} has ${WIDE_COMPACT_BYTES} bytes, as GnuCOBOL gives COMP-X with over ` +
        `${MAX_BINARY_BYTES} Xs. If the records have ${count}, leave out COMP-X to keep them as text`,
    );
    return integerCoding(WIDE_COMPACT_BYTES, false, "big");
  }
  if (usage === "compact") return integerCoding(count, false, "big");
  const size = storage.binarySizes === "1-2-4-8" ? 2 ** Math.ceil(Math.log2(count)) : count;
  return integerCoding(size, false, storage.nativeByteOrder);
}

/** GnuCOBOL gives a field of bits whole bytes, where other compilers pack it with its neighbours. */
function bitsCoding(entry: Entry, bits: number, { storage, warn }: Target): Coding {
  if (bits > 8 * MAX_BINARY_BYTES) {
    throw new CopybookError(entry.at, `USAGE BIT has at most ${8 * MAX_BINARY_BYTES} bits`);
  }
  if (bits % 8 !== 0 && storage.dialect !== "gnucobol") {
    warn(
      "field-size",
      entry.at,
      `${entryName(entry)} fills part of a byte, and is given whole bytes as in GnuCOBOL. If the ` +
        "compiler packed neighbouring bits together, describe them as one field of 8, 16 or more " +
        "bits, or else define the file with dialect=gnucobol",
    );
  }
  return { ...integerCoding(Math.ceil(bits / 8), false, "big"), aligns: false };
}

function integerCoding(size: number, signed: boolean, order: Storage["byteOrder"]): Coding {
  const digits = Math.ceil((8 * size - Number(signed)) * Math.log10(2));
  const picture: Picture = {
    kind: "number",
    symbols: "9".repeat(digits),
    length: digits,
    digits,
    scale: 0,
    signed,
    notation: { decimalComma: false },
  };
  return { picture, codec: binaryCodec(picture, { size, order, wholeRange: true }), aligns: true };
}

function characterCodec(
  entry: Entry,
  { usage, sign }: Inherited,
  picture: Picture,
  { page, storage }: Target,
): Codec {
  const { kind, symbols, length } = picture;
  if (kind === "text") return textCodec(length, page, entry.justified);
  if (kind === "wide") {
    return usage === "dbcs" || symbols.includes("G")
      ? dbcsCodec(length, page)
      : nationalCodec(length, page, entry.justified);
  }
  const { currency } = picture.notation;
  const numberIn = (page: CodePage): Codec => {
    if (currency && !hasByteFor(page, currency)) {
      throw new CopybookError(entry.at, `${page.name} has no single byte for ${currency}`);
    }
    if (kind === "exponent") return exponentCodec(picture, page);
    if (/^S9*\.9*$/.test(symbols)) return pointedCodec(picture, page, storage.signs);
    if (kind === "edited" || entry.blankWhenZero) {
      return editedCodec(picture, page, entry.blankWhenZero);
    }
    picture.signed ||= entry.sign !== undefined;
    return zonedCodec(picture, page, storage.signs, picture.signed ? sign : undefined);
  };
  // GnuCOBOL stores a NATIONAL number with one byte a digit, as it does a DISPLAY number.
  return usage === "national" && storage.dialect !== "gnucobol"
    ? nationalNumberCodec(numberIn(codePage("latin1")), page)
    : numberIn(page);
}

function hasByteFor(page: CodePage, character: string): boolean {
  return canEncode(page, character) && page.encode(character).length === 1;
}
