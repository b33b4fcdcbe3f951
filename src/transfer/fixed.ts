/** Records of the file's length, end to end. */
import { Buffer } from "node:buffer";
import { type Definition, StoreError } from "../store/mod.ts";
import type { Format } from "./format.ts";

export const fixed: Format = {
  mediaType: "application/octet-stream",
  extension: "dat",

  read: (chunks) => ({
    unit: "Record",
    async *batches(definition) {
      const length = recordLengthOf(definition);
      if (!definition.key) {
        throw unsuitable(
          `The format fixed holds no keys, and those of ${definition.name} lie apart from the data.`,
        );
      }
      let rest: Uint8Array = new Uint8Array(0);
      let place = 0;
      for await (const chunk of chunks) {
        const bytes = Buffer.concat([rest, chunk]);
        const count = Math.floor(bytes.length / length);
        yield Array.from({ length: count }, (_, i) => ({
          data: bytes.subarray(i * length, (i + 1) * length),
          place: ++place,
        }));
        rest = bytes.subarray(count * length);
      }
      if (rest.length > 0) {
        throw new StoreError(
          "invalid-import",
          `Record ${place + 1} is cut short at ${rest.length} bytes: ${
            place * length + rest.length
          } ` +
            `bytes is not a multiple of ${length}. Check recordLength, and that the file was ` +
            "moved as binary, with no line ends added.",
        );
      }
    },
  }),

  writer(definition) {
    recordLengthOf(definition);
    return ({ data }) => data;
  },
};

function recordLengthOf({ name, recordLength }: Definition): number {
  if (recordLength) return recordLength;
  throw unsuitable(`The format fixed needs a recordLength, and ${name} has none.`);
}

function unsuitable(reason: string): StoreError {
  return new StoreError("invalid-import", `${reason} Use format=ndjson.`);
}
