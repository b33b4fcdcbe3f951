import { z } from "zod";
import { BEYOND_END, SUCCESS } from "../../ksam/mod.ts";
import {
  type Encoding,
  encodingSchema,
  keyParserOf,
  MAX_PAGE_RECORDS,
  openImages,
  type RecordPointer,
  RecordView,
  type StoredRecord,
} from "../../store/mod.ts";
import { jsonFlow } from "../http/reply.ts";
import { RequestError } from "../http/problem.ts";
import { type Call, json, noContent, type Route, route } from "../http/route.ts";
import {
  byParameter,
  countParameter,
  encodingParameter,
  recordExample,
  recordSchema,
} from "../http/schemas.ts";

type CursorCall = Call<{ encoding?: Encoding }, unknown>;

const codeSchema = z.literal([0, 1, 2])
  .describe("0 found, 1 on the next key in the direction of travel, 2 off that end of the file");

/** What the routes that leave a cursor on one record have in common. */
const onOneRecord = {
  role: "reader" as const,
  query: z.strictObject(encodingParameter),
  replies: {
    200: {
      description: "Where the cursor stands",
      json: z.strictObject({ code: codeSchema, record: recordSchema.nullable() })
        .meta({ id: "Position", examples: [{ code: 0, record: recordExample }] }),
    },
  },
};

const batchSchema = z.strictObject({ code: codeSchema, records: z.array(recordSchema) })
  .meta({ id: "Batch", examples: [{ code: 0, records: [recordExample] }] });

function withCursor<Result>(
  { store, actor, param, query }: CursorCall,
  work: (pointer: RecordPointer, view: RecordView, by?: string) => Result,
): Promise<Result> {
  const cursor = store.cursors.get(actor, param("id"));
  return store.transact(actor, (transaction) => {
    const { definition } = transaction.file(cursor.file.name);
    return work(cursor.pointer, new RecordView(definition, query.encoding), cursor.by?.name);
  }, cursor);
}

/** `move` gives the thesis's code, or whether there is a record. */
function position(
  call: CursorCall,
  move: (pointer: RecordPointer, view: RecordView, by?: string) => number | boolean,
): Promise<Response> {
  return withCursor(call, (pointer, view, by) => {
    const outcome = move(pointer, view, by);
    const code = typeof outcome === "number" ? outcome : outcome ? SUCCESS : BEYOND_END;
    return json({ code, record: code === BEYOND_END ? null : view.showRecord(pointer.read()) });
  });
}

type Step = "next" | "previous";

/** Records as they are stored, which take far less memory than their JSON can. */
interface Batch {
  view: RecordView;
  records: StoredRecord[];
  sizeBytes: number;
  /** Whether the cursor has run off the file. */
  ended: boolean;
}

function readBatch(call: CursorCall, step: Step, count: number, maxBytes: number): Promise<Batch> {
  return withCursor(call, (pointer, view) => {
    const records: StoredRecord[] = [];
    let sizeBytes = 0;
    while (records.length < count && sizeBytes < maxBytes) {
      if (!pointer[step]()) return { view, records, sizeBytes, ended: true };
      const record = pointer.read();
      records.push(record);
      sizeBytes += record.key.length + record.data.length;
    }
    return { view, records, sizeBytes, ended: false };
  });
}

/** The records beyond the first batch are read when the client has taken those before them. */
async function* batchPieces(
  call: Call<{ count: number; encoding?: Encoding }, unknown>,
  step: Step,
  batch: Batch,
): AsyncGenerator<string> {
  yield '{"records":[';
  for (let shown = 0;;) {
    const { view, records, sizeBytes, ended } = batch;
    for (const record of records) {
      yield (shown++ > 0 ? "," : "") + view.recordText(record);
    }
    if (ended || shown === call.query.count) break;
    batch = await readBatch(call, step, call.query.count - shown, sizeBytes);
  }
  yield `],"code":${batch.ended ? BEYOND_END : SUCCESS}}`;
}

function travel(step: Step, summary: string): Route {
  return route({
    id: `${step}Records`,
    method: "POST",
    path: `/v1/cursors/{id}/${step}`,
    summary,
    description: "The code is 2 if the file ended before `count` records were read.",
    role: "reader",
    query: z.strictObject({
      count: countParameter(MAX_PAGE_RECORDS).default(1),
      ...encodingParameter,
    }),
    replies: { 200: { description: "The records, in the order of travel", json: batchSchema } },
    async handle(call) {
      const first = await readBatch(call, step, call.query.count, call.share.pageBytes());
      return jsonFlow(batchPieces(call, step, first), first.sizeBytes);
    },
  });
}

export const cursorRoutes: Route[] = [
  route({
    id: "openCursor",
    method: "POST",
    path: "/v1/files/{name}/cursors",
    summary: "Open a cursor, before the first record",
    description:
      "With `by`, in the body or the query, it travels in the order of that alternate key.",
    role: "reader",
    query: z.strictObject(byParameter),
    body: z.strictObject(byParameter).meta({ examples: [{}] }),
    replies: {
      201: {
        description: "Only its user can use it",
        json: z.strictObject({ id: z.string() }).meta({
          examples: [{ id: "3q2-7wAAAACrze8SNFZ4kA" }],
        }),
        headers: { Location: "The cursor's URL" },
      },
    },
    problems: ["too-many-cursors", "invalid-key"],
    async handle({ store, actor, param, query, body }) {
      if (query.by !== undefined && body.by !== undefined) {
        throw new RequestError(
          "invalid-parameter",
          "Give `by` in the body or in the query, not in both.",
        );
      }
      // This reports an image that cannot be opened, with its file's name.
      await store.transact(actor, (transaction) => openImages(transaction.file(param("name"))));
      const { id } = store.cursors.open(
        actor,
        store.file(actor, param("name")),
        body.by ?? query.by,
      );
      return json({ id }, 201, { location: `/v1/cursors/${id}` });
    },
  }),
  route({
    id: "readCursor",
    method: "GET",
    path: "/v1/cursors/{id}",
    summary: "Read the cursor's record (KREAD)",
    ...onOneRecord,
    handle: (call) => position(call, (pointer) => pointer.locate()),
  }),
  route({
    id: "pointCursor",
    method: "POST",
    path: "/v1/cursors/{id}/point",
    summary: "Go to a key, or the nearest one (KPOINT)",
    ...onOneRecord,
    body: z.strictObject({
      key: z.string().min(1).describe("A value of the cursor's alternate key, if it has one"),
      match: z.enum(["ge", "gt", "le", "lt"]).default("ge"),
      encoding: encodingSchema.optional(),
    }).meta({ examples: [{ key: "B", match: "ge" }] }),
    problems: ["invalid-key", "invalid-encoding"],
    handle(call) {
      const { key, match, encoding } = call.body;
      return position(
        call,
        (pointer, view, by) => pointer.seek(keyParserOf(view, by).parseKey(key, encoding), match),
      );
    },
  }),
  route({
    id: "resetCursor",
    method: "POST",
    path: "/v1/cursors/{id}/reset",
    summary: "Go to the first record (KRESET)",
    ...onOneRecord,
    handle: (call) => position(call, (pointer) => pointer.first()),
  }),
  route({
    id: "advanceCursor",
    method: "POST",
    path: "/v1/cursors/{id}/advance",
    summary: "Go to the next record (KPOINTN)",
    ...onOneRecord,
    handle: (call) => position(call, (pointer) => pointer.next()),
  }),
  travel("next", "Read the following records (KREADN)"),
  travel("previous", "Read the preceding records"),
  route({
    id: "closeCursor",
    method: "DELETE",
    path: "/v1/cursors/{id}",
    summary: "Close a cursor",
    role: "reader",
    replies: { 204: { description: "The cursor is closed" } },
    handle({ store, actor, param }) {
      const cursor = store.cursors.get(actor, param("id"));
      store.cursors.closeWhere((other) => other === cursor);
      return noContent();
    },
  }),
];
