import { Buffer } from "node:buffer";
import { z } from "zod";
import { MAX_PAGE_BYTES } from "../../../shadow/mod.ts";
import {
  compareFiles,
  type CompareMark,
  MAX_LISTED_VALUES,
  MAX_PAGE_RECORDS,
} from "../../../store/mod.ts";
import {
  DEFAULT_LIMIT,
  nextSchema,
  pageParameters,
  pageToken,
  parsePageToken,
} from "../../http/paging.ts";
import { RequestError } from "../../http/problem.ts";
import { json, type Route, route } from "../../http/route.ts";
import { encodingParameter, recordSchema } from "../../http/schemas.ts";

const count = z.int().min(0);
const tallySchema = z.strictObject({
  same: count,
  changed: count,
  added: count.describe("Here and not there"),
  removed: count.describe("There and not here"),
});
const markSchema = z.strictObject({ key: z.base64(), shown: count, tally: tallySchema });

const value = z.union([z.string(), z.number(), z.null()]);
const hex = z.string().optional().describe("Its bytes, if they are no value or are FILLER");
const differenceSchema = z.strictObject({
  key: z.string(),
  encoding: recordSchema.shape.encoding,
  kind: z.enum(["changed", "added", "removed"]),
  fields: z.array(
    z.strictObject({ field: z.string(), here: value, there: value, hereHex: hex, thereHex: hex }),
  ).describe("The fields that differ; `data` without a copybook. An absent record has null"),
}).meta({ id: "Difference" });

function tokenOf({ key, ...rest }: CompareMark): string {
  const mark = { key: Buffer.from(key).toString("base64"), ...rest };
  return pageToken(Buffer.from(JSON.stringify(mark)));
}

function markOf(token: string | undefined): CompareMark | undefined {
  const bytes = parsePageToken(token);
  if (!bytes) return undefined;
  try {
    const { key, ...rest } = markSchema.parse(JSON.parse(new TextDecoder().decode(bytes)));
    return { key: Buffer.from(key, "base64"), ...rest };
  } catch {
    throw new RequestError("invalid-parameter", "The page is not the `next` of a comparison.");
  }
}

export const compareRoute: Route = route({
  id: "compareFiles",
  method: "POST",
  path: "/v1/files/{name}/compare",
  summary: "Compare a file with another, or with a generation",
  description: "Records are matched by key and fields by name, whatever their code pages and " +
    "layouts. The counts are those of the whole files when the first page was made.",
  role: "reader",
  query: z.strictObject(encodingParameter),
  body: z.strictObject({
    with: z.string().describe("The other file, or a generation such as people@0"),
    ignore: z.array(z.string()).max(MAX_LISTED_VALUES).optional()
      .describe("Fields or groups that do not count, or FILLER"),
    limit: z.int().min(1).max(MAX_PAGE_RECORDS).default(DEFAULT_LIMIT),
    page: pageParameters.page.nullable(),
  }).meta({ examples: [{ with: "people" }] }),
  replies: {
    200: {
      description: "The counts, and a page of the differences in this file's key order",
      json: tallySchema.extend({
        differences: z.array(differenceSchema),
        unmatched: z.strictObject({ here: z.array(z.string()), there: z.array(z.string()) })
          .describe("The fields that only one of the layouts has. They are not compared"),
        next: nextSchema,
      }).meta({
        examples: [{
          same: 1,
          changed: 1,
          added: 0,
          removed: 0,
          differences: [
            { key: "ADAMS", kind: "changed", fields: [{ field: "data", here: "38", there: "37" }] },
          ],
          unmatched: { here: [], there: [] },
          next: null,
        }],
      }),
    },
  },
  problems: ["invalid-query"],
  async handle({ store, actor, param, query, body, share }) {
    const maxBytes = Math.min(share.pageBytes(), MAX_PAGE_BYTES);
    const request = { ...body, ...query, maxBytes, from: markOf(body.page ?? undefined) };
    const { next, ...comparison } = await compareFiles(store, actor, param("name"), request);
    return json({ ...comparison, next: next ? tokenOf(next) : null });
  },
});
