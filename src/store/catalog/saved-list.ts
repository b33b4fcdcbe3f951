/**
 * A part of the catalog that is too long to rewrite at each checkpoint. It is a file of JSON lines.
 * A checkpoint appends what changed, and a later line overrides an earlier.
 */
import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";
import type { Directory } from "../base/directory.ts";

/** A list is written anew when it has this many lines for each item. */
const MAX_LINES_PER_ITEM = 3;

/** Which list counts, and how much of it. `catalog.json` holds this, so later bytes do no harm. */
export interface ListMark {
  number: number;
  lines: number;
  sizeBytes: number;
  checksum: number;
}

/** A list's items as they are now, and the lines that have changed since it was last written. */
interface Contents<Line> {
  count: number;
  all(): Line[];
  changed: Line[];
}

export class SavedList<Line> {
  constructor(readonly name: string) {}

  path(mark: Pick<ListMark, "number"> | undefined): string {
    return `${this.name}-${mark?.number ?? 0}.ndjson`;
  }

  read(directory: Directory, mark: ListMark): Line[] {
    const path = this.path(mark);
    if (!directory.exists(path)) throw directory.unusable(path, "is missing");
    const bytes = directory.read(path).subarray(0, mark.sizeBytes);
    if (crc32(bytes) !== mark.checksum) throw directory.unusable(path, "is damaged or was edited");
    return new TextDecoder().decode(bytes).split("\n").slice(0, -1).map((text) => JSON.parse(text));
  }

  /**
   * Takes the contents as they are now, and returns the step that makes them durable. That step
   * leaves intact all that `mark` covers, and gives the new mark.
   */
  prepare(
    directory: Directory,
    mark: ListMark | undefined,
    { count, all, changed }: Contents<Line>,
  ): () => Promise<ListMark> {
    const appends = mark && mark.lines + changed.length <= MAX_LINES_PER_ITEM * count;
    if (appends && changed.length === 0) return () => Promise.resolve(mark);
    const start = appends
      ? mark
      : { number: (mark?.number ?? 0) + 1, lines: 0, sizeBytes: 0, checksum: 0 };
    const lines = appends ? changed : all();
    const bytes = Buffer.from(lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
    return async () => {
      const { number, sizeBytes } = start;
      await directory.write(
        this.path(start),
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

  /** Removes the lists from the one that the last checkpoint saved up to the one that counts now. */
  discardOlder(directory: Directory, last: ListMark | undefined, now: ListMark | undefined): void {
    for (let number = last?.number ?? 1; number < (now?.number ?? 0); number++) {
      directory.discard(this.path({ number }));
    }
  }
}
