/** What the assembler hands to the linker. In a file it is JSON, where XASM11 punched cards. */
import { z } from "zod";
import { Pdp11Error } from "./errors.ts";
import { ADDRESS_SPACE_BYTES } from "./words.ts";

/** The two sections that have no name of their own. No symbol can be spelled like either. */
export const ABSOLUTE = "(ABS)";
export const UNNAMED = "(UNN)";

const wordSchema = z.int().min(0).max(0xffff);
const nameSchema = z.string().regex(/^[A-Z0-9.$()]+$/);
const placeSchema = z.strictObject({ section: nameSchema, offset: wordSchema });

/** What the linker adds to a word: an address of a section or of a global, or a program limit. */
const baseSchema = z.union([
  z.strictObject({ section: nameSchema }),
  z.strictObject({ global: nameSchema }),
  z.strictObject({ limit: z.enum(["low", "high"]) }),
]);

const itemSchema = placeSchema.extend({
  size: z.literal([1, 2]),
  value: wordSchema,
  base: baseSchema.optional(),
  /** True if the word is to hold the distance from the word after it, as the PC then has it. */
  relative: z.boolean().optional(),
});

const moduleSchema = z.strictObject({
  title: nameSchema,
  /** The relocatable sections, in the order in which the source began them. */
  sections: z.array(
    z.strictObject({ name: nameSchema, sizeBytes: z.int().min(0).max(ADDRESS_SPACE_BYTES) }),
  ),
  /** The globals that the module defines. */
  entries: z.array(placeSchema.extend({ name: nameSchema })),
  /** Every byte and word of code and data. */
  items: z.array(itemSchema),
  transfer: placeSchema.optional(),
});

export type Place = z.infer<typeof placeSchema>;
export type Base = z.infer<typeof baseSchema>;
export type Item = z.infer<typeof itemSchema>;
export type ObjectModule = z.infer<typeof moduleSchema>;

export function formatObjectModule(module: ObjectModule): string {
  return `${JSON.stringify(module)}\n`;
}

/** Reads a module from the text of the file that is called `name`. */
export function parseObjectModule(text: string, name: string): ObjectModule {
  try {
    return moduleSchema.parse(JSON.parse(text));
  } catch {
    throw new Pdp11Error(`${name} is no object module. Make one with ksam pdp11 asm.`);
  }
}
