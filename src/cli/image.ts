/** What the commands that read an image with no server share. */
import { Buffer } from "node:buffer";
import {
  DamagedBlockError,
  ImageFile,
  realDisk,
  type VisitedBlock,
  walkImage,
} from "../ksam/mod.ts";
import { Failure } from "./failure.ts";

/** Walks an image file's blocks. Once it has named every damaged one, it throws. */
export function* soundBlocks(path: string): Generator<VisitedBlock> {
  let damaged = 0;
  for (const visit of walkImage(openImage(path))) {
    if (!(visit instanceof DamagedBlockError)) yield visit;
    else {
      console.error(visit.message);
      damaged++;
    }
  }
  if (damaged > 0) {
    throw new Failure(
      `${path} is damaged in ${damaged === 1 ? "one place" : `${damaged} places`}.`,
    );
  }
}

export function openImage(path: string): ImageFile {
  try {
    return ImageFile.of(realDisk.open(path, "read"));
  } catch (error) {
    const { message } = error as Error;
    throw new Failure(
      error instanceof DamagedBlockError
        ? `${path} is damaged at ${message}`
        : `Cannot read ${path}: ${message}`,
    );
  }
}

/** A record as a line of NDJSON, with its key and data in hex. */
export function lineOf({ key, data }: { key: Uint8Array; data: Uint8Array }): string {
  const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString("hex");
  return `${JSON.stringify({ key: hex(key), data: hex(data) })}\n`;
}
