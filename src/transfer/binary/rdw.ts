/** z/OS variable records: each has a big-endian length that counts its own 4 bytes. */
import { Buffer } from "node:buffer";
import { diagnosed, hasRdwHeaders, RDW_SIZE, wrongCodePage } from "./diagnosis.ts";
import { type Format, invalid, requireOwnKeys } from "../base/format.ts";

export const rdw: Format = {
  mediaType: "application/octet-stream",
  extension: "rdw",

  read: (chunks, options) => ({
    unit: "Record",
    async *batches(definition) {
      requireOwnKeys(definition, "rdw");
      const diagnose = (sample: Buffer): string | undefined =>
        isBlocked(sample)
          ? "This looks like blocks with BDW headers. Move the file again with RDWs only."
          : wrongCodePage(sample, definition);
      let rest: Uint8Array = new Uint8Array(0);
      let place = 0;
      for await (const chunk of diagnosed(chunks, options, diagnose)) {
        const bytes = Buffer.concat([rest, chunk]);
        const records = [];
        let at = 0;
        while (at + RDW_SIZE <= bytes.length) {
          const length = bytes.readUInt16BE(at);
          if (length < RDW_SIZE || bytes.readUInt16BE(at + 2) !== 0) {
            const start = bytes.toString("hex", at, at + RDW_SIZE);
            throw invalid(
              `Record ${place + 1} starts with ${start}, which is no RDW header. ` +
                "The file may have been moved without its RDWs (try format=fixed), or with lengths that leave out the header.",
            );
          }
          if (at + length > bytes.length) break;
          records.push({ data: bytes.subarray(at + RDW_SIZE, at += length), place: ++place });
        }
        yield records;
        rest = bytes.subarray(at);
      }
      if (rest.length > 0) {
        throw invalid(
          `Record ${place + 1} is cut short: the file ends ${rest.length} bytes into it.`,
        );
      }
    },
  }),

  writer: () => ({
    write({ data }) {
      const length = data.length + RDW_SIZE;
      return Buffer.concat([Uint8Array.of(length >> 8, length, 0, 0), data]);
    },
  }),
};

/** Every whole record of the sample is itself a chain of records. */
function isBlocked(sample: Buffer): boolean {
  let at = 0;
  for (
    let end;
    at + RDW_SIZE <= sample.length && (end = at + sample.readUInt16BE(at)) <= sample.length;
    at = end
  ) {
    if (!hasRdwHeaders(sample.subarray(at + RDW_SIZE, end), true)) return false;
  }
  return at > 0;
}
