import { Buffer } from "node:buffer";
import { buildContent, unchangedRecords } from "../build/content.ts";
import type { Staging } from "../build/staging.ts";
import type { Snapshot } from "../catalog/snapshot.ts";
import type { ImageEntry } from "../image/shape.ts";
import type { FileContent } from "../journal/events.ts";

/** Stages a snapshot's images block for block, as content for the file `id` with this name. */
export async function copyContent(
  staging: Staging,
  id: number,
  name: string,
  old: Snapshot,
): Promise<FileContent> {
  const { counts, indexes } = old.content;
  const definition = { ...old.definition, name };
  if (indexes.some(({ staleBecause }) => staleBecause !== undefined)) {
    return buildContent(staging, id, definition, unchangedRecords(old), { old });
  }
  const pacer = staging.store.pacer();
  const images: ImageEntry[] = [];
  for (const image of old.content.images) {
    const copy = staging.create();
    let position = 0;
    for (const chunk of image.chunks()) {
      copy.file.write(chunk, position);
      position += chunk.length;
      if (pacer.due) await pacer.pause();
    }
    await staging.seal(copy);
    const from = image.from && Buffer.from(image.from).toString("hex");
    images.push({ id: copy.id, role: image.role, from });
  }
  return { id, contentId: staging.contentId, definition, images, ...counts };
}
