/** What a file's maker said about it, beyond its definition. The store only keeps it. */
import { z } from "zod";

export const attributesSchema = z.strictObject({});
