/** What a leader does beside its requests. */
import { randomUUID } from "node:crypto";
import { ADMIN, Backup, stagingIds } from "../../store/mod.ts";
import { messageOf } from "../base/errors.ts";
import { BEAT_MS, RETRY_MS } from "../base/timing.ts";
import type { Term } from "../database/log.ts";
import { stagedParcel } from "../database/parcels.ts";
import type { Leader } from "./leader.ts";
import type { Seat } from "./seat.ts";

const SNAPSHOT_CHECK_MS = 2000;
/** After each failed snapshot the wait for the next try doubles, up to this. */
const MAX_SNAPSHOT_WAIT_MS = 10 * 60_000;

/** Runs until the seat ends. */
export async function takeSnapshots(seat: Seat, term: Term): Promise<void> {
  const { node, ended } = seat;
  for (let waitMs = SNAPSHOT_CHECK_MS; !ended.aborted; await seat.rest(waitMs)) {
    if (!await node.parcels.needsSnapshot(node.logBytes).catch(() => false)) continue;
    try {
      await takeSnapshot(seat, term);
      waitMs = SNAPSHOT_CHECK_MS;
    } catch (error) {
      if (ended.aborted) return;
      node.tell("warn", `A snapshot failed, so the shared log grows on. ${messageOf(error)}`);
      waitMs = Math.min(2 * waitMs, MAX_SNAPSHOT_WAIT_MS);
    }
  }
}

async function takeSnapshot(seat: Seat, term: Term): Promise<void> {
  const { node, node: { parcels }, store, ended } = seat;
  const unsettled = await parcels.unsettled(term);
  ended.throwIfAborted();
  // A staging that has ended has either been named by a frame before this position, or never will.
  const position = store.journalPosition;
  const staging = new Set(stagingIds(store).map((id) => stagedParcel(term, id)));
  await parcels.settle(term, unsettled.filter((parcel) => !staging.has(parcel)), position);

  const parcel = `snapshot/${randomUUID()}`;
  const backup = await Backup.take(store, { user: ADMIN, via: "cluster" }, { whole: true });
  try {
    const sizeBytes = await parcels.put(term, parcel, backup.parts, ended);
    await parcels.setSnapshot(term, parcel, position, sizeBytes);
    node.tell("info", "took a snapshot", { position, sizeBytes });
  } finally {
    backup.close();
    if (!ended.aborted) await parcels.prune(term);
  }
}

/** Runs until the seat ends. The statement that appends a note's frame also removes the note. */
export async function journalNotes(seat: Seat, leader: Leader): Promise<void> {
  const { node: { roster }, store, ended } = seat;
  while (!ended.aborted) {
    await seat.rest(BEAT_MS, () => !!roster.view?.hasNotes);
    if (!roster.view?.hasNotes) continue;
    try {
      const notes = await roster.notes();
      leader.journalsNotes = true;
      const results = await Promise.allSettled(
        [...notes].map(([relayId, { user, via, origin, note }]) => {
          const actor = { user: { name: user, role: "reader" as const }, via, origin };
          return store.transact(actor, (transaction) => transaction.note({ ...note, relayId }));
        }),
      );
      leader.journalsNotes = false;
      await roster.look();
      if (results.some(({ status }) => status === "rejected")) await seat.rest(BEAT_MS);
    } catch {
      await seat.rest(BEAT_MS);
    }
  }
}

/** Tries until it has succeeded, or the seat has ended. */
export async function takeOverRuns(seat: Seat, term: Term): Promise<void> {
  const { node: { runs }, jobs, ended } = seat;
  while (!ended.aborted) {
    const earlier = await runs.all().catch(() => seat.rest(RETRY_MS));
    if (earlier && !ended.aborted) return jobs.shareRuns(runs.of(term), earlier);
  }
}
