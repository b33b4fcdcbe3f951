/** Letting the oldest entries of the audit trail go. */
import { lte, sql } from "drizzle-orm";
import type { Mirror } from "./mirror.ts";
import { audit, state } from "./schema.ts";

const FORGET_AT_ONCE = 20_000;

/** Removes some of the entries from before the cutoff, and tells whether there were any. */
export async function forget(mirror: Mirror, cutoffMs: number): Promise<boolean> {
  const { orm } = mirror.database;
  const [[lastOld] = []] = await mirror.database.values<[number | null]>(sql`
    WITH oldest AS (SELECT seq, time_ms FROM ${audit} ORDER BY seq LIMIT ${FORGET_AT_ONCE})
    SELECT max(seq) FROM oldest
    WHERE seq < coalesce((SELECT min(seq) FROM oldest WHERE time_ms >= ${cutoffMs}), 9e18)`);
  if (!lastOld) return false;
  mirror.state.forgottenSeq = lastOld;
  mirror.database.write([
    orm.delete(audit).where(lte(audit.seq, lastOld)),
    orm.update(state).set(mirror.state),
  ]);
  return true;
}
