import { z } from "zod";
import { checkRule } from "../../../shadow/mod.ts";
import {
  definitionChangesSchema,
  MAX_LISTED_VALUES,
  redefineFile,
  rehearseRedefinition,
} from "../../../store/mod.ts";
import { filePrecondition } from "../../http/conditions.ts";
import { json, type Route, route } from "../../http/route.ts";
import { definitionBody, fileExample, fileSchema, recordSchema } from "../../http/schemas.ts";
import { fileReply, ON_WHOLE_FILE, replayFile } from "../files.ts";

const rehearsalSchema = z.strictObject({
  dryRun: z.literal(true),
  definition: definitionBody,
  records: z.array(recordSchema).describe("The first records, as they would be"),
  faults: z.array(
    z.strictObject({
      key: z.string().optional(),
      encoding: recordSchema.shape.encoding,
      detail: z.string(),
    }),
  ).describe("The first faults. Any one of them would refuse the redefinition"),
  faultCount: z.int(),
  invalidCount: z.int().describe("How many records would have a field whose bytes are no value"),
}).meta({ id: "Rehearsal" });

export const redefineRoute: Route = route({
  id: "redefineFile",
  method: "POST",
  path: "/v1/files/{name}/redefine",
  summary: "Redefine a file, with another copybook, code page or key",
  description: "Every record is converted, or none. Reads go on, and writes to the file wait. " +
    "Rules, indexes and alternate keys are carried over, or refused by name.",
  role: "admin",
  body: z.strictObject({
    definition: definitionChangesSchema.describe(
      "A property that is left out is carried over, and null takes one away. With a new " +
        "copybook, the record's length follows from that unless it is given",
    ),
    convert: z.enum(["bytes", "fields"]).describe(
      "`bytes` keeps every byte. `fields` moves each value to the field of the same name",
    ),
    rename: z.record(z.string(), z.string())
      .refine(
        (names) => Object.keys(names).length <= MAX_LISTED_VALUES,
        `must have at most ${MAX_LISTED_VALUES} names`,
      ).optional().describe("The new name of a field or group, by its old name"),
    drop: z.array(z.string()).max(MAX_LISTED_VALUES).optional().describe(
      "The fields or groups that may be lost; also FILLER, or key if it lies apart from the data",
    ),
    dryRun: z.boolean().optional().describe("Change nothing, and show what would happen"),
  }).meta({ examples: [{ definition: { codePage: "cp037" }, convert: "fields" }] }),
  replies: {
    200: {
      description: "The file, or with `dryRun` what would happen",
      json: z.union([fileSchema, rehearsalSchema]).meta({ examples: [fileExample] }),
    },
  },
  problems: ["invalid-definition", "invalid-conversion", "retained", "file-full"],
  ...ON_WHOLE_FILE,
  async handle(call) {
    const { store, actor, param, body, request } = call;
    const options = { checkRule, precondition: filePrecondition(request) };
    if (body.dryRun) {
      const rehearsal = await rehearseRedefinition(store, actor, param("name"), body, options);
      return json({ dryRun: true, ...rehearsal });
    }
    await redefineFile(store, actor, param("name"), body, options);
    return fileReply(call, param("name"));
  },
  replay: replayFile,
});
