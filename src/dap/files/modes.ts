/**
 * What a file gives in the mode that it was not stored in. A client's data comes back as the client
 * stored it, or not at all: DEC's systems keep counts and padding between records, and we convert
 * nothing.
 */
import type { Definition } from "../../store/mod.ts";
import { BLOCK_BYTES } from "../wire/limits.ts";
import { holdsBlocks, organizationOf } from "./vocabulary.ts";

/**
 * What block mode gives: the blocks that a client stored, a client's records end to end, the KSAM
 * image of a file that no client made, or nothing.
 */
export function blockSourceOf(definition: Definition): "blocks" | "records" | "image" | undefined {
  const { attributes, recordLength } = definition;
  if (holdsBlocks(definition)) return "blocks";
  // Closing a new file of records always gives it an end-of-file mark.
  if (!attributes?.endOfFile) return "image";
  // RMS pads a record of odd length.
  const liesEndToEnd = recordLength !== undefined && recordLength % 2 === 0 &&
    isPlainSequence(definition, BLOCK_BYTES % recordLength === 0);
  return liesEndToEnd ? "records" : undefined;
}

/** Whether record mode can read the file. Blocks can pass for records only if they are plain bytes. */
export function givesRecords(definition: Definition): boolean {
  if (!holdsBlocks(definition)) return true;
  const { recordFormat = "fixed", maxRecordSize } = definition.attributes!;
  // Clients add no carriage control to Stream_LF, whatever its attributes say.
  if (recordFormat === "stream-lf") return true;
  const isBytes = recordFormat === "undefined" || recordFormat.startsWith("stream") ||
    recordFormat === "fixed" && (maxRecordSize || BLOCK_BYTES) === BLOCK_BYTES;
  return isBytes && isPlainSequence(definition, true);
}

/** Whether the file is sequential, and no attribute adds carriage control or gaps to its records. */
function isPlainSequence(definition: Definition, fillsBlocks: boolean): boolean {
  return organizationOf(definition) === "sequential" &&
    (definition.attributes?.recordAttributes ?? []).every((word) =>
      word === "embedded" || word === "no-span" && fillsBlocks
    );
}
