/** The catalog's jobs. The store keeps each as it is given, and knows only who may see and change it. */
import { type Actor, canSee, requireRole, requireVisible } from "../access/users.ts";
import { quote } from "../../layout/mod.ts";
import { StoreError } from "../base/errors.ts";
import { MAX_JOB_BYTES, MAX_JOBS, MAX_JOBS_BYTES } from "../base/limits.ts";
import { internalsOf, type Store } from "../core/store.ts";
import type { JobEntry } from "../journal/events.ts";
import { foldName } from "../schema/definition.ts";

/** May refuse a change, having seen the job as it is now. */
type JobPrecondition = (current: JobEntry | undefined) => void;

/** The jobs all of whose files the actor may see, by name. */
export function listJobs(store: Store, actor: Actor): JobEntry[] {
  return [...internalsOf(store).catalog.jobs.values()].filter((job) => isVisible(actor, job))
    .sort((a, b) => a.name < b.name ? -1 : 1);
}

/** Finds a job, or throws. One that the actor may not see counts as absent. */
export function findJob(store: Store, actor: Actor, name: string): JobEntry {
  const job = internalsOf(store).catalog.jobs.get(foldName(name));
  if (job && isVisible(actor, job)) return job;
  throw new StoreError("job-not-found", `There is no job named ${quote(name)}.`);
}

/** Stores a job as the actor's own. Returns whether it is new. */
export async function putJob(
  store: Store,
  actor: Actor,
  job: JobEntry,
  precondition?: JobPrecondition,
): Promise<boolean> {
  requireRole(actor, "writer", "store a job");
  for (const name of job.files) requireVisible(actor, name);
  store.refuseIfUnwritable();
  const { catalog, checkpointer } = internalsOf(store);
  let isNew = false;
  await checkpointer.commitEvent(actor, () => {
    const old = catalog.jobs.get(job.name);
    if (old) requireOwn(actor, old);
    precondition?.(old);
    requireRoom([...catalog.jobs.values()].filter((other) => other !== old), job);
    isNew = !old;
    return { op: "put-job", job };
  });
  return isNew;
}

export async function removeJob(
  store: Store,
  actor: Actor,
  name: string,
  precondition?: JobPrecondition,
): Promise<void> {
  requireRole(actor, "writer", "delete a job");
  store.refuseIfUnwritable();
  await internalsOf(store).checkpointer.commitEvent(actor, () => {
    const job = findJob(store, actor, name);
    requireOwn(actor, job);
    precondition?.(job);
    return { op: "remove-job", name: job.name };
  });
}

function isVisible(actor: Actor, { files }: JobEntry): boolean {
  return files.every((name) => canSee(actor, name));
}

/** A job runs with the rights of whoever starts it, so a writer may not alter another's. */
function requireOwn(actor: Actor, job: JobEntry): void {
  const { name, role } = actor.user;
  if (isVisible(actor, job) && (job.owner === name || role === "admin")) return;
  throw new StoreError(
    "forbidden",
    `The job ${job.name} is another user's. Only that user, or an admin who may see its files, ` +
      "can change it.",
  );
}

function requireRoom(others: JobEntry[], job: JobEntry): void {
  const sizeOf = (each: JobEntry): number => new Blob([JSON.stringify(each)]).size;
  const sizeBytes = sizeOf(job);
  if (sizeBytes > MAX_JOB_BYTES) {
    throw new StoreError(
      "invalid-query",
      `The job has ${sizeBytes} bytes as JSON, and the limit is ${MAX_JOB_BYTES}.`,
    );
  }
  const allBytes = others.reduce((sum, other) => sum + sizeOf(other), sizeBytes);
  if (others.length < MAX_JOBS && allBytes <= MAX_JOBS_BYTES) return;
  throw new StoreError(
    "too-many-jobs",
    `A server keeps at most ${MAX_JOBS} jobs, of ${MAX_JOBS_BYTES} bytes in all. Delete some.`,
  );
}
