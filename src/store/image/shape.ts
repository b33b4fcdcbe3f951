/** The images of a file: what each is for, and how records lie in it. */
import { MAX_BLOCKS } from "../../ksam/mod.ts";
import { type Definition, hasLongRecords } from "../schema/definition.ts";

/** What an image holds. The images of one role are its volumes, and divide its keys by range. */
export type Role = "records";

/** What the catalog keeps of an image. */
export interface ImageEntry {
  /** Unique in the data directory. It names the image's checksum file. */
  id: string;
  role: Role;
  /** In hex, the lowest key that it may hold. The first volume of a role has none. */
  from?: string;
}

/** What all the volumes of one role have in common. */
export interface Shape {
  blockSize: number;
  freePercent: number;
  /** A longer key is a trailer's. */
  maxKeyLength: number;
  hasTrailers: boolean;
  maxBlocks: number;
  maxVolumes: number;
}

export function shapeOf(definition: Definition, _role: Role): Shape {
  const { blockSize, freePercent, maxKeyLength } = definition;
  const hasTrailers = hasLongRecords(definition);
  return {
    blockSize,
    freePercent,
    maxKeyLength,
    hasTrailers,
    maxBlocks: MAX_BLOCKS,
    maxVolumes: 1,
  };
}
