/** Checking a whole file: each image, the ranges of its volumes, and each index. */
import { compareKeys, DamagedBlockError, walkImage } from "../../ksam/mod.ts";
import { joinBytes } from "../../layout/mod.ts";
import type { Actor } from "../access/users.ts";
import {
  describePlace,
  explain,
  type ImagePlace,
  REBUILD_ADVICE,
  StoreError,
} from "../base/errors.ts";
import { MAX_PROBLEMS } from "../base/limits.ts";
import type { Pacer } from "../base/pacer.ts";
import type { Snapshot } from "../catalog/snapshot.ts";
import type { Store } from "../core/store.ts";
import { type AlternateIndex, entryKeyOf } from "../image/alternate-index.ts";
import { checkImage, type ImageProblem } from "../image/image-check.ts";
import type { ImageSnapshot } from "../image/image-snapshot.ts";
import { storedRecords, VolumePointer } from "../image/volume-pointer.ts";
import { Volumes } from "../image/volumes.ts";
import { hashOf } from "../schema/etag.ts";
import type { StoredRecord } from "../schema/record.ts";

export type FileProblem = ImageProblem & ImagePlace;

/** Checks structure, checksums, records and indexes. It reads the disk, not the pool's copies. */
export async function verifyFile(store: Store, actor: Actor, name: string): Promise<FileProblem[]> {
  let snapshot: Snapshot | undefined;
  try {
    snapshot = await store.snapshot(actor, name);
    const pacer = store.pacer();
    const problems = await checkRecords(snapshot, pacer);
    const compares = problems.length === 0;
    for (const index of snapshot.content.indexes) {
      problems.push(...await checkIndex(snapshot, index, compares, pacer));
    }
    return problems.slice(0, MAX_PROBLEMS);
  } catch (cause) {
    return [problemOf(cause, snapshot?.definition.name ?? name)];
  } finally {
    snapshot?.close();
  }
}

async function checkRecords(snapshot: Snapshot, pacer: Pacer): Promise<FileProblem[]> {
  const { definition, content } = snapshot;
  let recordCount = 0;
  const problems = await checkVolumes(
    snapshot,
    content.volumes("records"),
    undefined,
    async (image) => {
      const report = await checkImage(image, definition, pacer);
      recordCount += report.recordCount;
      return report.problems;
    },
  );
  if (problems.length > 0 || recordCount === snapshot.recordCount) return problems;
  return [{
    detail: `the image has ${recordCount} records, but the catalog counts ${snapshot.recordCount}`,
  }];
}

/** `compares` says that the records are sound, so that the index can be held against them. */
async function checkIndex(
  snapshot: Snapshot,
  index: AlternateIndex<ImageSnapshot>,
  compares: boolean,
  pacer: Pacer,
): Promise<FileProblem[]> {
  const alternateKey = index.key.name;
  const problems: FileProblem[] = [];
  for (const volumes of index.stamps ? [index.entries, index.stamps] : [index.entries]) {
    problems.push(
      ...await checkVolumes(snapshot, volumes, alternateKey, (image) => checkTree(image, pacer)),
    );
  }
  if (problems.length > 0) return problems;
  const fault = index.staleBecause !== undefined
    ? `lacks changes, since recovery met damage in it (${index.staleBecause})`
    : compares && await compareIndex(snapshot, index, pacer);
  if (!fault) return [];
  return [{
    alternateKey,
    detail: `${describePlace({ alternateKey })} ${fault}. ${REBUILD_ADVICE}`,
  }];
}

/** Checks each volume with `check`, and then that its keys lie in its range. */
async function checkVolumes(
  { definition }: Snapshot,
  { shape, list }: Volumes<ImageSnapshot>,
  alternateKey: string | undefined,
  check: (image: ImageSnapshot) => Promise<ImageProblem[]>,
): Promise<FileProblem[]> {
  const problems: FileProblem[] = [];
  for (const [i, image] of list.entries()) {
    if (problems.length >= MAX_PROBLEMS) break;
    const place = { ...alternateKey && { alternateKey }, ...list.length > 1 && { volume: i + 1 } };
    const where = describePlace(place) && `${describePlace(place)}, `;
    try {
      const found = await check(image);
      if (
        found.length === 0 &&
        !liesInRange(new Volumes(shape, [image]), image.from, list[i + 1]?.from)
      ) {
        found.push({ detail: "it has keys that belong to another volume" });
      }
      problems.push(
        ...found.map((problem) => ({ ...problem, ...place, detail: where + problem.detail })),
      );
    } catch (error) {
      problems.push({ ...problemOf(error, definition.name), ...place });
    }
  }
  return problems;
}

function liesInRange(volume: Volumes, from?: Uint8Array, nextFrom?: Uint8Array): boolean {
  const pointer = new VolumePointer(volume);
  if (from && pointer.first() && compareKeys(pointer.key(), from) < 0) return false;
  return !(nextFrom && pointer.last() && compareKeys(pointer.key(), nextFrom) >= 0);
}

async function checkTree(image: ImageSnapshot, pacer: Pacer): Promise<ImageProblem[]> {
  const problems: ImageProblem[] = [];
  for (const visit of walkImage(image)) {
    if (visit instanceof DamagedBlockError) {
      problems.push({ block: visit.block, detail: visit.message });
    }
    if (problems.length >= MAX_PROBLEMS) break;
    if (pacer.due) await pacer.pause();
  }
  return problems;
}

/**
 * Says how an index differs from what the records call for, if it does. The two come in different
 * orders, so each is read straight through and summed up by a hash that no order changes.
 */
async function compareIndex(
  snapshot: Snapshot,
  { key, entries, stamps }: AlternateIndex<ImageSnapshot>,
  pacer: Pacer,
): Promise<string | undefined> {
  const stampRecords = stamps && storedRecords(stamps);
  let stampsAgree = true;
  function* wantedEntries(): Generator<StoredRecord> {
    for (const record of snapshot.records()) {
      const value = key.valueIn(record.data);
      if (!value) continue;
      const stamp: StoredRecord | undefined = stampRecords?.next().value;
      if (stamps && !(stamp && compareKeys(stamp.key, record.key) === 0)) stampsAgree = false;
      yield { key: entryKeyOf(value, stamp?.data), data: record.key };
    }
  }
  const wanted = await sumUp(wantedEntries(), pacer);
  const found = await sumUp(storedRecords(entries), pacer);
  if (found.count !== wanted.count) {
    return `has ${found.count} entries, but ${wanted.count} records have a value`;
  }
  if (!stampsAgree || stampRecords?.next().value) {
    return "has stamps that are not those of its records";
  }
  return found.hash === wanted.hash ? undefined : "has entries that disagree with their records";
}

async function sumUp(
  entries: Iterable<StoredRecord>,
  pacer: Pacer,
): Promise<{ count: number; hash: bigint }> {
  const sum = { count: 0, hash: 0n };
  for (const { key, data } of entries) {
    sum.hash ^= hashOf(joinBytes([key, data]));
    if (++sum.count % 64 === 0 && pacer.due) await pacer.pause();
  }
  return sum;
}

/** Damage that kept an image from being opened, as a problem. Any other failure is thrown. */
function problemOf(cause: unknown, name: string): FileProblem {
  const error = explain(cause, name);
  if (!(error instanceof StoreError) || error.code !== "damaged") throw error;
  return { block: error.facts.block, detail: error.message };
}
