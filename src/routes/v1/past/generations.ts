/** A file's generations. Each is read by the routes of any file, under the name `name@number`. */
import { z } from "zod";
import {
  dropGeneration,
  keepGeneration,
  type Kept,
  listGenerations,
  quote,
  restoreGeneration,
  StoreError,
} from "../../../store/mod.ts";
import { filePrecondition } from "../../http/conditions.ts";
import { nextSchema, pageParameters, pageReply } from "../../http/paging.ts";
import { json, noContent, type Route, route } from "../../http/route.ts";
import { fileReply, ON_WHOLE_FILE, replayFile, theFile } from "../files.ts";

const NUMBERING = "Its number; or 0 for the newest, -1 for the one before, and so on";
const MAX_NUMBER = 10 ** 15 - 1;

const keptSchema = z.strictObject({
  generation: z.int().describe("Counted from 1. No number is used again"),
  name: z.string().describe("It works wherever a file is read"),
  records: z.int(),
  asOf: z.int().describe("It has what the file had just after the change with this `seq`"),
});
const keptExample = { generation: 1, name: "people@1", records: 2, asOf: 3 };

const listedSchema = keptSchema.extend({
  time: z.iso.datetime().describe("When it was kept"),
  replacedBy: z.string().optional().describe(
    "import, upload, redefine, restore or supersede; absent if it was kept on request",
  ),
}).meta({ id: "Generation" });

const asOfSchema = z.union(
  [z.int().min(0), z.iso.datetime({ offset: true })],
  "must be the seq of an audit entry, or a time such as 2026-03-01T09:30:00Z",
).describe("A moment within a transaction or an import counts as its end. It needs an admin");

function keptReply(kept: Kept): Response {
  return json(kept, 201, { location: `/v1/files/${kept.name}` });
}

export const generationRoutes: Route[] = [
  route({
    id: "keepGeneration",
    method: "POST",
    path: "/v1/files/{name}/generations",
    summary: "Keep a generation of a file, as it is or as it was",
    description: "Writers go on meanwhile. If the moment cannot be had exactly, the problem's " +
      "`earliest` is the first later `seq` that can.",
    role: "writer",
    body: z.strictObject({ asOf: asOfSchema.optional() }).meta({ examples: [{}] }),
    replies: {
      201: {
        description: "The generation",
        json: keptSchema.meta({ examples: [keptExample] }),
        headers: { Location: "The generation's URL" },
      },
    },
    problems: ["history-gone", "invalid-query", "too-many-generations"],
    ...ON_WHOLE_FILE,
    async handle({ store, actor, param, body: { asOf }, request }) {
      const precondition = filePrecondition(request);
      return keptReply(await keepGeneration(store, actor, param("name"), { asOf, precondition }));
    },
    replay: (_, kept: Kept) => keptReply(kept),
  }),
  route({
    id: "listGenerations",
    method: "GET",
    path: "/v1/files/{name}/generations",
    summary: "List a file's generations, oldest first",
    role: "reader",
    query: z.strictObject(pageParameters),
    replies: {
      200: {
        description: "A page of generations",
        json: z.strictObject({ generations: z.array(listedSchema), next: nextSchema }).meta({
          examples: [{
            generations: [{ ...keptExample, time: "2026-03-01T09:30:00.000Z" }],
            next: null,
          }],
        }),
      },
    },
    problems: ["read-only"],
    handle(call) {
      const generations = listGenerations(call.store, call.actor, call.param("name"));
      const inOrder = ({ generation }: Kept): string => String(generation).padStart(15, "0");
      return pageReply(call, "generations", generations, inOrder);
    },
  }),
  route({
    id: "restoreGeneration",
    method: "POST",
    path: "/v1/files/{name}/restore",
    summary: "Restore a generation, which becomes the file's content again",
    description: "The file gets its records and its definition in one step. The generation stays.",
    role: "admin",
    body: z.strictObject({
      generation: z.int().min(-MAX_NUMBER).max(MAX_NUMBER).describe(NUMBERING),
    })
      .meta({ examples: [{ generation: 0 }] }),
    replies: { 200: theFile },
    problems: ["retained", "too-many-generations"],
    ...ON_WHOLE_FILE,
    async handle(call) {
      const { store, actor, param, body, request } = call;
      const precondition = filePrecondition(request);
      await restoreGeneration(store, actor, param("name"), body.generation, { precondition });
      return fileReply(call, param("name"));
    },
    replay: replayFile,
  }),
  route({
    id: "dropGeneration",
    method: "DELETE",
    path: "/v1/files/{name}/generations/{generation}",
    summary: "Drop a generation",
    role: "admin",
    params: { generation: { description: NUMBERING, example: "1" } },
    replies: { 204: { description: "The generation is gone" } },
    problems: ["retained"],
    headers: { "If-Match": "The ETag that the generation must have" },
    ownConditions: true,
    async handle({ store, actor, param, request }) {
      const text = param("generation");
      if (!/^-?\d{1,15}$/.test(text)) {
        throw new StoreError("file-not-found", `No generation has the number ${quote(text)}.`);
      }
      const precondition = filePrecondition(request);
      await dropGeneration(store, actor, param("name"), Number(text), { precondition });
      return noContent();
    },
    replay: noContent,
  }),
];
