/** The images of a file: what each is for, and how records lie in it. */
import { MAX_BLOCKS, MAX_KEY_LENGTH } from "../../ksam/mod.ts";
import { MAX_VOLUMES } from "../base/limits.ts";
import type { AlternateKey } from "../schema/alternate-keys.ts";
import { type Definition, hasLongRecords } from "../schema/definition.ts";

/**
 * What an image holds: the records, or the entries or the stamps of an alternate key's index. The
 * images of one role are its volumes, and divide its keys by range.
 */
export type Role = "records" | `entries:${string}` | `stamps:${string}`;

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

export function shapeOf(definition: Definition, role: Role): Shape {
  const { blockSize, freePercent, volumeBlocks = MAX_BLOCKS, maxVolumes = MAX_VOLUMES } =
    definition;
  const isIndex = role !== "records";
  return {
    blockSize,
    freePercent,
    maxKeyLength: isIndex ? MAX_KEY_LENGTH : definition.maxKeyLength,
    hasTrailers: !isIndex && hasLongRecords(definition),
    maxBlocks: volumeBlocks,
    maxVolumes: isIndex ? MAX_VOLUMES : maxVolumes,
  };
}

/** The roles of an alternate key's index. Only one that allows duplicates has stamps. */
export function rolesOf({ name, duplicates }: AlternateKey): [entries: Role, stamps?: Role] {
  return duplicates ? [`entries:${name}`, `stamps:${name}`] : [`entries:${name}`];
}

/** The name of the alternate key whose index a role belongs to. */
export function alternateKeyNameOf(role: Role): string | undefined {
  return role === "records" ? undefined : role.slice(role.indexOf(":") + 1);
}
