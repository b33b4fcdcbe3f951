/** What COBOL leaves to the compiler: how each one stores the same picture. */
import { LayoutError } from "./errors.ts";

/** The values that each setting can take. */
export const SETTING_VALUES = {
  dialect: ["ibm", "gnucobol", "microfocus", "vax"],
  binarySizes: ["2-4-8", "1-2-4-8", "1-8", "2-4-8-16"],
  byteOrder: ["big", "little"],
  nativeByteOrder: ["big", "little"],
  alignment: ["ibm", "gnucobol", "vax", "none"],
  floats: ["ibm", "ieee", "vax", "vax-g"],
  signs: ["ebcdic", "ascii"],
  pointerSize: [4, 8],
  decimalPoint: ["period", "comma"],
  occurs: ["shrink", "full"],
} as const;

type ValueOf<Name extends keyof typeof SETTING_VALUES> = typeof SETTING_VALUES[Name][number];
export type DialectName = ValueOf<"dialect">;
export type ByteOrder = ValueOf<"byteOrder">;

export interface Settings {
  /** The compiler whose habits the other settings follow, where they are not given. */
  dialect: DialectName;
  /** The sizes that a binary field can have. It takes the smallest that holds its digits. */
  binarySizes: ValueOf<"binarySizes">;
  /** The byte order of COMP, COMP-4 and BINARY. */
  byteOrder: ByteOrder;
  /** The byte order of COMP-5, IEEE floats, POINTER, INDEX, and BINARY-LONG and its kin. */
  nativeByteOrder: ByteOrder;
  /** Whose rules place SYNCHRONIZED fields. With `none` the clause is ignored. */
  alignment: ValueOf<"alignment">;
  /** The format of COMP-1 and COMP-2. `vax` is F and D, and `vax-g` is F and G. */
  floats: ValueOf<"floats">;
  /** How a signed digit is written outside EBCDIC: as `{A-I` and `}J-R`, or as `0-9` and `p-y`. */
  signs: ValueOf<"signs">;
  /** The bytes of a POINTER. */
  pointerSize: ValueOf<"pointerSize">;
  /** With `comma`, the comma and the period swap their roles in pictures. */
  decimalPoint: ValueOf<"decimalPoint">;
  /** Whether fields follow the last used entry of a DEPENDING ON table, or its full size. */
  occurs: ValueOf<"occurs">;
}

/** These settings decide how items are stored. The other two can depend on the copybook. */
export type Storage = Omit<Settings, "decimalPoint" | "occurs">;

const GNUCOBOL: Omit<Storage, "dialect"> = {
  binarySizes: "1-2-4-8",
  byteOrder: "big",
  nativeByteOrder: "little",
  alignment: "gnucobol",
  floats: "ieee",
  signs: "ascii",
  pointerSize: 8,
};

const DIALECTS: Record<DialectName, Omit<Storage, "dialect">> = {
  ibm: {
    binarySizes: "2-4-8",
    byteOrder: "big",
    nativeByteOrder: "big",
    alignment: "ibm",
    floats: "ibm",
    signs: "ebcdic",
    pointerSize: 4,
  },
  gnucobol: GNUCOBOL,
  microfocus: { ...GNUCOBOL, binarySizes: "1-8" },
  vax: {
    binarySizes: "2-4-8-16",
    byteOrder: "little",
    nativeByteOrder: "little",
    alignment: "vax",
    floats: "vax",
    signs: "ebcdic",
    pointerSize: 4,
  },
};

/** Fills in the settings that were not given from the dialect. */
export function storageOf(given: Partial<Settings>, ebcdic: boolean): Storage {
  for (const [name, values] of Object.entries<readonly unknown[]>(SETTING_VALUES)) {
    const value = given[name as keyof Settings];
    if (value === undefined || values.includes(value)) continue;
    throw new LayoutError("invalid-copybook", `${name} must be one of ${values.join(", ")}.`);
  }
  const dialect = given.dialect ?? "ibm";
  const usual = DIALECTS[dialect];
  return {
    dialect,
    binarySizes: given.binarySizes ?? usual.binarySizes,
    byteOrder: given.byteOrder ?? usual.byteOrder,
    // Only a little-endian machine writes COMP with its low byte first.
    nativeByteOrder: given.nativeByteOrder ??
      (given.byteOrder === "little" ? "little" : usual.nativeByteOrder),
    alignment: given.alignment ?? usual.alignment,
    // IBM's compilers use hexadecimal floats only on the mainframe.
    floats: given.floats ?? (dialect === "ibm" && !ebcdic ? "ieee" : usual.floats),
    signs: given.signs ?? usual.signs,
    pointerSize: given.pointerSize ?? usual.pointerSize,
  };
}
