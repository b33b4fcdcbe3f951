import { z } from "zod";
import {
  type AlternateKey,
  alternateKeyOf,
  type Encoding,
  etagOf,
  type KeyedFile,
  keyParserOf,
  recordInputSchema,
  type RecordJson,
  RecordView,
  scanRange,
  type StoredRecord,
  StoreError,
  type Transaction,
} from "../../store/mod.ts";
import { conditionsOf, filePrecondition, notModified, precondition } from "../http/conditions.ts";
import { nextSchema, pageParameters, PageText, parsePageToken } from "../http/paging.ts";
import { RequestError } from "../http/problem.ts";
import { jsonText } from "../http/reply.ts";
import { type Call, json, noContent, type Route, route } from "../http/route.ts";
import {
  byParameter,
  encodingParameter,
  flagParameter,
  recordExample,
  recordSchema,
} from "../http/schemas.ts";

const oneRecordQuery = z.strictObject({
  ...encodingParameter,
  cursor: z.string().optional().describe(
    "A cursor of this file, to be left where the thesis leaves the pointer",
  ),
});
const recordBody = recordInputSchema.meta({
  id: "RecordInput",
  examples: [{ key: "ADAMS", data: "37" }],
});
const theRecord = {
  description: "The record",
  json: recordSchema,
  headers: { ETag: "For If-Match" },
};
const IF_MATCH = { "If-Match": "`*` if the record must exist, or the ETag that it must have" };

interface Target {
  transaction: Transaction;
  file: KeyedFile;
  view: RecordView;
  /** Where the cursor, if any, is to be left. The work sets it as soon as it knows. */
  key?: Uint8Array;
  /** Present while `key` is a value of this alternate key, and not yet a record's own key. */
  by?: AlternateKey;
}

/** Runs the work on one record as a transaction, and moves the call's cursor with it. */
function onRecord<Result>(
  { store, actor, param, query, request }: Call<{ encoding?: Encoding; cursor?: string }, unknown>,
  showsRecord: boolean,
  work: (target: Target) => Result,
): Promise<Result> {
  const cursor = query.cursor === undefined ? undefined : store.cursors.get(actor, query.cursor);
  const moved = cursor && request.method !== "HEAD" ? cursor : undefined;
  return store.transact(actor, (transaction) => {
    const file = transaction.file(param("name"));
    if (cursor && cursor.file !== file) {
      throw new RequestError(
        "invalid-parameter",
        `The cursor belongs to ${cursor.file.name}, not to ${file.name}.`,
      );
    }
    const target: Target = {
      transaction,
      file,
      view: new RecordView(file.definition, query.encoding),
    };
    try {
      const result = work(target);
      if (showsRecord) moved?.leaveOn(target.key!);
      else moved?.leaveNear(target.key!, target.by);
      return result;
    } catch (error) {
      const { ksamCode, alternateKey } = error instanceof StoreError ? error.facts : {};
      if (ksamCode && !alternateKey) moved?.leaveNear(target.key!, target.by);
      throw error;
    }
  }, cursor);
}

/** The same for the record that the path names. */
function onNamedRecord(
  call: Parameters<typeof onRecord>[0],
  showsRecord: boolean,
  work: (target: Target & { key: Uint8Array }) => Response,
): Promise<Response> {
  return onRecord(call, showsRecord, (target) => {
    target.key = target.view.parseKey(call.param("key"));
    return work(target as Target & { key: Uint8Array });
  });
}

/** Finds the record that a read names, by its own key or by a value of an alternate one. */
function findRecord(target: Target, text: string, by: string | undefined): StoredRecord {
  const { transaction, file, view } = target;
  if (by === undefined) return transaction.get(file, target.key = view.parseKey(text));
  target.by = alternateKeyOf(file.definition, by);
  const record = transaction.getBy(file, by, target.key = target.by.parse(text, view.encoding));
  target.key = record.key;
  return record;
}

function recordReply(
  record: RecordJson,
  status: number,
  headers?: Record<string, string>,
): Response {
  return json(record, status, { etag: record.etag!, ...headers });
}

type ReplyParts = Parameters<typeof recordReply>;

/** The reply to a write, which a repetition of the request gets again. */
function writeReply({ actor }: Call<unknown, unknown>, ...parts: ReplyParts): Response {
  actor.attempt?.remember(parts);
  return recordReply(...parts);
}

const replay = (_: unknown, parts: ReplyParts): Response => recordReply(...parts);

export const recordRoutes: Route[] = [
  route({
    id: "listRecords",
    method: "GET",
    path: "/v1/files/{name}/records",
    summary: "List records in the order of a key",
    description: "`from` and `to` are inclusive, and follow the direction of travel.",
    role: "reader",
    query: z.strictObject({
      ...byParameter,
      from: z.string().optional(),
      to: z.string().optional(),
      prefix: z.string().optional(),
      reverse: flagParameter,
      keysOnly: flagParameter,
      ...pageParameters,
      ...encodingParameter,
    }),
    replies: {
      200: {
        description: "A page of records",
        json: z.strictObject({ records: z.array(recordSchema), next: nextSchema })
          .meta({ examples: [{ records: [recordExample], next: null }] }),
      },
    },
    problems: ["invalid-key", "invalid-encoding"],
    handle: ({ store, actor, param, query, share }) =>
      store.transact(actor, (transaction) => {
        const file = transaction.file(param("name"));
        const view = new RecordView(file.definition, query.encoding);
        const keys = keyParserOf(view, query.by);
        const [from, to] = [query.from, query.to].map((text) =>
          text ? keys.parseKey(text) : undefined
        );
        const prefix = query.prefix ? keys.parsePrefix(query.prefix) : undefined;
        const range = {
          from,
          to,
          prefix,
          after: parsePageToken(query.page),
          reverse: query.reverse,
        };
        const page = new PageText(query.limit, share.pageBytes());
        let last!: Uint8Array;
        for (const pointer of scanRange(file.content.recordsBy(query.by), range)) {
          const position = pointer.position();
          const added = page.add(() =>
            query.keysOnly
              ? JSON.stringify(view.show(pointer.key()))
              : view.recordText(pointer.read())
          );
          if (!added) return page.reply("records", last);
          last = position;
        }
        return page.reply("records");
      }),
  }),
  route({
    id: "insertRecord",
    method: "POST",
    path: "/v1/files/{name}/records",
    summary: "Insert a record (KINSERT)",
    role: "writer",
    query: oneRecordQuery,
    body: recordBody,
    ownConditions: true,
    replies: {
      201: { ...theRecord, headers: { ...theRecord.headers, Location: "The record's URL" } },
    },
    problems: ["invalid-record", "invalid-key", "invalid-encoding", "duplicate-key", "file-full"],
    handle: (call) =>
      onRecord(call, true, (target) => {
        const { transaction, file, view } = target;
        filePrecondition(call.request)?.(file);
        const { record } = transaction.write(
          "insert",
          file,
          view.parseRecord(call.body),
          (current) => {
            target.key = current?.key;
          },
        );
        target.key = record.key;
        const { key, encoding = view.encoding } = view.show(record.key);
        const search = encoding === "text" ? "" : `?encoding=${encoding}`;
        const location = `/v1/files/${file.name}/records/${encodeURIComponent(key)}${search}`;
        return writeReply(call, view.showRecord(record), 201, { location });
      }),
    replay,
  }),
  route({
    id: "getRecord",
    method: "GET",
    path: "/v1/files/{name}/records/{key}",
    summary: "Read a record by key (KREADK)",
    description:
      "With `by`, the key is a value of that alternate key, and the first record that has it is read.",
    role: "reader",
    query: oneRecordQuery.extend(byParameter),
    headers: { ...IF_MATCH, "If-None-Match": "An ETag that the caller already has" },
    ownConditions: true,
    replies: { 200: theRecord, 304: { description: "The record still has that ETag" } },
    problems: ["invalid-key", "invalid-encoding", "record-not-found", "precondition-failed"],
    handle: (call) =>
      onRecord(call, true, (target) => {
        const record = findRecord(target, call.param("key"), call.query.by);
        const tag = { etag: etagOf(record) };
        return notModified(conditionsOf(call.request), tag, "record") ??
          jsonText(target.view.recordText(record, tag.etag), 200, tag);
      }),
  }),
  route({
    id: "putRecord",
    method: "PUT",
    path: "/v1/files/{name}/records/{key}",
    summary: "Insert or rewrite a record",
    description:
      "`If-Match: *` makes it KRWRITE, an ETag a compare-and-swap, `If-None-Match: *` an insert.",
    role: "writer",
    query: oneRecordQuery,
    headers: { ...IF_MATCH, "If-None-Match": "`*` if the record must not exist" },
    ownConditions: true,
    body: recordBody,
    replies: {
      200: { ...theRecord, description: "Rewritten" },
      201: { ...theRecord, description: "Inserted" },
    },
    problems: [
      "invalid-record",
      "invalid-key",
      "invalid-encoding",
      "duplicate-key",
      "precondition-failed",
      "file-full",
    ],
    handle: (call) =>
      onNamedRecord(call, true, ({ transaction, file, view, key }) => {
        const input = view.parseRecord(call.body, { key, find: () => transaction.find(file, key) });
        const check = precondition(conditionsOf(call.request), () => file.records.absenceCode(key));
        const { record, created } = transaction.write("put", file, input, check);
        return writeReply(call, view.showRecord(record), created ? 201 : 200);
      }),
    replay,
  }),
  route({
    id: "patchRecord",
    method: "PATCH",
    path: "/v1/files/{name}/records/{key}",
    summary: "Change some fields of a record",
    description: "For copybook files. Every other byte stays as it is.",
    role: "writer",
    query: oneRecordQuery,
    headers: IF_MATCH,
    ownConditions: true,
    body: recordInputSchema.required({ fields: true }).meta({
      examples: [{ fields: { BALANCE: "-919.00" } }],
    }),
    replies: { 200: theRecord },
    problems: [
      "invalid-record",
      "invalid-key",
      "record-not-found",
      "duplicate-key",
      "precondition-failed",
      "file-full",
    ],
    handle: (call) =>
      onNamedRecord(call, true, ({ transaction, file, view, key }) => {
        const stored = transaction.get(file, key, precondition(conditionsOf(call.request)));
        const input = view.parseRecord(call.body, { key, find: () => stored });
        const { record } = transaction.write("rewrite", file, input);
        return writeReply(call, view.showRecord(record), 200);
      }),
    replay,
  }),
  route({
    id: "deleteRecord",
    method: "DELETE",
    path: "/v1/files/{name}/records/{key}",
    summary: "Delete a record (KDELETE)",
    role: "writer",
    query: oneRecordQuery,
    headers: IF_MATCH,
    ownConditions: true,
    replies: { 204: { description: "The record is gone" } },
    problems: ["invalid-key", "invalid-encoding", "record-not-found", "precondition-failed"],
    handle: (call) =>
      onNamedRecord(call, false, ({ transaction, file, key }) => {
        transaction.delete(file, key, precondition(conditionsOf(call.request)));
        call.actor.attempt?.remember(null);
        return noContent();
      }),
    replay: noContent,
  }),
];
