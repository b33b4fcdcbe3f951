import { Buffer } from "node:buffer";
import { z } from "zod";
import { NOT_FOUND } from "../../ksam/mod.ts";
import {
  type Encoding,
  encodingSchema,
  explainOrThrow,
  MAX_TRANSACTION_OPERATIONS,
  MIB,
  recordInputSchema,
  RecordView,
  type StoredRecord,
  StoreError,
  type Transaction,
} from "../../store/mod.ts";
import { precondition } from "../http/conditions.ts";
import { RequestError } from "../http/problem.ts";
import { jsonFlow, jsonText } from "../http/reply.ts";
import { type Route, route } from "../http/route.ts";
import { encodingParameter, recordExample, recordSchema } from "../http/schemas.ts";

/** The journal keeps the reply of a transaction that has an Idempotency-Key. */
const MAX_KEPT_REPLY_BYTES = 16 * MIB;

const common = {
  file: z.string(),
  ifMatch: z.string().optional().describe(
    "`*` if the record must exist, or the ETag that it must have",
  ),
};

const operationSchema = z.discriminatedUnion("op", [
  recordInputSchema.extend({ op: z.enum(["insert", "rewrite", "put"]), ...common }),
  z.strictObject({
    op: z.enum(["delete", "check"]),
    key: z.string(),
    encoding: encodingSchema.optional(),
    ...common,
  }),
], "must be insert, rewrite, put, delete or check");

const resultSchema = recordSchema.extend({
  status: z.int().describe("What the operation would have got on its own: 200, 201 or 204"),
});

type Operation = z.infer<typeof operationSchema>;

function isWrite(
  operation: Operation,
): operation is Exclude<Operation, { op: "delete" | "check" }> {
  return operation.op !== "delete" && operation.op !== "check";
}

/** An operation's result, whose JSON is made only when the client is ready for it. */
interface Result {
  status: number;
  view: RecordView;
  record: StoredRecord | Pick<StoredRecord, "key">;
}

function perform(
  transaction: Transaction,
  operation: Operation,
  encoding: Encoding | undefined,
): Result {
  const file = transaction.file(operation.file);
  const view = new RecordView(file.definition, encoding);
  if (isWrite(operation)) {
    const input = view.parseRecord(operation, { find: (key) => transaction.find(file, key) });
    const absenceCode = (): number => input.key ? file.records.absenceCode(input.key) : NOT_FOUND;
    const { record, created } = transaction.write(
      operation.op,
      file,
      input,
      precondition(operation, absenceCode),
    );
    return { status: created ? 201 : 200, view, record };
  }
  const key = view.parseKey(operation.key, operation.encoding);
  if (operation.op === "check") {
    return { status: 200, view, record: transaction.get(file, key, precondition(operation)) };
  }
  transaction.delete(file, key, precondition(operation));
  return { status: 204, view, record: { key } };
}

function* resultPieces(results: Result[]): Generator<string> {
  yield '{"results":[';
  for (const [i, { status, view, record }] of results.entries()) {
    const shown = "data" in record ? view.showRecord(record) : view.show(record.key);
    yield (i > 0 ? "," : "") + JSON.stringify({ status, ...shown });
  }
  yield "]}";
}

function keptReply(results: Result[], hold: (bytes: number) => void): string {
  let text = "";
  let sizeBytes = 0;
  for (const piece of resultPieces(results)) {
    if ((sizeBytes += Buffer.byteLength(piece)) > MAX_KEPT_REPLY_BYTES) {
      throw new RequestError(
        "body-too-large",
        `With an Idempotency-Key the reply may have ${MAX_KEPT_REPLY_BYTES} bytes, and this one ` +
          "has more. Nothing was changed. Send fewer operations.",
      );
    }
    hold(sizeBytes);
    text += piece;
  }
  return text;
}

export const transactionRoutes: Route[] = [
  route({
    id: "transact",
    method: "POST",
    path: "/v1/transactions",
    summary: "Change several records, in any files, all or none",
    description:
      "Each operation sees those before it. `check` only needs its record to exist and to " +
      "match `ifMatch`; the others need the role writer. A problem names its operation's index.",
    role: "reader",
    query: z.strictObject(encodingParameter),
    body: z.strictObject({ operations: z.array(operationSchema).max(MAX_TRANSACTION_OPERATIONS) })
      .meta({
        examples: [{
          operations: [
            { op: "put", file: "people", key: "ADAMS", data: "37" },
            { op: "delete", file: "applicants", key: "ADAMS" },
          ],
        }],
      }),
    replies: {
      200: {
        description: "One result for each operation",
        json: z.strictObject({ results: z.array(resultSchema) })
          .meta({
            examples: [{
              results: [{ status: 201, ...recordExample }, { status: 204, key: "ADAMS" }],
            }],
          }),
      },
    },
    problems: [
      "invalid-record",
      "forbidden",
      "file-not-found",
      "record-not-found",
      "duplicate-key",
      "precondition-failed",
      "file-full",
      "disk-full",
    ],
    async handle({ store, actor, query, body, share }) {
      let heldBytes = 0;
      const results = await store.transact(actor, (transaction) => {
        heldBytes = 0;
        const results = body.operations.map((operation, index) => {
          try {
            const result = perform(transaction, operation, query.encoding);
            // A short request can name 32 MB of records, and after the commit it cannot be refused.
            const { record } = result;
            const data = "data" in record ? record.data : transaction.changes.at(-1)?.before;
            share.require(heldBytes += record.key.length + (data?.length ?? 0));
            return result;
          } catch (cause) {
            const error = explainOrThrow(cause, transaction.files.at(-1)?.name);
            throw new StoreError(error.code, error.message, { ...error.facts, operation: index });
          }
        });
        // The text is in memory as itself, and again in the journal's frame.
        actor.attempt?.remember(
          keptReply(results, (bytes) => share.require(heldBytes + 2 * bytes)),
        );
        return results;
      });
      return jsonFlow(resultPieces(results), heldBytes);
    },
    replay: (_, text: string) => jsonText(text),
  }),
];
