/** The tree, block by block. */
import { z } from "zod";
import {
  Block,
  dataAt,
  freeSpaceCount,
  getWord,
  indexRecords,
  keyAt,
  mapBlock,
  MAX_BLOCKS,
  NEXT_FREE_AT,
  ROOT,
  rootPrefix,
} from "../../ksam/mod.ts";
import { mapBlocks, readBlock, RecordView } from "../../store/mod.ts";
import { nextSchema, pageParameters, pageReply } from "../http/paging.ts";
import { json, type Route, route } from "../http/route.ts";
import { countParameter, encodingParameter, imageParameters } from "../http/schemas.ts";
import { validate } from "../http/validate.ts";

const RAW = "application/octet-stream";
const kindSchema = z.enum(["root", "index", "data", "free"]);
const numberSchema = z.object({ n: z.string().regex(/^\d{1,9}$/, "must be a block number") });

const blockSchema = z.strictObject({
  number: z.int(),
  kind: kindSchema,
  freeSpaceCount: z.int().describe("The block's first word: negative in the root and index blocks"),
  blockSize: z.int().optional(),
  freeChain: z.int().optional().describe(
    "In the root, the first free block; in a free block, the next",
  ),
  end: z.int().optional(),
  freePercent: z.int().optional(),
  records: z.array(z.strictObject({
    offset: z.int(),
    key: z.string().nullable().describe("In full; null for the high value"),
    data: z.string().optional(),
    encoding: z.literal("base64").optional(),
    son: z.int().optional(),
    displacement: z.int().optional(),
  })).describe("As stored: compressed, and a long record as its base and trailers"),
}).meta({
  id: "Block",
  examples: [{
    number: 1,
    kind: "data",
    freeSpaceCount: 8181,
    records: [{ offset: 2, key: "ADAMS", data: "37" }],
  }],
});

function decodeBlock(
  number: number,
  bytes: Uint8Array,
  view: RecordView,
): z.infer<typeof blockSchema> {
  const head = { number, freeSpaceCount: freeSpaceCount(bytes) };
  if (head.freeSpaceCount === 0) {
    return { ...head, kind: "free", freeChain: getWord(bytes, NEXT_FREE_AT), records: [] };
  }
  const block = new Block(number, bytes);
  mapBlock(block);
  const offsets = block.starts();
  if (head.freeSpaceCount > 0) {
    const records = offsets.map((offset) => ({
      offset,
      ...view.show(keyAt(bytes, offset), dataAt(bytes, offset)),
    }));
    return { ...head, kind: "data", records };
  }
  const records = indexRecords(block).map(({ key, son }, slot) => {
    const offset = offsets[slot]!;
    return { offset, ...(key ? view.show(key) : { key }), son, displacement: bytes[offset + 1] };
  });
  return number === ROOT
    ? { ...head, kind: "root", ...rootPrefix(bytes), records }
    : { ...head, kind: "index", records };
}

export const blockRoutes: Route[] = [
  route({
    id: "listBlocks",
    method: "GET",
    path: "/v1/files/{name}/blocks",
    summary: "Map the tree and the free chain",
    role: "reader",
    query: z.strictObject({
      ...imageParameters,
      limit: countParameter(MAX_BLOCKS).optional().describe("The whole map unless given"),
      page: pageParameters.page,
    }),
    replies: {
      200: {
        description: "The blocks, by number",
        json: z.strictObject({
          blocks: z.array(z.strictObject({
            number: z.int(),
            kind: kindSchema,
            father: z.int().optional(),
            depth: z.int().optional(),
            order: z.int().describe(
              "Its place in a walk of the tree in key order, then of the free chain",
            ),
            records: z.int(),
            freeBytes: z.int(),
          })),
          next: nextSchema,
        }).meta({
          examples: [{
            blocks: [{ number: 0, kind: "root", depth: 0, order: 0, records: 1, freeBytes: 8182 }],
            next: null,
          }],
        }),
      },
    },
    problems: ["invalid-key", "several-volumes"],
    async handle(call) {
      const map = await mapBlocks(call.store, call.actor, call.param("name"), call.query);
      const blocks = map.map((block, order) => ({ ...block, order }));
      return pageReply(call, "blocks", blocks, ({ number }) => String(number).padStart(5, "0"));
    },
  }),
  route({
    id: "getBlock",
    method: "GET",
    path: "/v1/files/{name}/blocks/{n}",
    summary: "Read one block",
    description: `It comes decoded, or raw with \`Accept: ${RAW}\`.`,
    role: "reader",
    query: z.strictObject({ ...imageParameters, ...encodingParameter }),
    replies: { 200: { description: "The block", json: blockSchema, raw: [RAW] } },
    problems: ["block-not-found", "invalid-key", "several-volumes"],
    handle({ store, actor, param, query, request }) {
      const number = Number(validate(numberSchema, { n: param("n") }, "path parameter").n);
      return store.transact(actor, (transaction) => {
        const file = transaction.file(param("name"));
        const bytes = readBlock(file, query, number);
        if (request.headers.get("accept")?.includes(RAW)) {
          return new Response(bytes, {
            headers: { "content-type": RAW, vary: "accept" },
          });
        }
        // Keys show as stored, so a record number stays four bytes.
        const view = new RecordView(
          { ...file.definition, key: undefined, copybook: undefined },
          query.encoding,
        );
        return json(decodeBlock(number, bytes, view), 200, { vary: "accept" });
      });
    },
  }),
];
