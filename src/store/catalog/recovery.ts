/** Opening a directory: finish the last checkpoint, replay the journal, sweep up. */
import type { BufferPool } from "../../ksam/mod.ts";
import {
  Catalog,
  CATALOG_FILE,
  type CatalogState,
  emptyCatalog,
  loadCatalog,
  saveCatalog,
} from "./catalog.ts";
import { loadPlan, placeImages, PLAN_FILE, writeImages } from "./checkpoint-plan.ts";
import {
  CHECKSUMS,
  checksumsPath,
  type Directory,
  FILES,
  JOURNAL,
  SCRATCH,
} from "../base/directory.ts";
import { explainOrThrow, StoreError } from "../base/errors.ts";
import { Journal } from "../journal/journal.ts";
import { seqCount } from "../journal/entry.ts";
import { changesPath, segmentPath, segmentStarts } from "../journal/frame.ts";
import { readJournal } from "../journal/reader.ts";

export interface Recovered {
  catalog: Catalog;
  journal: Journal;
  /** The last checkpoint's. */
  state: CatalogState;
}

export async function recover(directory: Directory, pool: BufferPool): Promise<Recovered> {
  if (!directory.exists(CATALOG_FILE)) await initialize(directory);
  const state = await finishCheckpoint(directory);
  const catalog = new Catalog(directory, pool, state);
  let journal: Journal | undefined;
  try {
    journal = replay(catalog, state);
    await journal.trimTail();
    sweep(catalog);
    return { catalog, journal, state };
  } catch (error) {
    await journal?.close();
    for (const file of catalog.byId.values()) file.closeImage();
    throw error;
  }
}

async function initialize(directory: Directory): Promise<void> {
  const used = directory.list(CHECKSUMS).length > 0 ||
    segmentStarts(directory).some((start) =>
      start > 0 || directory.read(segmentPath(0)).length > 0
    );
  if (used) {
    throw new StoreError(
      "unusable-directory",
      `${directory.path(CATALOG_FILE)} is missing. Restore the directory from a copy, or upload ` +
        "its images to a server with a new directory.",
    );
  }
  await directory.write(segmentPath(0), "create", () => {});
  await directory.syncDirectory(JOURNAL);
  await saveCatalog(directory, emptyCatalog());
}

async function finishCheckpoint(directory: Directory): Promise<CatalogState> {
  const state = loadCatalog(directory);
  if (!directory.exists(PLAN_FILE)) return state;
  const plan = loadPlan(directory);
  if (plan.catalog.checkpoint < state.checkpoint) return state;
  placeImages(directory, plan);
  await directory.syncDirectory(FILES);
  await writeImages(directory, plan);
  return plan.catalog;
}

function replay(catalog: Catalog, state: CatalogState): Journal {
  // A file that an earlier recovery left behind starts further back than the others.
  const firstSeqs = new Map<number, number>();
  let start = state.position;
  for (const file of catalog.byId.values()) {
    if (!file.behind) continue;
    firstSeqs.set(file.id, file.behind.seq);
    start = Math.min(start, file.behind.position);
    file.behind = undefined;
  }

  let lastSeq = state.seq;
  const end = readJournal(catalog.directory, state.salt, start, (entry, position) => {
    lastSeq = Math.max(lastSeq, entry.seq + seqCount(entry) - 1);
    if (entry.event && entry.seq > state.seq) catalog.apply(entry.event, entry.timeMs);
    entry.changes.forEach((change, i) => {
      const seq = entry.seq + i;
      const file = catalog.byId.get(change.fileId);
      if (!file || file.behind || seq < (firstSeqs.get(file.id) ?? state.seq + 1)) return;
      try {
        file.image.blocks.atomically(() => file.change(change));
        file.changedMs = entry.timeMs;
      } catch (cause) {
        const error = explainOrThrow(cause, file.name);
        if (error.code === "io-error") throw error;
        file.behind = { position, seq, reason: error.message };
      }
    });
  });
  return new Journal(catalog.directory, state.salt, end, lastSeq);
}

/** Removes what unfinished work left: staged images, with their checksums and changes. */
function sweep({ directory, byId, obsoletePaths }: Catalog): void {
  const files = [...byId.values()];
  const kept = new Set([
    ...obsoletePaths,
    ...files.flatMap((file) => [file.path, checksumsPath(file.imageId)]),
  ]);
  const leftovers = { [FILES]: /^\.\d+\.new$/, [CHECKSUMS]: /^\d+\.crc$/, [SCRATCH]: /^\d+$/ };
  for (const [folder, pattern] of Object.entries(leftovers)) {
    for (const name of directory.list(folder)) {
      if (!pattern.test(name) || kept.has(`${folder}/${name}`)) continue;
      if (folder === FILES) directory.remove(changesPath(parseInt(name.slice(1), 10)));
      directory.remove(`${folder}/${name}`);
    }
  }
}
