import { z } from "zod";
import { layoutOf, StoreError } from "../store/mod.ts";
import { json, type Route, route } from "./route.ts";

const fieldSchema = z.strictObject({
  name: z.string(),
  path: z.string(),
  level: z.int(),
  offset: z.int().describe("Of its first occurrence, with every table full"),
  length: z.int().describe("Of one occurrence"),
  type: z.enum(["group", "text", "edited", "zoned", "packed", "binary", "float"]),
  picture: z.string().optional(),
  digits: z.int().optional(),
  scale: z.int().optional(),
  signed: z.boolean().optional(),
  occurs: z.strictObject({ min: z.int(), max: z.int(), dependingOn: z.string().optional() })
    .optional(),
  redefines: z.string().optional(),
  conditions: z.array(
    z.strictObject({ name: z.string().optional(), values: z.array(z.string()).optional() }),
  ).optional(),
});

export const layoutRoute: Route = route({
  id: "getLayout",
  method: "GET",
  path: "/v1/files/{name}/layout",
  summary: "List the fields of a file's copybook",
  role: "reader",
  replies: {
    200: {
      description: "The fields, in the copybook's order",
      json: z.strictObject({ length: z.int(), fields: z.array(fieldSchema) }).meta({
        examples: [{
          length: 8,
          fields: [{ name: "ID", path: "ID", level: 5, offset: 0, length: 8, type: "text" }],
        }],
      }),
    },
  },
  handle({ store, actor, param }) {
    const { name, definition } = store.file(actor, param("name"));
    const layout = layoutOf(definition);
    if (!layout) throw new StoreError("layout-not-found", `File ${name} has no copybook.`);
    return json({ length: layout.maxLength, fields: layout.fields });
  },
});
