/** The properties of a definition that say what a record's bytes mean. */
import { z } from "zod";
import { SETTING_VALUES } from "../../layout/mod.ts";

const recordTypesSchema = z.strictObject({
  field: z.string().describe("The field whose value tells the type"),
  views: z.record(z.string(), z.string())
    .describe("The 01 level or REDEFINES view of each value; X'FF' gives a value as bytes"),
  otherwise: z.string().optional()
    .describe("The view of every other value; without it, such a record is a violation"),
});

/** Each of these but `dialect` overrides what the dialect says. */
export const settingsSchema = z.strictObject({
  dialect: z.enum(SETTING_VALUES.dialect)
    .describe("The compiler that wrote the records; ibm unless given"),
  binarySizes: z.enum(SETTING_VALUES.binarySizes)
    .describe("The sizes in bytes that a binary field can have"),
  byteOrder: z.enum(SETTING_VALUES.byteOrder).describe("The byte order of COMP, COMP-4 and BINARY"),
  nativeByteOrder: z.enum(SETTING_VALUES.nativeByteOrder)
    .describe("The byte order of COMP-5, IEEE floats, POINTER, INDEX and BINARY-LONG"),
  alignment: z.enum(SETTING_VALUES.alignment).describe("Whose rules place SYNCHRONIZED fields"),
  floats: z.enum(SETTING_VALUES.floats)
    .describe("The format of COMP-1 and COMP-2; in the ibm dialect, ibm with EBCDIC and else ieee"),
  signs: z.enum(SETTING_VALUES.signs)
    .describe("How zoned signs are written outside EBCDIC: as {A-I and }J-R, or as 0-9 and p-y"),
  pointerSize: z.literal(SETTING_VALUES.pointerSize).describe("The bytes of a POINTER"),
  decimalPoint: z.enum(SETTING_VALUES.decimalPoint)
    .describe("With comma, the comma and the period swap their roles in pictures"),
  occurs: z.enum(SETTING_VALUES.occurs)
    .describe("Whether fields follow a DEPENDING ON table's last used entry, or its full size"),
});

export const copybookSchema = z.strictObject({
  copybook: z.string().describe("The record's COBOL layout; it needs a codePage"),
  members: z.record(z.string(), z.string())
    .describe("The text of each member that the copybook copies, by its name"),
  ...settingsSchema.shape,
  recordTypes: z.array(recordTypesSchema).describe("Fields whose values pick a record's views"),
}).partial();

export type CopybookProperties = z.infer<typeof copybookSchema>;

/** Returns those properties of a definition that belong to its copybook, and are set. */
export function copybookPropertiesOf(definition: CopybookProperties): CopybookProperties {
  const names = Object.keys(copybookSchema.shape) as (keyof CopybookProperties)[];
  return Object.fromEntries(
    names.flatMap((name) => definition[name] === undefined ? [] : [[name, definition[name]]]),
  );
}
