/** Records of the file's length, end to end. */
import { Buffer } from "node:buffer";
import { codePage } from "../../layout/mod.ts";
import { type Definition, layoutOf } from "../../store/mod.ts";
import { diagnosed, hasRdwHeaders, lineEndAfter, wrongCodePage } from "./diagnosis.ts";
import { type Format, invalid, requireOwnKeys } from "../base/format.ts";

export const fixed: Format = {
  mediaType: "application/octet-stream",
  extension: "dat",

  read: (chunks, options) => ({
    unit: "Record",
    async *batches(definition) {
      const length = recordLengthOf(definition);
      requireOwnKeys(definition, "fixed");
      let rest: Uint8Array = new Uint8Array(0);
      let place = 0;
      for await (
        const chunk of diagnosed(
          chunks,
          options,
          (sample, isWhole) => diagnose(sample, isWhole, definition),
        )
      ) {
        const bytes = Buffer.concat([rest, chunk]);
        const count = Math.floor(bytes.length / length);
        yield Array.from(
          { length: count },
          (_, i) => ({ data: bytes.subarray(i * length, (i + 1) * length), place: ++place }),
        );
        rest = bytes.subarray(count * length);
      }
      if (rest.length > 0) {
        const reason = notAMultiple(place * length + rest.length, length);
        throw invalid(
          `Record ${place + 1} is cut short: ${reason}. ` +
            "Check recordLength, and that the file was moved as binary. For a text file, use format=lines.",
        );
      }
    },
  }),

  writer(definition) {
    const length = recordLengthOf(definition);
    if (definition.recordLength) return { write: ({ data }) => data };
    // A copybook's records may be shorter than its longest form.
    const { blank } = codePage(definition.codePage);
    return {
      survey({ data }) {
        if (data.length > length) {
          throw invalid(`It has ${data.length} bytes, over ${length}. Use format=rdw.`);
        }
      },
      write: ({ data }) => Buffer.concat([data, Buffer.alloc(length - data.length, blank)]),
    };
  },
};

function recordLengthOf(definition: Definition): number {
  const length = definition.recordLength ?? layoutOf(definition)?.maxLength;
  if (length) return length;
  throw invalid(
    `The format fixed needs a recordLength, and ${definition.name} has none. Give its definition a record length or a copybook, or use format=rdw or ndjson.`,
  );
}

function notAMultiple(total: number, length: number): string {
  return `${total.toLocaleString("en-US")} bytes is not a multiple of ${length}`;
}

function diagnose(sample: Buffer, isWhole: boolean, definition: Definition): string | undefined {
  const length = recordLengthOf(definition);
  const end = lineEndAfter(sample, length);
  const uneven = isWhole && sample.length % length !== 0;
  if (end) {
    const size = uneven ? `${notAMultiple(sample.length, length)}; each` : "Each";
    return `${size} record seems to end in ${end}. Use format=lines.`;
  }
  // A record may well begin with its own length.
  if (hasRdwHeaders(sample, isWhole) && sample.readUInt16BE(0) !== length) {
    return "This looks like records with RDW headers. Use format=rdw.";
  }
  return wrongCodePage(sample, definition);
}
