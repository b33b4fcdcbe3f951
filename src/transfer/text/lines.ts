/** One record a line, as text. It is stored in the file's code page. */
import { Buffer } from "node:buffer";
import { codePage } from "../../layout/mod.ts";
import { atPlace } from "../../store/mod.ts";
import { type Format, invalid, requireOwnKeys } from "../base/format.ts";
import { textLines } from "./text-lines.ts";

export const lines: Format = {
  mediaType: "text/plain; charset=utf-8",
  extension: "txt",

  read: (chunks, { charset }) => ({
    unit: "Line",
    async *batches(definition) {
      requireOwnKeys(definition, "lines");
      const { recordLength, key } = definition;
      const page = codePage(definition.codePage);
      const toRecord = (text: string): Uint8Array => {
        const bytes = page.encode(text);
        if (!recordLength || bytes.subarray(recordLength).some((byte) => byte !== page.blank)) {
          return bytes;
        }
        const padded = Buffer.alloc(recordLength, page.blank);
        padded.set(bytes.subarray(0, recordLength));
        return padded;
      };
      for await (const batch of textLines(chunks, charset)) {
        // A blank line has no key, but among numbered lines it is one of them.
        yield batch.filter(({ text }) => key === "sequence" || text.trim())
          .map(({ text, number }) => ({
            data: atPlace("Line", number, () => toRecord(text)),
            place: number,
          }));
      }
    },
  }),

  writer(definition) {
    const page = codePage(definition.codePage);
    return {
      survey({ data }) {
        const text = page.decode(data);
        if (text === undefined || /[\r\n]/.test(text)) {
          throw invalid(`It is not one line of ${page.name} text. Use format=rdw or ndjson.`);
        }
      },
      write: ({ data }) => Buffer.from(`${page.decode(data)}\n`),
    };
  },
};
