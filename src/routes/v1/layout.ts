import { Buffer } from "node:buffer";
import { z } from "zod";
import type { Layout } from "../../layout/mod.ts";
import {
  type KeyedFile,
  layoutOf,
  RecordView,
  settingsSchema,
  StoreError,
} from "../../store/mod.ts";
import { json, type Route, route } from "../http/route.ts";
import { encodingParameter, recordSchema } from "../http/schemas.ts";

const tableSchema = z.strictObject({
  min: z.int(),
  max: z.int(),
  dependingOn: z.string().optional(),
});

const fieldSchema = z.strictObject({
  name: z.string(),
  path: z.string(),
  level: z.int(),
  offset: z.int().describe("The offset of its first occurrence, with every table full"),
  length: z.int().describe("The length of one occurrence"),
  type: z.enum(["group", "text", "edited", "zoned", "packed", "binary", "float"]),
  picture: z.string().optional(),
  digits: z.int().optional(),
  scale: z.int().optional(),
  signed: z.boolean().optional(),
  occurs: tableSchema.optional(),
  lists: z.array(tableSchema.extend({ stride: z.int() })).optional()
    .describe("The tables with no name that make its value a list, with the size of an entry"),
  redefines: z.string().optional(),
  shownFor: z.strictObject({
    field: z.string(),
    values: z.array(z.string()),
    otherwise: z.boolean().optional(),
  }).optional().describe("The record types that show it, if recordTypes picks its view"),
  conditions: z.array(
    z.strictObject({ name: z.string().optional(), values: z.array(z.string()).optional() }),
  ).optional(),
});

export const layoutSchema = z.strictObject({
  length: z.int(),
  fields: z.array(fieldSchema),
  settings: settingsSchema.partial().optional().describe("Every setting that holds, given or not"),
}).meta({
  id: "Layout",
  examples: [{
    length: 8,
    fields: [{ name: "ID", path: "ID", level: 5, offset: 0, length: 8, type: "text" }],
  }],
});

export function describeLayout(
  { maxLength, fields, settings }: Layout,
): z.infer<typeof layoutSchema> {
  return { length: maxLength, fields, settings };
}

function requireLayout({ name, definition }: KeyedFile): Layout {
  const layout = layoutOf(definition);
  if (layout) return layout;
  throw new StoreError("layout-not-found", `File ${name} has no copybook.`);
}

export const layoutRoutes: Route[] = [
  route({
    id: "getLayout",
    method: "GET",
    path: "/v1/files/{name}/layout",
    summary: "List the fields of a file's copybook",
    role: "reader",
    replies: { 200: { description: "The fields, in the copybook's order", json: layoutSchema } },
    handle: ({ store, actor, param }) =>
      json(describeLayout(requireLayout(store.file(actor, param("name"))))),
  }),
  route({
    id: "getRecordLayout",
    method: "GET",
    path: "/v1/files/{name}/records/{key}/layout",
    summary: "Read a record with the place and bytes of each value",
    description: "After a table that is not full, fields lie earlier than the file's layout says.",
    role: "reader",
    query: z.strictObject(encodingParameter),
    replies: {
      200: {
        description: "The record, and its elementary fields in order",
        json: z.strictObject({
          record: recordSchema,
          values: z.array(z.strictObject({
            field: z.string().describe("The path, with subscripts"),
            steps: z.array(z.union([z.string(), z.int()])).describe("The way to it in `fields`"),
            type: fieldSchema.shape.type,
            offset: z.int(),
            hex: z.string(),
          })),
        }).meta({
          examples: [{
            record: { key: "A1", fields: { ID: "A1" } },
            values: [{ field: "ID", steps: ["ID"], type: "text", offset: 0, hex: "c1f1" }],
          }],
        }),
      },
    },
    problems: ["invalid-key", "record-not-found"],
    handle: ({ store, actor, param, query }) =>
      store.transact(actor, (transaction) => {
        const file = transaction.file(param("name"));
        const layout = requireLayout(file);
        const view = new RecordView(file.definition, query.encoding);
        const record = transaction.get(file, view.parseKey(param("key")));
        const values = layout.spansIn(record.data).map(({ length, ...span }) => ({
          ...span,
          hex: Buffer.from(record.data.subarray(span.offset, span.offset + length)).toString("hex"),
        }));
        return json({ record: view.showRecord(record), values });
      }),
  }),
];
