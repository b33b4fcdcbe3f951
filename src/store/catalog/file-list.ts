/** The catalog's files, once they are too many to rewrite at each checkpoint. */
import type { Directory } from "../base/directory.ts";
import type { FileEntry, KeyedFile } from "./keyed-file.ts";
import { type ListMark, SavedList } from "./saved-list.ts";

/** Up to this many files stand in `catalog.json` itself. */
export const MAX_FILES_WITHOUT_LIST = 32;

type Line = FileEntry | { id: number; dropped: true };

export const FILE_LIST = new SavedList<Line>("catalog");

export function readFileList(directory: Directory, mark: ListMark): FileEntry[] {
  const files = new Map<number, FileEntry>();
  for (const line of FILE_LIST.read(directory, mark)) {
    if ("dropped" in line) files.delete(line.id);
    else files.set(line.id, line);
  }
  return [...files.values()];
}

/** Takes the files' entries as they are now, and returns the step that makes them durable. */
export function prepareFileList(
  directory: Directory,
  mark: ListMark | undefined,
  files: Map<number, KeyedFile>,
  changedIds: Set<number>,
): () => Promise<ListMark> {
  const lineOf = (id: number): Line => files.get(id)?.entry ?? { id, dropped: true };
  return FILE_LIST.prepare(directory, mark, {
    count: files.size,
    all: () => [...files.keys()].map(lineOf),
    changed: [...changedIds].map(lineOf),
  });
}
