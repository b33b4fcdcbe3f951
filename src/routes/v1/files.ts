import { z } from "zod";
import { reconcile } from "../../shadow/mod.ts";
import {
  createFile,
  definitionSchema,
  dropFile,
  fileNameSchema,
  type FileSummary,
  flushFile,
  protectionSchema,
  reorganizeFile,
  StoreError,
  summarize,
  updateFile,
  verifyFile,
  visibleFileNames,
} from "../../store/mod.ts";
import { definitionWarnings, warningSchema } from "../../transfer/mod.ts";
import { fileEtag, filePrecondition } from "../http/conditions.ts";
import { nextSchema, pageParameters, pageReply } from "../http/paging.ts";
import { type Call, json, noContent, type Route, route } from "../http/route.ts";
import { definitionBody, fileExample, fileSchema, recordSchema } from "../http/schemas.ts";

function describeFile(
  { store, actor }: Call<unknown, unknown>,
  name: string,
): Promise<{ summary: FileSummary; etag: string }> {
  return store.transact(actor, (transaction) => {
    const file = transaction.file(name);
    return { summary: summarize(file), etag: fileEtag(file) };
  });
}

export async function fileReply(
  call: Call<unknown, unknown>,
  name: string,
  status = 200,
): Promise<Response> {
  const { summary, etag } = await describeFile(call, name);
  return json(summary, status, { etag });
}

async function createdReply(call: Call<unknown, { name: string }>): Promise<Response> {
  const { summary: file, etag } = await describeFile(call, call.body.name);
  const warnings = definitionWarnings(file.definition);
  return json({ ...file, warnings }, 201, { location: `/v1/files/${file.name}`, etag });
}

/** For a change whose reply was not kept, because the server stopped just after making it. */
export const replayFile = (call: Call<unknown, unknown>): Promise<Response> =>
  fileReply(call, call.param("name"));

export const theFile = {
  description: "The file",
  json: fileSchema,
  headers: { ETag: "For If-Match. It changes with the file's records, definition and rules" },
};

/** What the routes that change a whole file have in common. */
export const ON_WHOLE_FILE = {
  headers: { "If-Match": "The ETag that the file must have" },
  ownConditions: true,
};

export const fileRoutes: Route[] = [
  route({
    id: "listFiles",
    method: "GET",
    path: "/v1/files",
    summary: "List the files, by name",
    role: "reader",
    query: z.strictObject(pageParameters),
    replies: {
      200: {
        description: "A page of files",
        json: z.strictObject({ files: z.array(fileSchema), next: nextSchema })
          .meta({ examples: [{ files: [fileExample], next: null }] }),
      },
    },
    handle(call) {
      const { store, actor } = call;
      return store.transact(actor, (transaction) => {
        const show = (name: string): FileSummary => summarize(transaction.file(name));
        return pageReply(call, "files", visibleFileNames(store, actor), String, show);
      });
    },
  }),
  route({
    id: "createFile",
    method: "POST",
    path: "/v1/files",
    summary: "Create a file (KCREATE)",
    role: "writer",
    body: definitionSchema.extend({ keepGenerations: protectionSchema.shape.keepGenerations })
      .meta({ id: "NewFile", examples: definitionBody.meta()!.examples }),
    replies: {
      201: {
        description: "The file, and what looks wrong with its definition",
        json: fileSchema.extend({ warnings: z.array(warningSchema) }).meta({
          examples: [{ ...fileExample, warnings: [] }],
        }),
        headers: { ...theFile.headers, Location: "The file's URL" },
      },
    },
    problems: ["invalid-definition", "file-exists"],
    async handle(call) {
      const { keepGenerations, ...definition } = call.body;
      await createFile(call.store, call.actor, definition, { protection: { keepGenerations } });
      return createdReply(call);
    },
    replay: createdReply,
  }),
  route({
    id: "getFile",
    method: "GET",
    path: "/v1/files/{name}",
    summary: "Describe a file",
    role: "reader",
    replies: { 200: theFile },
    handle: (call) => fileReply(call, call.param("name")),
  }),
  route({
    id: "updateFile",
    method: "PATCH",
    path: "/v1/files/{name}",
    summary: "Rename a file, or set its indexes, alternate keys or protection",
    description:
      "`alternateKeys` is the whole new list. Indexes that are new or damaged are built " +
      "from the records, while reads go on and writes to the file wait.",
    role: "admin",
    body: z.strictObject({
      name: fileNameSchema.optional(),
      indexes: definitionSchema.shape.indexes,
      alternateKeys: definitionSchema.shape.alternateKeys,
      ...protectionSchema.shape,
    })
      .refine(
        (body) => Object.keys(body).length > 0,
        "must have a name or indexes, or alternateKeys, keepGenerations, readOnly or retainUntil",
      )
      .meta({ examples: [{ name: "staff" }] }),
    replies: { 200: theFile },
    problems: ["file-exists", "invalid-definition", "duplicate-key"],
    ...ON_WHOLE_FILE,
    async handle(call) {
      const { id } = call.store.file(call.actor, call.param("name"));
      if (call.actor.attempt) call.actor.attempt.outcomeOfEvent = () => id;
      await updateFile(call.store, call.actor, call.param("name"), call.body, {
        precondition: filePrecondition(call.request),
      });
      return fileReply(call, call.body.name ?? call.param("name"));
    },
    // Each property is an event of its own, so some may not have been set yet.
    async replay(call, id: number) {
      const file = call.store.find(id);
      if (!file) throw new StoreError("file-not-found", "The file has since been deleted.");
      call.actor.attempt!.outcomeOfEvent = () => id;
      await updateFile(call.store, call.actor, file.name, call.body);
      return fileReply(call, file.name);
    },
  }),
  route({
    id: "deleteFile",
    method: "DELETE",
    path: "/v1/files/{name}",
    summary: "Delete a file, with its generations",
    role: "admin",
    replies: { 204: { description: "The file is gone" } },
    ...ON_WHOLE_FILE,
    async handle({ store, actor, param, request }) {
      await dropFile(store, actor, param("name"), { precondition: filePrecondition(request) });
      return noContent();
    },
    replay: noContent,
  }),
  route({
    id: "flushFile",
    method: "POST",
    path: "/v1/files/{name}/flush",
    summary: "Write every change into the image (KPURGE)",
    description: "Changes are durable without this. It makes the `.ksam` file alone hold them.",
    role: "writer",
    replies: { 200: theFile },
    replay: replayFile,
    async handle(call) {
      await flushFile(call.store, call.actor, call.param("name"));
      return fileReply(call, call.param("name"));
    },
  }),
  route({
    id: "verifyFile",
    method: "POST",
    path: "/v1/files/{name}/verify",
    summary: "Check a file's structure and checksums, and its agreement with the shadow",
    role: "reader",
    replies: {
      200: {
        description: "The verdict",
        json: z.strictObject({
          ok: z.boolean(),
          problems: z.array(
            z.strictObject({
              alternateKey: z.string().optional().describe(
                "Present if the problem lies in its index",
              ),
              volume: z.int().optional().describe("Present where there are several"),
              block: z.int().optional(),
              key: z.string().optional(),
              encoding: recordSchema.shape.encoding,
              detail: z.string(),
            }),
          ),
        }).meta({
          examples: [{
            ok: false,
            problems: [{ block: 7, detail: "block 7: its bytes do not match its checksum" }],
          }],
        }),
      },
    },
    async handle({ store, shadow, actor, param }) {
      const damage = await verifyFile(store, actor, param("name"));
      // Comparing a generation with the shadow would only load it there.
      const isAll = damage.length > 0 || store.file(actor, param("name")).generation;
      const problems = isAll ? damage : await reconcile(shadow, actor, param("name"));
      return json({ ok: problems.length === 0, problems });
    },
  }),
  route({
    id: "reorganizeFile",
    method: "POST",
    path: "/v1/files/{name}/reorganize",
    summary: "Repack a file",
    description:
      "It packs the volumes, rebuilds the indexes, and trains a new compression model. " +
      "Reads go on, and writes to the file wait. A setting that is left out stays as it is.",
    role: "admin",
    body: definitionSchema.pick({
      blockSize: true,
      freePercent: true,
      volumeBlocks: true,
      maxVolumes: true,
      compression: true,
    })
      .meta({ examples: [{ blockSize: 16384, freePercent: 10 }] }),
    replies: { 200: theFile },
    problems: ["file-full", "invalid-definition"],
    ...ON_WHOLE_FILE,
    replay: replayFile,
    async handle(call) {
      await reorganizeFile(call.store, call.actor, call.param("name"), call.body, {
        precondition: filePrecondition(call.request),
      });
      return fileReply(call, call.param("name"));
    },
  }),
];
