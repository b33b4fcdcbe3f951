/** Shapes that several groups of routes share. One with an `id` is a named OpenAPI component. */
import { z } from "zod";
import {
  definitionSchema,
  encodingSchema,
  MAX_VOLUMES,
  protectionSchema,
} from "../../store/mod.ts";

export function countParameter(max: number, min = 1): z.ZodType<number> {
  const digits = (text: unknown): unknown => /^\d+$/.test(String(text)) ? Number(text) : text;
  return z.preprocess(
    digits,
    z.int(`must be a whole number from ${min} to ${max}`).min(min).max(max),
  );
}

export const flagParameter = z.preprocess(
  (text) => text === "true" ? true : text === "false" ? false : text,
  z.boolean("must be true or false"),
).default(false);

export const encodingParameter = {
  encoding: encodingSchema.optional()
    .describe(
      "How keys and data are written in the path, the query, the body and the reply; text unless given",
    ),
};

export const byParameter = {
  by: z.string().optional().describe(
    "The name of an alternate key, to go by instead of the primary key",
  ),
};

export const volumeParameter = {
  volume: countParameter(MAX_VOLUMES).optional().describe(
    "Counted from 1. It is needed where there are several",
  ),
};

/** What chooses one of a file's images. */
export const imageParameters = {
  by: z.string().optional().describe("The name of an alternate key, for the image of its index"),
  ...volumeParameter,
};

export const recordExample = { key: "ADAMS", data: "37", etag: '"7a61b53701befdae"' };

export const recordSchema = z.strictObject({
  key: z.string(),
  data: z.string().optional().describe(
    "Absent with keysOnly, and in a copybook file unless an encoding is given",
  ),
  fields: z.looseObject({}).optional().describe("In a copybook file"),
  invalid: z.array(z.strictObject({ field: z.string(), hex: z.string(), reason: z.string() }))
    .optional()
    .describe("The fields whose bytes are no value; each is null"),
  encoding: z.literal("base64").optional().describe("Present if the record is not valid text"),
  etag: z.string().optional().describe(
    "As in the ETag header, quotes included; absent with keysOnly",
  ),
}).meta({ id: "Record", examples: [recordExample] });

export const definitionBody = definitionSchema.meta({
  id: "Definition",
  examples: [{ name: "parts", recordLength: 80, key: { offset: 0, length: 8 }, codePage: "cp037" }],
});

export const fileExample = {
  name: "people",
  definition: {
    name: "people",
    blockSize: 8192,
    freePercent: 0,
    maxKeyLength: 255,
    maxDataLength: 255,
    codePage: "utf8",
  },
  records: 2,
  volumes: 1,
  blocks: 2,
};

export const fileSchema = z.strictObject({
  name: z.string(),
  definition: definitionBody,
  records: z.int(),
  volumes: z.int().describe("How many images the records take"),
  blocks: z.int().nullable().describe("Of all those images; null if one cannot be opened"),
  compressionRatio: z.number().nullable().optional().describe(
    "With compression: the records' length over their stored length, keys included; null while none is compressed",
  ),
  damage: z.string().optional().describe("Why the image cannot be opened"),
  generation: z.int().optional().describe("Its number, if it is a generation of a file"),
  ...protectionSchema.shape,
}).meta({ id: "File", examples: [fileExample] });
