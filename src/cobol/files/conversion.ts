/**
 * Between a file's bytes and those that an ASCII program expects, field by field as the copybook
 * says. Text goes through a table that loses nothing, a zoned number's sign is written the way the
 * program was compiled to read it, and packed, binary and floating-point fields stay as they are.
 */
import {
  allocateBytes,
  type CodePage,
  codePage,
  type Layout,
  type StoredNumber,
} from "../../layout/mod.ts";
import { type Definition, layoutOf } from "../../store/mod.ts";
import type { Segment, Select } from "../wire/select.ts";

const PLUS = 0xc0;
const MINUS = 0xd0;
const NO_SIGN = 0xf0;
/** The characters that stand for the digits 0 to 9 under a sign. */
const DIGITS = "0123456789";
const SIGNED_DIGITS = {
  ascii: { plus: DIGITS, minus: "pqrstuvwxy" },
  ebcdic: { plus: "{ABCDEFGHI", minus: "}JKLMNOPQR" },
};
/** A count or record type can move later ones, and each pass gets at least one more of them right. */
const MAX_PASSES = 64;

type Table = Uint8Array;

export class Conversion {
  /** False for an ASCII file. It takes what a program writes as it is, since it reads both signs. */
  readonly translates: boolean;
  readonly #layout: Layout;
  readonly #keys: Segment[];
  readonly #textIn: Table;
  readonly #textOut: Table;
  /** These are for the byte of a zoned number that can hold a sign. */
  readonly #signedIn: Table;
  readonly #unsignedIn: Table;
  readonly #signedOut: Table;
  /** Most layouts give the same numbers for every record. */
  #last: { all: StoredNumber[]; converted: StoredNumber[] } | undefined;

  /** Returns nothing if the program can have the file's bytes as they are. */
  static between(definition: Definition, select: Select): Conversion | undefined {
    const layout = layoutOf(definition);
    const page = codePage(definition.codePage);
    const isSigned = layout?.fields.some(({ type, signed }) => type === "zoned" && signed);
    return layout && (page.ebcdic || isSigned) ? new Conversion(layout, page, select) : undefined;
  }

  private constructor(layout: Layout, page: CodePage, { ebcdicSigns, keys }: Select) {
    this.translates = page.ebcdic;
    this.#layout = layout;
    this.#keys = keys.flatMap(({ segments }) => segments);
    this.#textIn = page.ebcdic ? latin1Of(page) : Uint8Array.from({ length: 256 }, (_, i) => i);
    this.#textOut = this.#textIn.map((_, byte) => this.#textIn.indexOf(byte));
    this.#signedIn = this.#textIn.slice();
    this.#unsignedIn = this.#textIn.slice();
    this.#signedOut = this.#textOut.slice();

    const own = SIGNED_DIGITS[ebcdicSigns ? "ebcdic" : "ascii"];
    for (let digit = 0; digit <= 9; digit++) {
      const [plus, minus] = [own.plus.charCodeAt(digit), own.minus.charCodeAt(digit)];
      for (const signs of Object.values(SIGNED_DIGITS)) {
        const [anyPlus, anyMinus] = [signs.plus.charCodeAt(digit), signs.minus.charCodeAt(digit)];
        if (page.ebcdic) {
          this.#signedOut[anyPlus] = PLUS | digit;
          this.#signedOut[anyMinus] = MINUS | digit;
        } else {
          if (signs.plus !== DIGITS) this.#signedIn[anyPlus] = plus;
          this.#signedIn[anyMinus] = minus;
        }
      }
      if (!page.ebcdic) continue;
      for (const zone of [0xb0, MINUS]) this.#signedIn[zone | digit] = minus;
      for (const zone of [0xa0, PLUS, 0xe0, NO_SIGN]) {
        this.#signedIn[zone | digit] = plus;
        this.#unsignedIn[zone | digit] = DIGITS.charCodeAt(digit);
      }
    }
  }

  /** One byte of text as the file has it. */
  textToFile(byte: number): number {
    return this.#textOut[byte]!;
  }

  toProgram(stored: Uint8Array): Uint8Array {
    const numbers = this.#numbersIn(stored);
    return convert(stored, numbers, this.#textIn, this.#signedIn, this.#unsignedIn);
  }

  /** With the record that it replaces, each number that the program did not change keeps its bytes. */
  toFile(record: Uint8Array, replaced?: Uint8Array): Uint8Array {
    let numbers = this.#numbersIn(replaced ?? record);
    let result = this.#written(record, numbers);
    // Counts and record types say where the numbers are, and can be read only once converted.
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const found = this.#numbersIn(result);
      if (areSame(found, numbers)) break;
      result = this.#written(record, numbers = found);
    }
    if (!replaced) return result;

    const shown = this.toProgram(replaced);
    const hadSign = new Set(this.#numbersIn(replaced).map(({ signAt }) => signAt));
    for (const { offset, length, signAt } of numbers) {
      if (signAt === undefined || !hadSign.has(signAt)) continue;
      let at = offset;
      while (at < offset + length && at < record.length && record[at] === shown[at]) at++;
      if (at === offset + length) result[signAt] = replaced[signAt]!;
    }
    return result;
  }

  /**
   * The same stored record with no sign on its positive numbers, if that differs. A program cannot
   * tell the two apart, so a key may be stored either way.
   */
  withoutPlusSigns(stored: Uint8Array): Uint8Array | undefined {
    let other: Uint8Array | undefined;
    for (const { signAt, signed } of this.translates ? this.#numbersIn(stored) : []) {
      if (!signed || (stored[signAt!]! & 0xf0) !== PLUS || !this.#isInKey(signAt!)) continue;
      (other ??= stored.slice())[signAt!]! |= NO_SIGN;
    }
    return other;
  }

  #written(record: Uint8Array, numbers: StoredNumber[]): Uint8Array {
    const signed = this.translates ? this.#signedOut : this.#textOut;
    return convert(record, numbers, this.#textOut, signed, this.#textOut);
  }

  /**
   * Leaves out an unsigned digit that may be text in another view. In an ASCII file, it also leaves
   * out such a sign, and one in a key.
   */
  #numbersIn(stored: Uint8Array): StoredNumber[] {
    const numbers = this.#layout.numbersIn(stored);
    if (numbers === this.#last?.all) return this.#last.converted;
    const converted = numbers.filter(({ signAt, signed, isShared }) =>
      this.translates ? signed || !isShared : signed && !isShared && !this.#isInKey(signAt!)
    );
    this.#last = { all: numbers, converted };
    return converted;
  }

  #isInKey(at: number): boolean {
    return this.#keys.some(({ offset, length }) => at >= offset && at < offset + length);
  }
}

function convert(
  bytes: Uint8Array,
  numbers: StoredNumber[],
  text: Table,
  signed: Table,
  unsigned: Table,
): Uint8Array {
  const result = allocateBytes(bytes.length);
  for (let at = 0; at < bytes.length; at++) result[at] = text[bytes[at]!]!;
  for (const number of numbers) {
    const { offset, length, signAt } = number;
    if (signAt === undefined) {
      const end = Math.min(offset + length, bytes.length);
      for (let at = offset; at < end; at++) result[at] = bytes[at]!;
    } else if (signAt < bytes.length) {
      result[signAt] = (number.signed ? signed : unsigned)[bytes[signAt]!]!;
    }
  }
  return result;
}

function areSame(some: StoredNumber[], others: StoredNumber[]): boolean {
  return some === others || some.length === others.length &&
      some.every(({ offset, length, signAt, signed }, i) => {
        const other = others[i]!;
        return offset === other.offset && length === other.length && signAt === other.signAt &&
          signed === other.signed;
      });
}

/** Each byte's character in Latin-1. Those that have none get the codes that are left, in order. */
function latin1Of(page: CodePage): Table {
  const spare = new Set(Array.from({ length: 256 }, (_, code) => code));
  const codes = Array.from({ length: 256 }, (_, byte) => {
    const code = page.decode(Uint8Array.of(byte))?.charCodeAt(0);
    return code !== undefined && spare.delete(code) ? code : undefined;
  });
  const left = spare.values();
  return Uint8Array.from(codes, (code) => code ?? left.next().value!);
}
