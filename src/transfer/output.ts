/** The one way out: records as the bytes of a format, for an export or a conversion. */
import { Buffer } from "node:buffer";
import { CHUNK_BYTES, layoutOf, type StoredRecord } from "../store/mod.ts";
import { invalid, type Packer, type Writer, type WritingFormat } from "./base/format.ts";

/** The writer must have surveyed the same records, unless it has `hasOutgrownHead`. */
export async function* outputOf(
  writer: Writer | Packer,
  batches: AsyncIterable<Iterable<StoredRecord>>,
): AsyncGenerator<Uint8Array> {
  if ("pack" in writer) return yield* writer.pack(batches);
  let parts = writer.head ? [writer.head()] : [];
  let sizeBytes = 0;
  for await (const batch of batches) {
    for (const record of batch) {
      parts.push(writer.write(record));
      if ((sizeBytes += parts.at(-1)!.length) < CHUNK_BYTES && parts.length < CHUNK_BYTES) continue;
      if (sizeBytes > 0) yield Buffer.concat(parts);
      [parts, sizeBytes] = [[], 0];
    }
  }
  const last = Buffer.concat(writer.tail ? [...parts, writer.tail()] : parts);
  if (last.length > 0) yield last;
}

/** The same format, whose writer sees only the records of the `recordType`, if one is given. */
export function ofChosenType(format: WritingFormat): WritingFormat {
  return {
    ...format,
    writer(definition, options) {
      if (options.recordType === undefined) return format.writer(definition, options);
      const type = layoutOf(definition)?.recordType(options.recordType);
      if (!type) throw invalid(`${definition.name} has no copybook, and so no record types.`);
      const writer = format.writer(definition, options);
      const isOfType = ({ data }: StoredRecord): boolean => type.has(data);
      return {
        survey: writer.survey && ((record) => isOfType(record) && writer.survey!(record)),
        hasOutgrownHead: writer.hasOutgrownHead,
        pack: (batches) => outputOf(writer, filtered(batches, isOfType)),
      };
    },
  };
}

async function* filtered<Item>(
  batches: AsyncIterable<Iterable<Item>>,
  keeps: (item: Item) => boolean,
): AsyncGenerator<Iterable<Item>> {
  for await (const batch of batches) yield Iterator.from(batch).filter(keeps);
}
