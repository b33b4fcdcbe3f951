/** Whole files in and out: imports, previews and exports. */
import { Buffer } from "node:buffer";
import { z } from "zod";
import { CODE_PAGE_NAMES } from "../../layout/mod.ts";
import {
  completeDefinition,
  IMPORT_MODES,
  importRecords,
  layoutOf,
  requireRole,
  whyTooLong,
} from "../../store/mod.ts";
import {
  exportRecords,
  FORMAT_NAMES,
  MAX_SKIPPED_RECORDS,
  openInput,
  PREVIEW_RECORDS,
  previewRecords,
  TERMINATORS,
  VARSEQ_FORMATS,
  warningSchema,
  WRITING_FORMAT_NAMES,
  WRITING_FORMATS,
  writingFormat,
} from "../../transfer/mod.ts";
import { fileAttachment } from "../http/attachment.ts";
import { isGzipped } from "../http/body.ts";
import { withBulkBody } from "../http/bulk-body.ts";
import { filePrecondition } from "../http/conditions.ts";
import { ON_WHOLE_FILE } from "./files.ts";
import { describeLayout, layoutSchema } from "./layout.ts";
import { json, type Route, route } from "../http/route.ts";
import {
  byParameter,
  countParameter,
  definitionBody,
  encodingParameter,
  fileExample,
  flagParameter,
  recordSchema,
} from "../http/schemas.ts";

const skipParameter = countParameter(MAX_SKIPPED_RECORDS, 0).optional();

const formatParameters = {
  format: z.enum(FORMAT_NAMES),
  ...encodingParameter,
  terminator: z.enum(TERMINATORS).optional().describe(
    "The line end behind each record of fixed, or behind each line that an export of lines writes",
  ),
  varseq: z.enum(VARSEQ_FORMATS).optional().describe(
    "The COB_VARSEQ_FORMAT of gnucobol. Unless it is given, an import finds it and an export takes 0",
  ),
  recordType: z.string().optional().describe(
    "The one record type, by its value or view, that is exported, or whose columns csv or xlsx has",
  ),
};
const readingParameters = {
  charset: z.enum(CODE_PAGE_NAMES).optional().describe(
    "Of a text file, if it is not UTF-8, UTF-16 or Windows-1252",
  ),
  decimal: z.enum(["point", "comma"]).optional().describe(
    "The decimal mark of a CSV file, if a number leaves it open",
  ),
  sheet: z.string().optional().describe(
    "Of an xlsx workbook; the one that names the most columns unless given",
  ),
  ignoreUnknown: flagParameter.describe("Leave out the columns of csv or xlsx that name no field"),
  skipFirst: skipParameter.describe("How many header records are left out"),
  skipLast: skipParameter.describe("How many trailer records are left out"),
  gzip: flagParameter.describe("Unpack the input, even with force. Its header alone does so too"),
  force: flagParameter.describe(
    "Take the input even though it looks like another format or code page",
  ),
};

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
    ...ON_WHOLE_FILE,
    replies: {
      200: {
        description: "How many records the input held, and what looks wrong with them",
        json: z.strictObject({
          records: z.int(),
          invalid: z.int().describe("How many of them have an invalid field"),
          warnings: z.array(warningSchema),
        }).meta({ examples: [{ records: 300, invalid: 0, warnings: [] }] }),
      },
    },
    problems: ["invalid-import", "duplicate-key", "file-full"],
    async handle(call) {
      const { store, actor, param, query } = call;
      if (query.mode === "replace") requireRole(actor, "admin", "replace a file's records");
      const file = store.file(actor, param("name"));
      store.requireWritable(actor, file.name);
      const precondition = filePrecondition(call.request);
      precondition?.(file);
      return await withBulkBody(call, async (chunks) => {
        const input = openInput(query.format, chunks, {
          ...query,
          gzip: query.gzip || isGzipped(call.request),
        });
        const reportOf = (records: number | undefined): object => ({
          records,
          ...input.findings(),
        });
        if (actor.attempt) actor.attempt.outcomeOfEvent = reportOf;
        const records = await importRecords(store, actor, param("name"), query.mode, input, {
          precondition,
        })
          .catch((error) => Promise.reject(input.explain(error)));
        return json(reportOf(records));
      }, { gzip: true });
    },
    replay: (_, report) => json(report),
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
          warnings: z.array(warningSchema),
          suggested: z.strictObject(formatParameters).pick({
            format: true,
            terminator: true,
            varseq: true,
          }).optional()
            .describe("The framing that the sample shows, if it seems to have been given another"),
          recordTypes: definitionBody.shape.recordTypes
            .describe("A value for the definition, if some field seems to tell a record's type"),
        }).meta({
          examples: [{
            definition: fileExample.definition,
            records: [{ key: "1", data: "hello" }],
            warnings: [],
          }],
        }),
      },
    },
    problems: ["invalid-definition"],
    async handle({ query, body }) {
      const definition = completeDefinition(body.definition, "preview");
      const sample = new Uint8Array(Buffer.from(body.sample, "base64"));
      const preview = await previewRecords(
        definition,
        query.format,
        query,
        sample,
        body.partial,
      );
      const layout = layoutOf(definition);
      const tooLong = whyTooLong(layout);
      return json({
        definition,
        layout: layout && describeLayout(layout),
        ...preview,
        // No file can have the completed definition then, so it is left as it was sent.
        ...tooLong && { definition: body.definition, problem: tooLong },
      });
    },
  }),
  route({
    id: "exportRecords",
    method: "GET",
    path: "/v1/files/{name}/export",
    summary: "Stream one moment's records, in key order",
    role: "reader",
    query: z.strictObject({
      ...formatParameters,
      format: z.enum(WRITING_FORMAT_NAMES),
      charset: z.enum(CODE_PAGE_NAMES).optional().describe(
        "The code page that lines are written in; UTF-8 unless given",
      ),
      ...byParameter,
      gzip: flagParameter.describe("Pack the export as a .gz file"),
      leadingZeros: flagParameter.describe(
        "Write PIC 9 fields in csv or xlsx with all their digits",
      ),
    }),
    replies: {
      200: {
        description: "The records",
        json: z.array(recordSchema).meta({ examples: [[{ key: "1", data: "hello" }]] }),
        raw: [
          ...Object.values(WRITING_FORMATS).map(({ mediaType }) => mediaType),
          "application/gzip",
        ]
          .filter((mediaType) => mediaType !== WRITING_FORMATS.json.mediaType),
      },
    },
    problems: ["invalid-import", "invalid-key"],
    ownConditions: true,
    handle(call) {
      const { store, actor, param, query } = call;
      const format = writingFormat(query.format, query);
      return fileAttachment(
        call,
        (describeOnly) =>
          exportRecords(store, actor, param("name"), format, {
            ...query,
            describeOnly,
            streamed: call.connection?.marksEnds,
          }),
      );
    },
  }),
];
