/** One record a line, as text. It is stored in the file's code page. */
import { Buffer } from "node:buffer";
import { type CodePage, codePage } from "../../layout/mod.ts";
import { atPlace, keySpanOf, layoutOf } from "../../store/mod.ts";
import { type Format, invalid, requireOwnKeys } from "../base/format.ts";
import { writtenLineEnd } from "../base/line-ends.ts";
import { LineGuard } from "./line-guard.ts";
import { inPortions, type Line, recordLines, startsLikeUtf16 } from "./text-lines.ts";

export const lines: Format = {
  mediaType: "text/plain; charset=utf-8",
  extension: "txt",

  read: (chunks, options, warn) => ({
    unit: "Line",
    async *batches(definition) {
      requireOwnKeys(definition, "lines");
      const { recordLength, key } = definition;
      const page = codePage(definition.codePage);
      const guard = layoutOf(definition) && !options.force
        ? new LineGuard(definition, warn)
        : undefined;
      const keyAt = guard || options.force ? 0 : keySpanOf(definition)?.offset;
      const toRecord = (line: Line): Uint8Array => {
        const bytes = line.page === page ? line.bytes : page.encode(line.text);
        guard?.check(line, bytes);
        if (keyAt && line.page.name !== "utf8" && bytes.length !== line.bytes.length) {
          requireKeyInPlace(line, keyAt, page);
        }
        if (!recordLength || bytes.subarray(recordLength).some((byte) => byte !== page.blank)) {
          return bytes;
        }
        const padded = Buffer.alloc(recordLength, page.blank);
        padded.set(bytes.subarray(0, recordLength));
        return padded;
      };
      // Only EBCDIC has NL, so that terminator names the file's own page if nothing else does.
      const implied = options.terminator === "nl" && page.ebcdic ? page.name : undefined;
      const reading = { ...options, charset: options.charset ?? implied };
      let closingBlanks = 0;
      // A blank line has no key, but among numbered lines it is one of them.
      const batches = recordLines(chunks, reading, key === "sequence");
      for await (const batch of inPortions(batches, definition)) {
        const lastText = batch.findLastIndex(({ text }) => text.trim() !== "");
        closingBlanks = (lastText < 0 ? closingBlanks : 0) + batch.length - 1 - lastText;
        yield batch.map((line) => ({
          data: atPlace("Line", line.number, () => toRecord(line)),
          place: line.number,
        }));
      }
      guard?.finish();
      if (!guard || closingBlanks === 0) return;
      warn({
        code: "blank-lines",
        detail:
          `The input ends in blank lines, which are read as records: ${closingBlanks} in all. ` +
          "Remove them if they are none, or else add force=true.",
      });
    },
  }),

  writer(definition, options) {
    const page = codePage(definition.codePage);
    const implied = options.terminator === "nl" && page.ebcdic ? page.name : "utf8";
    const charset = codePage(options.charset ?? implied);
    const { terminator = charset.ebcdic ? "nl" : "lf" } = options;
    if (terminator === "nl" && !charset.ebcdic) {
      throw invalid("Only EBCDIC text ends its lines in NL. Add an EBCDIC page, as charset=cp037.");
    }
    const end = writtenLineEnd(terminator, { charset: charset.name });
    const breaks = charset.ebcdic ? /[\r\n\x85]/ : /[\r\n]/;
    const encoded = (data: Uint8Array): Uint8Array =>
      charset === page ? data : charset.encode(page.decode(data)!);
    let needsMark: boolean | undefined;
    return {
      survey({ data }) {
        const text = page.decode(data);
        if (text === undefined || breaks.test(text)) {
          throw invalid(`It is not one line of ${page.name} text. Use format=rdw or ndjson.`);
        }
        if (charset.name !== "utf8") encoded(data);
        // A byte-order mark keeps a reader from taking the first record's own bytes for one.
        needsMark ??= !charset.ebcdic && startsLikeUnicode(Buffer.concat([encoded(data), end]));
        if (needsMark && charset.name !== "utf8") {
          throw invalid(
            "It starts like UTF-16 text, and would be read back so. Leave charset out.",
          );
        }
      },
      head: () => Buffer.from(needsMark ? "\ufeff" : ""),
      write: ({ data }) => Buffer.concat([encoded(data), end]),
    };
  },
};

/** Without a copybook, the key is the only column whose place is known. */
function requireKeyInPlace({ text, page: source }: Line, keyAt: number, page: CodePage): void {
  if (page.encode(text.slice(0, keyAt)).length === Math.min(keyAt, text.length)) return;
  throw invalid(
    `Its accents have other lengths in ${page.name}, so the key behind them would shift. Define ` +
      `the file with codePage=${source.name}, or add force=true to take the lines as they are.`,
  );
}

function startsLikeUnicode(bytes: Buffer): boolean {
  return startsLikeUtf16(bytes) || /^(fffe|feff|efbbbf)/.test(bytes.toString("hex", 0, 3));
}
