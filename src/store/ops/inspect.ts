/** Looking at files as wholes, and at their blocks. */
import { DamagedBlockError, freeSpaceCount, type VisitedBlock, walkImage } from "../../ksam/mod.ts";
import type { Definition } from "../schema/definition.ts";
import type { Protection } from "../schema/protection.ts";
import { fileNameIn } from "../base/generation-names.ts";
import { explain, explainOrThrow, StoreError } from "../base/errors.ts";
import type { ImageChoice } from "../image/content.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import type { Snapshot } from "../catalog/snapshot.ts";
import { internalsOf, type Store } from "../core/store.ts";
import { type Actor, canSee } from "../access/users.ts";

export interface FileSummary extends Protection {
  name: string;
  /** Present in the summary of a generation. */
  generation?: number;
  definition: Definition;
  records: number;
  /** Null, with the reason in `damage`, if the image cannot be opened. */
  blocks: number | null;
  damage?: string;
  /** How many images the records take. */
  volumes: number;
  /** In a file that asks for compression. It is null while no record is compressed. */
  compressionRatio?: number | null;
}

export interface BlockSummary {
  number: number;
  kind: VisitedBlock["kind"];
  father?: number;
  depth?: number;
  records: number;
  freeBytes: number;
}

export function visibleFileNames(store: Store, actor: Actor): string[] {
  return [...internalsOf(store).catalog.byName.keys()].filter((name) => canSee(actor, name));
}

/** Opens the images of a file's records, and so throws if one cannot be. Returns their blocks. */
export function openImages(file: KeyedFile): number {
  return file.content.volumes("records").list.reduce((sum, { blocks }) => sum + blocks.end, 0);
}

export function summarize(file: KeyedFile): FileSummary {
  const { name, definition, recordCount, volumeCount, generation, protection } = file;
  const summary = {
    name,
    definition: generation ? { ...definition, name: fileNameIn(name) } : definition,
    records: recordCount,
    volumes: volumeCount,
    ...generation ? { generation: generation.number, readOnly: true } : protection,
  };
  try {
    const { plainBytes = 0, storedBytes } = file.content.counts;
    const compressionRatio = storedBytes ? Math.floor(100 * plainBytes / storedBytes) / 100 : null;
    return {
      ...summary,
      blocks: openImages(file),
      ...definition.compression && { compressionRatio },
    };
  } catch (cause) {
    const error = explainOrThrow(cause, file.name);
    if (error.code === "server-busy") throw error;
    return { ...summary, blocks: null, damage: error.message };
  }
}

/** The tree's blocks in key order, then the free chain. */
export function mapBlocks(
  store: Store,
  actor: Actor,
  name: string,
  choice: ImageChoice,
): Promise<BlockSummary[]> {
  return withSnapshot(store, actor, name, async (snapshot) => {
    const pacer = store.pacer();
    const summaries: BlockSummary[] = [];
    for (const visit of walkImage(snapshot.image(choice))) {
      if (visit instanceof DamagedBlockError) throw visit;
      const { kind, father, depth, block: { number, count, bytes } } = visit;
      const freeBytes = Math.abs(freeSpaceCount(bytes)) || bytes.length;
      summaries.push({ number, kind, father, depth, records: Math.max(count, 0), freeBytes });
      if (pacer.due) await pacer.pause();
    }
    return summaries;
  });
}

export function readBlock(
  file: KeyedFile,
  choice: ImageChoice,
  number: number,
): Uint8Array<ArrayBuffer> {
  const { blocks } = file.content.image(choice);
  if (number >= blocks.end) {
    const last = blocks.end - 1;
    const message = `File ${file.name} has the blocks 0 to ${last}, and no block ${number}.`;
    throw new StoreError("block-not-found", message);
  }
  const bytes = new Uint8Array(blocks.blockSize);
  blocks.copy(number, bytes);
  return bytes;
}

async function withSnapshot<Result>(
  store: Store,
  actor: Actor,
  name: string,
  work: (snapshot: Snapshot) => Promise<Result>,
): Promise<Result> {
  const snapshot = await store.snapshot(actor, name);
  try {
    return await work(snapshot);
  } catch (error) {
    throw explain(error, snapshot.definition.name);
  } finally {
    snapshot.close();
  }
}
