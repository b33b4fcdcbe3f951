/** New images for the same records: repacking a file, and building or dropping its indexes. */
import { type Actor, requireRole } from "../access/users.ts";
import { buildContent, buildIndexes, unchangedRecords } from "../build/content.ts";
import { isReadable } from "../build/index-builder.ts";
import { stageImages, type Staging } from "../build/staging.ts";
import type { KeyedFile } from "../catalog/keyed-file.ts";
import { Snapshot } from "../catalog/snapshot.ts";
import { internalsOf, type Store } from "../core/store.ts";
import type { AlternateIndex } from "../image/alternate-index.ts";
import type { ImageSnapshot } from "../image/image-snapshot.ts";
import { rolesOf } from "../image/shape.ts";
import type { ImageEvent } from "../journal/events.ts";
import { type AlternateKey, alternateKeysOf } from "../schema/alternate-keys.ts";
import { Training } from "../schema/compression.ts";
import { completeDefinition } from "../schema/defaults.ts";
import type { Definition, DefinitionInput } from "../schema/definition.ts";
import type { FileOptions } from "./file-options.ts";

export type Packing = Pick<
  DefinitionInput,
  "blockSize" | "freePercent" | "volumeBlocks" | "maxVolumes" | "compression"
>;

/** Repacks the records and the indexes, and trains a new model. What is not given stays as it is. */
export async function reorganizeFile(
  store: Store,
  actor: Actor,
  name: string,
  packing: Packing,
  { precondition }: FileOptions = {},
): Promise<void> {
  requireRole(actor, "admin", "reorganize a file");
  await store.hold(actor, name, async (file) => {
    precondition?.(file);
    const given = Object.entries(packing).filter(([, value]) => value !== undefined);
    let definition = completeDefinition({
      ...file.definition,
      ...Object.fromEntries(given),
      compressionModel: undefined,
    });
    await restage(store, actor, file, async (staging, old) => {
      if (definition.compression) {
        const training = new Training(definition);
        await training.addAll(old.records(), store.pacer());
        definition = await training.finish(store.pacer());
      }
      const records = unchangedRecords(old);
      const content = await buildContent(staging, file.id, definition, records, { old });
      return () => ({ op: "reorganize", file: content });
    });
  });
}

/**
 * Gives a held file the alternate keys of `definition`. An index that it already has is kept if it
 * can be read, and any other is built from the records. The same list as before rebuilds them all.
 */
export async function setAlternateKeys(
  store: Store,
  actor: Actor,
  file: KeyedFile,
  definition: Definition,
): Promise<void> {
  // The event names the images that are kept, so all of them must be on the disk.
  await internalsOf(store).checkpointer.checkpoint();
  await restage(store, actor, file, async (staging, old) => {
    const keys = alternateKeysOf(definition);
    const kept: AlternateKey[] = [];
    const rebuilds = keys.length === old.content.indexes.length &&
      keys.every((key) => indexOf(old, key));
    for (const key of rebuilds ? [] : keys) {
      if (await hasSoundIndex(store, old, key)) kept.push(key);
    }
    const wanted = keys.filter((key) => !kept.includes(key));
    const built = await buildIndexes(staging, definition, wanted, unchangedRecords(old), { old });

    const keptRoles = new Set(["records", ...kept.flatMap((key) => rolesOf(key))]);
    const images = file.images.filter(({ role }) => keptRoles.has(role)).map(({ entry }) => entry);
    return () => ({
      op: "set-alternate-keys",
      file: {
        id: file.id,
        contentId: staging.contentId,
        definition,
        images: [...images, ...built.images],
        ...old.content.counts,
        lastStamp: built.lastStamp,
      },
    });
  });
}

function indexOf(
  { content }: Snapshot,
  key: AlternateKey,
): AlternateIndex<ImageSnapshot> | undefined {
  return content.indexes.find((index) => index.key.name === key.name && index.key.indexesLike(key));
}

async function hasSoundIndex(store: Store, old: Snapshot, key: AlternateKey): Promise<boolean> {
  const index = indexOf(old, key);
  if (!index || index.staleBecause !== undefined) return false;
  const pacer = store.pacer();
  return await isReadable(index.entries, pacer) &&
    (!index.stamps || await isReadable(index.stamps, pacer));
}

/** Lets `build` stage images from a snapshot of a held file, and commits the event that it prepares. */
export function restage(
  store: Store,
  actor: Actor,
  file: KeyedFile,
  build: (staging: Staging, old: Snapshot) => Promise<() => ImageEvent>,
): Promise<void> {
  const { directory, journal } = internalsOf(store);
  return stageImages(store, actor, file.name, async (begin) => {
    const old = new Snapshot(directory, file, journal.seq);
    try {
      return await build(begin(), old);
    } finally {
      old.close();
    }
  });
}
