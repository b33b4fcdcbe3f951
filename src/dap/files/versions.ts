/**
 * Versions. A file that keeps generations has each as the version of its number, and is itself the
 * next one. Any other file has only version 1.
 */
import {
  type Actor,
  dropFile,
  dropGeneration,
  fileNameIn,
  type KeyedFile,
  type Store,
} from "../../store/mod.ts";
import { refusal } from "../wire/status.ts";
import { exclusively, requireUnclaimed } from "./sharing.ts";
import type { Version } from "./specification.ts";

export function hasVersions({ generation, protection }: KeyedFile): boolean {
  return Boolean(generation || protection.keepGenerations);
}

export function versionNumberOf(file: KeyedFile): number {
  return file.generation?.number ?? (hasVersions(file) ? file.lastGeneration + 1 : 1);
}

/** The versions of a file that a specification names, the newest first. */
export function versionsNamed(file: KeyedFile, version: Version = 0): KeyedFile[] {
  const all = [file, ...hasVersions(file) ? file.generations.toReversed() : []];
  if (version === "*") return all;
  if (version === "-0") return all.slice(-1);
  return all.filter((each, age) =>
    version > 0 ? versionNumberOf(each) === version : age === -version
  );
}

/** The name by which a client can ask for this very version again. */
export function versionedName(file: KeyedFile): string {
  return hasVersions(file) ? `${fileNameIn(file.name)};${versionNumberOf(file)}` : file.name;
}

/** Refuses to erase a version for any reason that can be known beforehand. */
export function checkErasable(store: Store, actor: Actor, file: KeyedFile): void {
  store.requireWritable(actor, fileNameIn(file.name));
  requireUnclaimed(store, actor, file);
  refuseIfOthersWouldGo(file);
}

/** Erases one version, and nothing else. */
export async function eraseVersion(store: Store, actor: Actor, file: KeyedFile): Promise<void> {
  checkErasable(store, actor, file);
  // The store may have to wait for the file, and meanwhile the name can come to mean another.
  const precondition = (found: KeyedFile | undefined): void => {
    if (found !== file) throw refusal("fileNotFound");
    refuseIfOthersWouldGo(file);
  };
  const { name, generation } = file;
  await exclusively(
    store,
    actor,
    file,
    () =>
      generation
        ? dropGeneration(store, actor, fileNameIn(name), generation.number, { precondition })
        : dropFile(store, actor, name, { precondition }),
  );
}

/** The store drops a file's generations with it. */
function refuseIfOthersWouldGo({ generations }: KeyedFile): void {
  if (generations.length > 0) throw refusal("cannotErase");
}
