/** What the shadow can be asked, and what it answers. */
import { z } from "zod";
import {
  type Encoding,
  MAX_LISTED_VALUES,
  MIB,
  type RecordJson,
  type Rule,
  type User,
  valueSchema,
} from "../../store/mod.ts";

const MAX_CONDITIONS = 32;
const MAX_SEARCH_LENGTH = 200;
export const MAX_ORDER_FIELDS = 8;
export const MAX_SUMS = 32;
export const MAX_PAGE_GROUPS = 10_000;
/** The most JSON that a page's items take, which leaves room for the rest of a reply of 16 MiB. */
export const MAX_PAGE_BYTES = 15.5 * MIB;
/** The longest time limit that a question can be given. */
export const MAX_TIMEOUT_MS = 24 * 60 * 60_000;

const field = z.string().describe("A dotted path, or as much of it as is unique; or key or data");

const conditionSchema = z.discriminatedUnion("op", [
  z.strictObject({ field, op: z.enum(["eq", "ne"]), value: valueSchema.nullable() }),
  z.strictObject({
    field,
    op: z.enum(["lt", "le", "gt", "ge", "prefix", "contains"]),
    value: valueSchema,
  }),
  z.strictObject({
    field,
    op: z.literal("in"),
    value: z.array(valueSchema).max(MAX_LISTED_VALUES),
  }),
  z.strictObject({
    field,
    op: z.literal("null"),
    value: z.boolean().nullish().describe("False for the records that have a value"),
  }),
], "must have the op eq, ne, lt, le, gt, ge, prefix, contains, in or null");

export const whereSchema = z.array(conditionSchema).max(MAX_CONDITIONS).default([])
  .describe("A record must meet all of these");

export const searchSchema = z.string().max(MAX_SEARCH_LENGTH).optional().describe(
  "Words, or phrases in double quotes. Each must be part of the key or of a text field, in any " +
    "case, or be the value of a number field",
);

const orderSchema = z.union([
  z.string().describe("A field; with - before it, descending"),
  z.strictObject({ field, direction: z.enum(["asc", "desc"]).optional() }),
]);

export const orderBySchema = z.union(
  [orderSchema, z.array(orderSchema).max(MAX_ORDER_FIELDS)],
  'must be "FIELD", "-FIELD", {"field", "direction": "asc" or "desc"}, or a list of ' +
    `up to ${MAX_ORDER_FIELDS} of those`,
);

export type Condition = z.infer<typeof conditionSchema>;

export interface Paged {
  limit: number;
  /** The `last` of the page before. */
  after?: Uint8Array;
  encoding?: Encoding;
  /** The page ends before its items' JSON passes this size. It has at least one item. */
  maxBytes?: number;
  /** The question is dropped, and refused, if it has no answer after this long. */
  timeoutMs?: number;
}

/** The file that a question is about. */
export interface AskedFile {
  id: number;
  /** The most that its keys and data can take, which bounds the question's work. */
  sizeBytes: number;
}

export interface Page<Item> {
  items: Item[];
  /** Where the next page starts. It is present if there may be more items. */
  last?: Uint8Array;
}

export interface Query extends Paged {
  where: Condition[];
  search?: string;
  orderBy?: z.infer<typeof orderBySchema>;
  explain?: boolean;
}

export interface Totals extends Paged {
  where: Condition[];
  search?: string;
  groupBy: string[];
  sum: string[];
}

export interface ViolationsQuery extends Paged {
  rules: Rule[];
  /** The id of each file that the rules refer to, by name, unless there is no such file. */
  fileIds: Map<string, number>;
}

export interface Group {
  by: Record<string, string | number | null>;
  count: number;
  sums: Record<string, string>;
  /** Present if a key or data in `by` is not valid text. */
  encoding?: "base64";
}

export interface Violation extends Pick<RecordJson, "key" | "encoding"> {
  field: string;
  kind: string;
  detail: string;
}

export interface AuditFilter {
  file?: string;
  key?: string;
  user?: string;
  via?: string;
  op?: string;
  sinceMs?: number;
  untilMs?: number;
  encoding?: Encoding;
}

export interface AuditQuery extends AuditFilter, Pick<Paged, "limit" | "maxBytes" | "timeoutMs"> {
  viewer: User;
  reverse?: boolean;
  afterSeq?: number;
  /** If true, a request to start after entries that are no longer kept is refused. */
  gapless?: boolean;
}

export interface AuditEntry extends Pick<RecordJson, "encoding"> {
  seq: number;
  time: string;
  user: string;
  via: string;
  origin?: string;
  op: string;
  file: string | null;
  key: string | null;
  before: RecordJson | null;
  after: RecordJson | null;
  details?: Record<string, unknown>;
}

export interface AuditPage {
  entries: AuditEntry[];
  more: boolean;
  /** The number of the last change that the shadow had when it looked. */
  seq: number;
}

/** A record on which a file and its shadow disagree. */
export interface Difference extends Pick<RecordJson, "key" | "encoding"> {
  detail: string;
}
