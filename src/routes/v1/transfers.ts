/** Whole files in and out: imports, exports and raw images. */
import { Buffer } from "node:buffer";
import { z } from "zod";
import { CODE_PAGE_NAMES } from "../../layout/mod.ts";
import {
  completeDefinition,
  fileNameSchema,
  IMPORT_MODES,
  importRecords,
  layoutOf,
  uploadImage,
} from "../../store/mod.ts";
import {
  type Download,
  exportImage,
  exportRecords,
  FORMAT_NAMES,
  FORMATS,
  PREVIEW_RECORDS,
  previewRecords,
  spooled,
} from "../../transfer/mod.ts";
import { bodyChunks } from "../http/body.ts";
import { describeFile } from "./files.ts";
import { describeLayout, layoutSchema } from "./layout.ts";
import { json, type Route, route } from "../http/route.ts";
import {
  definitionBody,
  encodingParameter,
  fileExample,
  fileSchema,
  flagParameter,
  recordSchema,
} from "../http/schemas.ts";
import { validate } from "../http/validate.ts";

const formatParameters = { format: z.enum(FORMAT_NAMES), ...encodingParameter };
const readingParameters = {
  charset: z.enum(CODE_PAGE_NAMES).optional().describe(
    "Of a text file, if it is not UTF-8, UTF-16 or Windows-1252",
  ),
  decimal: z.enum(["point", "comma"]).optional().describe(
    "The decimal mark of a CSV file, if a number leaves it open",
  ),
  force: flagParameter.describe(
    "Take the input even though it looks like another format or code page",
  ),
};

export async function attachment(request: Request, download: Download): Promise<Response> {
  const { fileName, mediaType, sizeBytes, stream } = download;
  // Nobody will read the stream of a HEAD reply, and it holds a snapshot.
  if (request.method === "HEAD") await stream.cancel();
  return new Response(request.method === "HEAD" ? null : stream, {
    headers: {
      "content-type": mediaType,
      "content-disposition": `attachment; filename="${fileName}"`,
      ...(sizeBytes && { "content-length": String(sizeBytes) }),
    },
  });
}

export const transferRoutes: Route[] = [
  route({
    id: "importRecords",
    method: "POST",
    path: "/v1/files/{name}/import",
    summary: "Load records, all or nothing",
    description: "The input need not be sorted. Reads go on, and writes to the file wait. " +
      "The mode `replace` needs the role admin.",
    role: "writer",
    query: z.strictObject({
      ...formatParameters,
      mode: z.enum(IMPORT_MODES).default("insert"),
      ...readingParameters,
    }),
    rawBody: "The records, in the given format",
    replies: {
      200: {
        description: "How many records the input held",
        json: z.strictObject({ records: z.int() }).meta({ examples: [{ records: 300 }] }),
      },
    },
    problems: ["invalid-import", "duplicate-key", "file-full"],
    async handle({ store, actor, param, query, request }) {
      const body = bodyChunks(request);
      const chunks = request.headers.has("transfer-encoding") ? spooled(store, body) : body;
      const source = FORMATS[query.format].read(chunks, query);
      return json({
        records: await importRecords(store, actor, param("name"), query.mode, source),
      });
    },
  }),
  route({
    id: "previewImport",
    method: "POST",
    path: "/v1/preview",
    summary: "Show how an input would be read under a definition",
    description: "Nothing is stored, and the file need not exist.",
    role: "writer",
    query: z.strictObject({ ...formatParameters, ...readingParameters }),
    body: z.strictObject({
      definition: definitionBody,
      sample: z.base64("must be base64").describe("The input, or its start"),
      partial: z.boolean().default(false).describe("Whether the input goes on after the sample"),
    }).meta({ examples: [{ definition: { name: "notes", key: "sequence" }, sample: "aGVsbG8K" }] }),
    replies: {
      200: {
        description: `Up to ${PREVIEW_RECORDS} records`,
        json: z.strictObject({
          definition: definitionBody,
          layout: layoutSchema.optional(),
          records: z.array(recordSchema),
          problem: z.string().optional().describe("Why an import would be refused"),
        }).meta({
          examples: [{
            definition: fileExample.definition,
            records: [{ key: "1", data: "hello" }],
          }],
        }),
      },
    },
    problems: ["invalid-definition"],
    async handle({ query, body }) {
      const definition = completeDefinition(body.definition);
      const sample = new Uint8Array(Buffer.from(body.sample, "base64"));
      const preview = await previewRecords(
        definition,
        FORMATS[query.format],
        query,
        sample,
        body.partial,
      );
      const layout = layoutOf(definition);
      return json({ definition, layout: layout && describeLayout(layout), ...preview });
    },
  }),
  route({
    id: "exportRecords",
    method: "GET",
    path: "/v1/files/{name}/export",
    summary: "Stream one moment's records, in key order",
    role: "reader",
    query: z.strictObject(formatParameters),
    replies: {
      200: {
        description: "The records",
        raw: Object.values(FORMATS).map(({ mediaType }) => mediaType),
      },
    },
    problems: ["invalid-import"],
    handle: async ({ store, actor, param, query, request }) =>
      attachment(
        request,
        await exportRecords(store, actor, param("name"), FORMATS[query.format], query),
      ),
  }),
  route({
    id: "getImage",
    method: "GET",
    path: "/v1/files/{name}/image",
    summary: "Download one moment's raw image",
    role: "reader",
    replies: { 200: { description: "The image", raw: ["application/octet-stream"] } },
    handle: async ({ store, actor, param, request }) =>
      attachment(request, await exportImage(store, actor, param("name"))),
  }),
  route({
    id: "putImage",
    method: "PUT",
    path: "/v1/files/{name}/image",
    summary: "Check a raw image, and make it the file's content",
    description: "A file that does not exist is created as a pure 1980 file.",
    role: "admin",
    query: z.strictObject({
      plain: flagParameter.describe("Create the file even if the image seems to hold trailers"),
    }),
    rawBody: "A KSAM image",
    replies: {
      200: { description: "The content was replaced", json: fileSchema },
      201: { description: "The file was created", json: fileSchema },
    },
    problems: ["invalid-image", "file-exists"],
    async handle(call) {
      const { store, actor, query, request } = call;
      const { name } = validate(
        z.object({ name: fileNameSchema }),
        { name: call.param("name") },
        "path parameter",
      );
      const created = await uploadImage(store, actor, name, bodyChunks(request), query.plain);
      return json(await describeFile(call, name), created ? 201 : 200);
    },
  }),
];
