/**
 * Every event passes here on its way into the journal, whatever way it came in. It is refused if it
 * would break a file's protection, and otherwise completed with the generations that it keeps and
 * drops. Applying it then needs neither these rules nor a clock.
 */
import { StoreError } from "../base/errors.ts";
import { fileNameIn } from "../base/generation-names.ts";
import { MAX_GENERATIONS } from "../base/limits.ts";
import {
  type CatalogEvent,
  type GenerationRef,
  type ImageEvent,
  isMerge,
} from "../journal/events.ts";
import { isRetained, type Protection } from "../schema/protection.ts";
import type { Catalog } from "./catalog.ts";
import type { KeyedFile } from "./keyed-file.ts";

export function guardEvent(catalog: Catalog, event: CatalogEvent, nowMs: number): CatalogEvent {
  if (event.op === "together") {
    return { ...event, events: event.events.map((each) => guardContent(catalog, each, nowMs)) };
  }
  if (!("fileId" in event)) return "file" in event ? guardContent(catalog, event, nowMs) : event;
  const file = catalog.byId.get(event.fileId)!;
  refuseGeneration(file);
  switch (event.op) {
    case "rename":
      refuseReadOnly(file);
      return event;
    case "drop":
      refuseReadOnly(file);
      refuseRetained(file, nowMs, "it cannot be deleted");
      return { ...event, drops: refsOf(file.generations) };
    case "drop-generation":
      refuseRetained(file, nowMs, "none of its generations can be dropped");
      return event;
    case "keep-generation":
      return { ...event, drops: makeRoom(file, nowMs) };
    case "protect":
      refuseEarlierDate(file, event.protection, nowMs);
      return { ...event, drops: surplusOf(file, event.protection, 0, nowMs) };
    case "set-indexes":
      return { ...event, was: file.definition };
    case "set-rules":
      return event;
  }
}

/** Refuses a change to the records of a generation, or of a file that is read-only. */
export function refuseReadOnly(file: KeyedFile): void {
  refuseGeneration(file);
  if (!file.protection.readOnly) return;
  throw new StoreError(
    "read-only",
    `File ${file.name} is read-only. An admin can PATCH it with "readOnly": false.`,
    { file: file.name },
  );
}

export function refuseGeneration({ name, generation }: KeyedFile): void {
  if (!generation) return;
  const file = fileNameIn(name);
  throw new StoreError(
    "read-only",
    `${name} is a generation, which is read-only. Use ${file} itself. To drop the generation, ` +
      `DELETE /v1/files/${file}/generations/${generation.number}.`,
    { file: name },
  );
}

export function refuseEarlierDate(file: KeyedFile, wanted: Protection, nowMs: number): void {
  const [old, date] = [file.protection.retainUntil!, wanted.retainUntil];
  if (date !== undefined && Date.parse(date) >= Date.parse(old)) return;
  refuseRetained(file, nowMs, "that date can only be put off");
}

function guardContent(catalog: Catalog, event: ImageEvent, nowMs: number): ImageEvent {
  const file = catalog.byId.get(event.supersedes?.fileId ?? event.file.id);
  if (!file) return event;
  refuseGeneration(file);
  const { definition, protection } = file;
  const redefines = JSON.stringify(definition) !== JSON.stringify(event.file.definition);
  if (redefines && !event.supersedes) event = { ...event, was: definition };
  if (event.op === "reorganize" || event.op === "set-alternate-keys") return event;
  refuseReadOnly(file);

  // The history has every record that a merging import changes. A run keeps a generation all the
  // same, if the file asks for generations.
  if (isMerge(event) && !(event.run && protection.keepGenerations)) return event;
  if (!protection.keepGenerations && !isRetained(protection, nowMs)) return event;
  const staying = new Set(event.file.images.map(({ id }) => id));
  const volumes = file.images.filter(({ role }) => role === "records");
  const leaving = volumes.filter(({ id }) => !staying.has(id));
  if (leaving.length === 0) return event;
  if (leaving.length < volumes.length || file.behind) {
    const what = file.behind ? "a file that lacks changes" : "a single volume";
    refuseRetained(file, nowMs, `its old content must be kept, which that of ${what} cannot be`);
    return event;
  }
  const drops = makeRoom(file, nowMs);
  return { ...event, keeps: { id: catalog.newId(), number: file.lastGeneration + 1 }, drops };
}

/** The generations that go when the file gets another. It refuses one more than a file may have. */
function makeRoom(file: KeyedFile, nowMs: number): GenerationRef[] | undefined {
  const drops = surplusOf(file, file.protection, 1, nowMs);
  if (file.generations.length - (drops?.length ?? 0) < MAX_GENERATIONS) return drops;
  throw new StoreError(
    "too-many-generations",
    `File ${file.name} has ${MAX_GENERATIONS} generations, which is the limit. Drop one first.`,
    { file: file.name },
  );
}

/** The oldest generations, which are too many once `added` more have come. */
function surplusOf(
  { generations }: KeyedFile,
  protection: Protection,
  added: number,
  nowMs: number,
): GenerationRef[] | undefined {
  const { keepGenerations } = protection;
  if (!keepGenerations || isRetained(protection, nowMs)) return undefined;
  return refsOf(generations.slice(0, Math.max(0, generations.length + added - keepGenerations)));
}

export function refsOf(generations: KeyedFile[]): GenerationRef[] | undefined {
  if (generations.length === 0) return undefined;
  return generations.map(({ id, generation }) => ({ id, number: generation!.number }));
}

function refuseRetained({ name, protection }: KeyedFile, nowMs: number, consequence: string): void {
  if (!isRetained(protection, nowMs)) return;
  const message = `File ${name} is retained until ${protection.retainUntil}, so ${consequence}.`;
  throw new StoreError("retained", message, { file: name });
}
