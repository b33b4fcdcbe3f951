/** What looks wrong with an input or a definition that is taken all the same. */
import { z } from "zod";

export const warningSchema = z.strictObject({
  code: z.string().describe("The kind of finding; docs/import-export.md lists them"),
  detail: z.string().describe("The likely cause, and the option that settles it"),
}).meta({ id: "Warning" });

export type Warning = z.infer<typeof warningSchema>;

/** Takes a warning. Only the first of each code is kept, so a reader may give one for each row. */
export type Warn = (warning: Warning) => void;
