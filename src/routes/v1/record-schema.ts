/** The JSON Schema of one file's records. */
import { z } from "zod";
import type { JsonSchema } from "../../layout/mod.ts";
import { type Definition, keySpanOf, layoutOf } from "../../store/mod.ts";
import { json, type Route, route } from "../http/route.ts";
import { recordSchema } from "../http/schemas.ts";

const DIALECT = "https://json-schema.org/draft/2020-12/schema";

/** It is the API's schema of any record, in which `fields` has become those of the copybook. */
function schemaOfRecords(name: string, definition: Definition): JsonSchema {
  const { properties } = z.toJSONSchema(z.object(recordSchema.shape)) as JsonSchema;
  const { fields: _, invalid, ...plain } = properties!;
  const { offset = 0, length = 0 } = keySpanOf(definition) ?? {};
  const fields = layoutOf(definition)?.jsonSchema(definition.recordLength ?? offset + length);
  return {
    $schema: DIALECT,
    title: name,
    type: "object",
    properties: fields ? { ...plain, fields, invalid: invalid! } : plain,
    required: ["key", fields ? "fields" : "data"],
    additionalProperties: false,
  };
}

export const recordSchemaRoute: Route = route({
  id: "getSchema",
  method: "GET",
  path: "/v1/files/{name}/schema",
  summary: "Describe a file's records as a JSON Schema",
  description: "Every whole record that the file gives fits it. A write may leave fields out.",
  role: "reader",
  replies: {
    200: {
      description: "JSON Schema 2020-12",
      json: z.looseObject({ $schema: z.string(), title: z.string() })
        .meta({ examples: [{ $schema: DIALECT, title: "people", type: "object" }] }),
    },
  },
  handle({ store, actor, param }) {
    const { name, definition } = store.file(actor, param("name"));
    return json(schemaOfRecords(name, definition));
  },
});
