/** Reading the audit trail, and letting its oldest entries go. */
import { Buffer } from "node:buffer";
import { and, asc, desc, eq, gt, gte, inArray, lt, lte, or, type SQL, sql } from "drizzle-orm";
import { withoutPadding } from "../../ksam/mod.ts";
import {
  canSee,
  completeDefinition,
  type Encoding,
  RecordView,
  type Rule,
  StoreError,
  type User,
} from "../../store/mod.ts";
import type { AuditEntry, AuditQuery } from "../requests.ts";
import { visibleRules } from "../rules.ts";
import { inList } from "./conditions.ts";
import type { Mirror } from "./mirror.ts";
import { audit, inSpans, state } from "./schema.ts";

const FORGET_AT_ONCE = 20_000;
/** For the entries of a file whose definition went with a damaged stretch of the journal. */
const UNKNOWN_FILE = completeDefinition({ name: "unknown" });

export async function readAudit(
  mirror: Mirror,
  query: AuditQuery,
): Promise<{ entries: AuditEntry[]; more: boolean; seq: number }> {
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
  // By span first is the same order, and the one that the key index has.
  const order = query.key === undefined ? [audit.seq] : [audit.span, audit.seq];
  const rows = await mirror.database.orm.select().from(audit).where(and(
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
  )).orderBy(...order.map(reverse ? desc : asc)).limit(limit + 1);

  const entries = rows.slice(0, limit).map((row): AuditEntry => {
    const view = viewOf(mirror, row.fileId, query.encoding);
    const key = row.keyLength && Buffer.concat([row.key ?? Buffer.of()], row.keyLength);
    const record = (data: Uint8Array | null): AuditEntry["before"] =>
      key && data ? view.showRecord({ key, data }) : null;
    return {
      seq: row.seq,
      time: new Date(row.timeMs).toISOString(),
      user: row.user,
      via: row.via,
      origin: row.origin ?? undefined,
      op: row.op,
      file: row.file,
      ...key ? view.show(key) : { key: null },
      before: record(row.before),
      after: record(row.after),
      details: row.details ? visibleDetails(viewer, row.op, row.details) : undefined,
    };
  });
  return { entries, more: rows.length > limit, seq };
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

/** Removes some of the entries from before the cutoff, and tells whether there were any. */
export async function forget(mirror: Mirror, cutoffMs: number): Promise<boolean> {
  const { orm } = mirror.database;
  const [[lastOld] = []] = await mirror.database.values<[number | null]>(sql`
    WITH oldest AS (SELECT seq, time_ms FROM ${audit} ORDER BY seq LIMIT ${FORGET_AT_ONCE})
    SELECT max(seq) FROM oldest
    WHERE seq < coalesce((SELECT min(seq) FROM oldest WHERE time_ms >= ${cutoffMs}), 9e18)`);
  if (!lastOld) return false;
  mirror.state.forgottenSeq = lastOld;
  await mirror.database.write([
    orm.delete(audit).where(lte(audit.seq, lastOld)),
    orm.update(state).set(mirror.state),
  ]);
  return true;
}

/** The same text is other bytes in each code page and key layout. */
function hasKey(mirror: Mirror, text: string, { encoding, viewer }: AuditQuery): SQL {
  const idsByKey = new Map<string, number[]>();
  // Only the files that the viewer sees have a say in whether the text is refused.
  let refusal: StoreError | undefined;
  let understood = false;
  for (const { id, definition } of mirror.files.values()) {
    const visible = canSee({ user: viewer }, definition.name);
    try {
      const key = withoutPadding(viewOf(mirror, id, encoding).parseKey(text));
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

function viewOf(mirror: Mirror, fileId: number | null, encoding: Encoding | undefined): RecordView {
  return new RecordView(mirror.files.get(fileId ?? 0)?.definition ?? UNKNOWN_FILE, encoding);
}
