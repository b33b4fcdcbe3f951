/** The shapes of a record in JSON. */
import { z } from "zod";
import type { Fields, InvalidField } from "../../layout/mod.ts";
import { encodingSchema } from "./encoding.ts";

/** A record as it is written. A reply can be sent back as it is. */
export const recordInputSchema = z.strictObject({
  key: z.string().optional().describe(
    "Not needed where it lies inside the data or is a new number",
  ),
  data: z.string().optional().describe("Not needed with fields"),
  fields: z.looseObject({}).optional().describe(
    "In a copybook file; those left out keep their stored or initial value",
  ),
  invalid: z.array(z.unknown()).optional().describe("Ignored"),
  encoding: encodingSchema.optional().describe("Of this key and data, whatever the query says"),
  etag: z.string().optional().describe("Ignored"),
});
export type RecordInput = z.infer<typeof recordInputSchema>;

export interface RecordJson {
  key: string;
  data?: string;
  fields?: Fields;
  invalid?: InvalidField[];
  /** Present if the record could not be given as text. */
  encoding?: "base64";
  etag?: string;
}
