/** Opening a directory: finish the last checkpoint, replay the journal, sweep up. */
import {
  CHECKSUMS,
  checksumsPath,
  type Directory,
  FILES,
  JOURNAL,
  SCRATCH,
} from "../base/directory.ts";
import { StoreError } from "../base/errors.ts";
import type { Room } from "../base/room.ts";
import type { Storage } from "../image/image.ts";
import { seqCount } from "../journal/entry.ts";
import { changesPath, segmentPath, segmentStarts } from "../journal/frame.ts";
import { Journal } from "../journal/journal.ts";
import { readJournal } from "../journal/reader.ts";
import type { SharedLog } from "../journal/shared-log.ts";
import { Catalog } from "./catalog.ts";
import { resumeCheckpoint } from "./checkpoint-plan.ts";
import { FILE_LIST, readFileList } from "./file-list.ts";
import { RECEIPT_LIST } from "./receipts.ts";
import { applyEntry } from "./replay.ts";
import { CATALOG_FILE, type CatalogState, emptyCatalog, saveCatalog } from "./saved-catalog.ts";

/** By folder, the names that unfinished work can leave behind. */
const LEFTOVERS = {
  [FILES]: /^\.[\d-]+\.(new|old)$/,
  [CHECKSUMS]: /^[\d-]+\.crc$/,
  [SCRATCH]: /^\d+$/,
  ".": /^((catalog|receipts)-\d+\.ndjson|checkpoint\.new)$/,
};

export interface Recovered {
  catalog: Catalog;
  journal: Journal;
  /** The catalog as the last checkpoint saved it, with all its files. */
  state: CatalogState;
  /** Whether that checkpoint's plan is yet to be carried out, because the disk is full. */
  planLeft: boolean;
}

export async function recover(
  storage: Storage,
  room: Room,
  shared?: SharedLog,
): Promise<Recovered> {
  const { directory } = storage;
  if (!directory.exists(CATALOG_FILE)) await initialize(directory);
  const { state: saved, planLeft } = await resumeCheckpoint(directory);
  const state = saved.fileList
    ? { ...saved, files: readFileList(directory, saved.fileList) }
    : saved;
  const catalog = new Catalog(storage, state);
  let journal: Journal | undefined;
  try {
    journal = replay(catalog, state, room, shared);
    await journal.trimTail();
    sweep(catalog, state);
    catalog.placement.freeDropped(directory);
    room.probe();
    return { catalog, journal, state, planLeft };
  } catch (error) {
    await journal?.close();
    catalog.close();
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

function replay(catalog: Catalog, state: CatalogState, room: Room, shared?: SharedLog): Journal {
  // A file that an earlier recovery left behind starts further back than the others.
  const appliedSeqs = new Map<number, number>();
  let start = state.position;
  for (const file of catalog.byId.values()) {
    if (!file.behind) continue;
    appliedSeqs.set(file.id, file.behind.seq - 1);
    start = Math.min(start, file.behind.position);
    file.behind = undefined;
    catalog.changedIds.add(file.id);
  }

  const { directory } = catalog.storage;
  let lastSeq = state.seq;
  const end = readJournal(directory, state.salt, start, (entry, position) => {
    lastSeq = Math.max(lastSeq, entry.seq + seqCount(entry) - 1);
    applyEntry(catalog, entry, position, (file) => (file && appliedSeqs.get(file.id)) ?? state.seq);
  }, shared && state.position);
  return new Journal(room, catalog.receipts, state.salt, end, lastSeq, shared);
}

/** Removes what unfinished work left: staged images with their checksums and changes, and such. */
function sweep({ storage: { directory }, byId, placement }: Catalog, state: CatalogState): void {
  const images = [...byId.values()].flatMap((file) => file.images);
  const kept = new Set([
    ...placement.vacatedPaths,
    ...images.flatMap(({ id, path }) => [path, checksumsPath(id)]),
    `./${FILE_LIST.path(state.fileList)}`,
    `./${RECEIPT_LIST.path(state.receiptList)}`,
  ]);
  for (const [folder, pattern] of Object.entries(LEFTOVERS)) {
    for (const name of directory.list(folder)) {
      if (!pattern.test(name) || kept.has(`${folder}/${name}`)) continue;
      // A staged image's id starts with that of its content.
      const staged = folder === FILES && name.endsWith(".new");
      if (staged) directory.remove(changesPath(parseInt(name.slice(1), 10)));
      directory.remove(`${folder}/${name}`);
    }
  }
}
