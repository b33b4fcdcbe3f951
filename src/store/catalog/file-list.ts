/**
 * The catalog's files, once they are too many to rewrite at each checkpoint. The list is a file of
 * JSON lines. A checkpoint appends the entries that changed, and a later line overrides an earlier.
 */
import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";
import type { Directory } from "../base/directory.ts";
import type { FileEntry, KeyedFile } from "./keyed-file.ts";

/** Up to this many files stand in `catalog.json` itself. */
export const MAX_FILES_WITHOUT_LIST = 32;
/** The list is written anew when it has this many lines for each file. */
const MAX_LINES_PER_FILE = 3;

/** Which list counts, and how much of it. `catalog.json` holds this, so later bytes do no harm. */
export interface FileListMark {
  number: number;
  lines: number;
  sizeBytes: number;
  checksum: number;
}

type Line = FileEntry | { id: number; dropped: true };

export const fileListPath = (number: number): string => `catalog-${number}.ndjson`;

export function readFileList(directory: Directory, mark: FileListMark): FileEntry[] {
  const path = fileListPath(mark.number);
  if (!directory.exists(path)) throw directory.unusable(path, "is missing");
  const bytes = directory.read(path).subarray(0, mark.sizeBytes);
  if (crc32(bytes) !== mark.checksum) throw directory.unusable(path, "is damaged or was edited");
  const files = new Map<number, FileEntry>();
  for (const text of new TextDecoder().decode(bytes).split("\n").slice(0, -1)) {
    const line: Line = JSON.parse(text);
    if ("dropped" in line) files.delete(line.id);
    else files.set(line.id, line);
  }
  return [...files.values()];
}

/**
 * Takes the files' entries as they are now, and returns the step that makes them durable. That step
 * leaves intact all that `mark` covers, and gives the new mark.
 */
export function prepareFileList(
  directory: Directory,
  mark: FileListMark | undefined,
  files: Map<number, KeyedFile>,
  changedIds: Set<number>,
): () => Promise<FileListMark> {
  const appends = mark && mark.lines + changedIds.size <= MAX_LINES_PER_FILE * files.size;
  const start = appends
    ? mark
    : { number: (mark?.number ?? 0) + 1, lines: 0, sizeBytes: 0, checksum: 0 };
  const lines = [...appends ? changedIds : files.keys()].map((id): Line =>
    files.get(id)?.entry ?? { id, dropped: true }
  );
  const bytes = Buffer.from(lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
  return async () => {
    const { number, sizeBytes } = start;
    await directory.write(
      fileListPath(number),
      appends ? "update" : "create",
      (file) => file.write(bytes, sizeBytes),
    );
    if (!appends) await directory.syncDirectory(".");
    return {
      number,
      lines: start.lines + lines.length,
      sizeBytes: sizeBytes + bytes.length,
      checksum: crc32(bytes, start.checksum),
    };
  };
}
