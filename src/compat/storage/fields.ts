/** The kinds of field in a command-code file: each as COBOL, as stored text, and as JSON. */
import { z } from "zod";
import { fromIso, isDay, toIso } from "../values/dates.ts";
import { isTaxPeriod, keyOf, type Module, MODULE_WIDTH, moduleOf } from "../values/module.ts";
import { isSoundTin, TIN_WIDTH } from "../values/tin.ts";

/** One field of a reserved file. A field that is stored as blanks has the value "", or false. */
export interface Field<Value = string> {
  name: string;
  width: number;
  /** The field's COBOL picture or, for a group, the names and pictures of its own fields. */
  picture: string | [name: string, picture: string][];
  schema: z.ZodType;
  /** Makes the value from the stored text, which has lost its trailing blanks. */
  read(stored: string): Value;
  write(value: Value): string;
  fromJson(json: never): Value;
  toJson(value: Value): unknown;
}

export const AMOUNT_DIGITS = 12;
const MAX_AMOUNT = 10 ** AMOUNT_DIGITS - 1;

export function textSchema(width: number): z.ZodString {
  return z.string().max(width).regex(/^[ -~]*$/, "must be printable ASCII");
}

export function digitsSchema(count: number): z.ZodString {
  return z.string().regex(new RegExp(`^\\d{${count}}$`), `must be ${count} digits, in quotes`);
}

export const dateSchema = z.string().refine(
  (date) => /^\d{4}-\d\d-\d\d$/.test(date) && isDay(fromIso(date)),
  "must be a date from 1900 on, written YYYY-MM-DD",
).meta({ format: "date" });

export const campusSchema = z.string().regex(
  /^[A-Za-z0-9]{1,8}$/,
  "must be 1 to 8 letters or digits, such as OSC",
);

export const tinSchema = z.string().refine(
  (tin) => isSoundTin(tin.toUpperCase()),
  "must be NNN-NN-NNNN with the file source *, V, W, N, D or none, or NN-NNNNNNN with P, N, D or none",
);

export const moduleSchema = z.strictObject({
  tin: tinSchema,
  mft: digitsSchema(2),
  taxPeriod: z.string().refine(isTaxPeriod, "must be YYYYMM, from 190001 to 209912"),
});

const same = (text: string): string => text;

export function text(name: string, width: number, schema: z.ZodType = textSchema(width)): Field {
  return {
    name,
    width,
    picture: `X(${width})`,
    schema,
    read: same,
    write: same,
    fromJson: (json: string) => json.toUpperCase().trimEnd(),
    toJson: same,
  };
}

/** A field of digits that name something, and so are kept as text. */
export function code(name: string, width: number): Field {
  return text(
    name,
    width,
    z.string().regex(new RegExp(`^(\\d{${width}})?$`), `must be ${width} digits, or empty`),
  );
}

export function choice(name: string, values: [string, ...string[]]): Field {
  const width = Math.max(...values.map(({ length }) => length));
  return { ...text(name, width, z.enum(values)), fromJson: same };
}

export function tin(name: string): Field {
  return text(name, TIN_WIDTH, tinSchema);
}

export function campus(name: string): Field {
  return text(name, 8, campusSchema);
}

export function date(name: string): Field {
  return { ...text(name, 8, dateSchema), fromJson: fromIso, toJson: toIso };
}

export function count(name: string, width: number): Field {
  return {
    ...text(name, width, z.int().min(0).max(10 ** width - 1)),
    picture: `9(${width})`,
    read: (stored) => stored && String(Number(stored)),
    write: (value) => value && value.padStart(width, "0"),
    fromJson: String,
    toJson: Number,
  };
}

/** A field of whole dollars, with a leading minus if they are negative. */
export function amount(name: string): Field {
  return {
    ...count(name, AMOUNT_DIGITS + 1),
    picture: `S9(${AMOUNT_DIGITS}) SIGN LEADING SEPARATE`,
    schema: z.int().min(-MAX_AMOUNT).max(MAX_AMOUNT),
    write: (value) =>
      value && (+value < 0 ? "-" : "+") + String(Math.abs(+value)).padStart(AMOUNT_DIGITS, "0"),
  };
}

/** A field of hours, to a tenth. */
export function hours(name: string): Field {
  return {
    ...text(name, 4, z.string().regex(/^\d{0,3}\.\d$/, "must be hours as nnn.n")),
    picture: "9(3)V9",
    read: (stored) => stored && `${Number(stored.slice(0, 3))}.${stored[3]}`,
    write: (value) => value && value.replace(".", "").padStart(4, "0"),
  };
}

export function flag(name: string, set = "1", clear = "0"): Field<boolean> {
  return {
    name,
    width: 1,
    picture: "X",
    schema: z.boolean(),
    read: (stored) => stored === set,
    write: (value) => value ? set : clear,
    fromJson: (json: boolean) => json,
    toJson: (value) => value,
  };
}

/** A group that holds a module's key. Its own fields start with `prefix`. */
export function taxModule(name: string, prefix: string): Field {
  return {
    ...text(name, MODULE_WIDTH, moduleSchema),
    picture: [
      [`${prefix}TIN`, `X(${TIN_WIDTH})`],
      [`${prefix}MFT`, "X(2)"],
      [`${prefix}TAX-PRD`, "X(6)"],
    ],
    fromJson: (json: Module) => keyOf(json).toUpperCase(),
    toJson: moduleOf,
  };
}
