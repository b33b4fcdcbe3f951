/** Reading the audit trail. */
import { Buffer } from "node:buffer";
import { and, asc, desc, eq, gt, gte, inArray, lt, lte, or, type SQL, sql } from "drizzle-orm";
import { withoutPadding } from "../../ksam/mod.ts";
import {
  canSee,
  completeDefinition,
  type Definition,
  RecordView,
  type Rule,
  StoreError,
  type User,
} from "../../store/mod.ts";
import type { AuditEntry, AuditPage, AuditQuery } from "../base/requests.ts";
import { visibleRules } from "../base/rules.ts";
import type { Mirror } from "../mirror/mirror.ts";
import { audit } from "../mirror/schema.ts";
import { allOf, inList, inSpans } from "./conditions.ts";
import { PageBuilder, type Reading } from "./reading.ts";

/** Looking at this many entries takes about a millisecond. */
const FEW_ENTRIES = 2000;
/**
 * The definition used for the entries of a file whose own was lost with a damaged stretch of the
 * journal.
 */
const UNKNOWN_FILE = completeDefinition({ name: "unknown" });

type AuditRow = [
  seq: number,
  timeMs: number,
  user: string,
  via: string,
  origin: string | null,
  op: string,
  file: string | null,
  fileId: number | null,
  key: Uint8Array | null,
  keyLength: number | null,
  before: Uint8Array | null,
  after: Uint8Array | null,
  details: string | null,
];

/** Whether the search is sure to be short: it has few entries to look at, or takes all it sees. */
export function isSmallAudit({ state }: Mirror, query: AuditQuery): boolean {
  const { key, user, via, op, sinceMs, untilMs, viewer, afterSeq = 0, reverse } = query;
  const fromSeq = Math.max(state.forgottenSeq, reverse ? 0 : afterSeq);
  return state.seq - fromSeq <= FEW_ENTRIES ||
    [key, user, via, op, sinceMs, untilMs, viewer.files].every((filter) => filter === undefined);
}

export async function readAudit(
  reading: Reading,
  mirror: Mirror,
  query: AuditQuery,
): Promise<AuditPage> {
  const { file, user, via, op, sinceMs, untilMs, afterSeq, reverse, limit, viewer } = query;
  const { seq, forgottenSeq } = mirror.state;
  if (query.gapless && afterSeq !== undefined && afterSeq < forgottenSeq) {
    throw new StoreError(
      "history-gone",
      `The changes after ${afterSeq} are no longer all kept; the oldest is ${forgottenSeq + 1}.`,
    );
  }
  const given = <Value>(value: Value | undefined, make: (value: Value) => SQL): SQL | undefined =>
    value === undefined ? undefined : make(value);
  const seqOf = query.key === undefined ? sql`${audit.seq}` : sql`+${audit.seq}`;
  // Ordering by span first changes nothing, and is the order that the key index has.
  const order = query.key === undefined ? [audit.seq] : [audit.span, audit.seq];
  const where = allOf([
    given(afterSeq, (after) => (reverse ? lt : gt)(seqOf, after)),
    given(query.key, (key) => hasKey(mirror, key, query)),
    // The plus sign keeps SQLite to the key's index, which is by far the narrower.
    given(
      file,
      (name) => query.key === undefined ? eq(audit.file, name) : sql`+${audit.file} = ${name}`,
    ),
    given(user, (name) => eq(audit.user, name)),
    given(via, (name) => eq(audit.via, name)),
    given(op, (name) => eq(audit.op, name)),
    given(sinceMs, (ms) => gte(audit.timeMs, ms)),
    given(untilMs, (ms) => lte(audit.timeMs, ms)),
    given(
      viewer.files,
      (patterns) => or(sql`0`, ...patterns.map((pattern) => sql`+${audit.file} GLOB ${pattern}`))!,
    ),
  ]);
  const rows = await reading.values<AuditRow>(sql`
    SELECT seq, time_ms, user, via, origin, op, file, file_id, key, key_length, before, after, details
    FROM ${audit} WHERE ${where}
    ORDER BY ${sql.join(order.map(reverse ? desc : asc), sql`, `)} LIMIT ${limit + 1}`);

  const page = new PageBuilder<AuditEntry>(reading, query.maxBytes);
  await page.fill(rows.slice(0, limit), (row) => entryOf(mirror, row, query));
  return { entries: page.items, more: rows.length > page.items.length, seq };
}

function entryOf(mirror: Mirror, row: AuditRow, { viewer, encoding }: AuditQuery): AuditEntry {
  const [seq, timeMs, user, via, origin, op, file, fileId, unpadded, keyLength, ...rest] = row;
  const [before, after, details] = rest;
  const view = new RecordView(definitionAt(mirror, fileId, seq), encoding);
  const key = keyLength && Buffer.concat([unpadded ?? Buffer.of()], keyLength);
  const record = (data: Uint8Array | null): AuditEntry["before"] =>
    key && data ? view.showRecord({ key, data }) : null;
  return {
    seq,
    time: new Date(timeMs).toISOString(),
    user,
    via,
    origin: origin ?? undefined,
    op,
    file,
    ...key ? view.show(key) : { key: null },
    before: record(before),
    after: record(after),
    details: details ? visibleDetails(viewer, op, JSON.parse(details)) : undefined,
  };
}

/** An entry of one file can name another, which the viewer may have no right to know of. */
function visibleDetails(
  user: User,
  op: string,
  details: Record<string, unknown>,
): Record<string, unknown> {
  if (op === "set-rules") return { rules: visibleRules({ user }, details.rules as Rule[]) };
  if (op === "rename" && !canSee({ user }, details.to as string)) return { from: details.from };
  return details;
}

/**
 * The condition that an entry has this key. The same text is other bytes in each code page and key
 * layout, so it is parsed for every file.
 */
function hasKey(mirror: Mirror, text: string, { encoding, viewer }: AuditQuery): SQL {
  const idsByKey = new Map<string, number[]>();
  // Only the files that the viewer sees have a say in whether the text is refused.
  let refusal: StoreError | undefined;
  let understood = false;
  const layouts = [...mirror.files.values()].flatMap(({ id, definition, earlier }) =>
    [{ definition }, ...earlier].map((each) => ({ id, definition: each.definition }))
  );
  for (const { id, definition } of layouts) {
    const visible = canSee({ user: viewer }, definition.name);
    try {
      const key = withoutPadding(new RecordView(definition, encoding).parseKey(text));
      const hex = Buffer.from(key).toString("hex");
      idsByKey.set(hex, idsByKey.get(hex) ?? []).get(hex)!.push(id);
      understood ||= visible;
    } catch (error) {
      if (visible && error instanceof StoreError && error.code === "invalid-encoding") {
        refusal = error;
      }
    }
  }
  if (refusal && !understood) throw refusal;
  const keys = [...idsByKey.keys()].map((hex) => Buffer.from(hex, "hex"));
  const matches = [...idsByKey.values()].map((ids, i) =>
    and(sql`+${audit.key} = ${keys[i]}`, inList(audit.fileId, ids))
  );
  const { forgottenSeq, seq } = mirror.state;
  return keys.length > 0
    ? and(inSpans(forgottenSeq, seq), inArray(audit.key, keys), or(...matches))!
    : sql`0`;
}

/** An entry is shown in the layout of its time. */
function definitionAt(mirror: Mirror, fileId: number | null, seq: number): Definition {
  const file = mirror.files.get(fileId ?? 0);
  return (file?.earlier.find(({ untilSeq }) => seq < untilSeq) ?? file)?.definition ?? UNKNOWN_FILE;
}
