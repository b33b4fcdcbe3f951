/** The defaults and checks of the properties for alternate keys, volumes and compression. */
import { CompressionError } from "../../compression/mod.ts";
import { MAX_DATA_LENGTH } from "../../ksam/mod.ts";
import { StoreError } from "../base/errors.ts";
import { alternateKeysOf } from "./alternate-keys.ts";
import { coderOf } from "./compression.ts";
import { type Definition, type DefinitionInput, maxStoredLength } from "./definition.ts";
import type { storageProperties } from "./storage-properties.ts";

/** The free space count, and the null record that closes a data block. */
const BLOCK_OVERHEAD = 3;
/** Even the smallest root can lead to this many data blocks of one record, with no index between. */
const SURE_SONS_OF_ROOT = 64;

/** What the input says of alternate keys, volumes and compression. A default is left unsaid. */
export function storageOf(
  input: DefinitionInput,
): Pick<Definition, keyof typeof storageProperties> {
  const { alternateKeys, volumeBlocks, maxVolumes, compression, compressionModel } = input;
  return {
    ...alternateKeys?.length && { alternateKeys },
    ...volumeBlocks && { volumeBlocks },
    ...maxVolumes && { maxVolumes },
    ...compression === "fields" && { compression },
    ...compressionModel && { compressionModel },
  };
}

/** Refuses those properties if they do not suit the rest of the definition. */
export function checkStorage(definition: Definition): void {
  const { volumeBlocks = Infinity, compression, compressionModel, copybook } = definition;
  alternateKeysOf(definition);
  const needed = blocksForOneRecord(definition);
  if (volumeBlocks < needed) {
    throw invalidDefinition(
      `volumeBlocks is ${volumeBlocks}, but a volume needs ${needed} blocks of ${definition.blockSize} ` +
        `bytes to hold a record of ${definition.maxDataLength}. Raise volumeBlocks or blockSize.`,
    );
  }
  if (compression && copybook === undefined) {
    throw invalidDefinition("Compression needs a copybook.");
  }
  if (compressionModel && !compression) {
    throw invalidDefinition('A compressionModel needs "compression": "fields".');
  }
  try {
    coderOf(definition);
  } catch (error) {
    throw error instanceof CompressionError ? invalidDefinition(error.message) : error;
  }
}

/** How many blocks an image needs to hold the longest record with the longest key, and no other. */
function blocksForOneRecord(definition: Definition): number {
  const { blockSize, freePercent, maxKeyLength } = definition;
  const roomBytes = blockSize - BLOCK_OVERHEAD - Math.floor(blockSize * freePercent / 100);
  const partBytes = 2 + maxKeyLength + 1 + MAX_DATA_LENGTH;
  const parts = Math.ceil(maxStoredLength(definition) / MAX_DATA_LENGTH);
  const dataBlocks = Math.ceil(parts / Math.max(1, Math.floor(roomBytes / partBytes)));
  return dataBlocks + (dataBlocks > SURE_SONS_OF_ROOT ? 3 : 1);
}

export function invalidDefinition(message: string): StoreError {
  return new StoreError("invalid-definition", message);
}
