/** From a copybook's text to its entries, in whichever source format it turns out to have. */
import type { Storage } from "../base/dialect.ts";
import { CopybookError, LayoutError, TooLarge } from "../base/errors.ts";
import { MAX_COPYBOOK_BYTES } from "../base/limits.ts";
import { expand, newMeter } from "./copy.ts";
import { type Copybook, parse, type ParseOptions } from "./parser.ts";
import type { SourceFormat } from "./source.ts";

/**
 * Free format comes first since it drops no column: a text that reads so means what it seems to.
 * The order must not change, because a stored copybook is read again each time its file is opened.
 */
const FORMATS: SourceFormat[] = ["free", "fixed", "wide", "mixed"];
const MEMBER_FORMATS: SourceFormat[] = ["free", "fixed", "mixed"];

/** If no format fits, the error is that of the mixed one, which assumes the least. */
export function readCopybook(
  text: string,
  members: Record<string, string>,
  { pointerSize, nativeByteOrder }: Storage,
  measure: ParseOptions["measure"],
): Copybook {
  checkSize([text, ...Object.entries(members).flat()]);
  const memberFormats = Object.keys(members).length > 0 ? MEMBER_FORMATS : ["free" as const];
  const meter = newMeter();
  let fault: CopybookError | undefined;
  for (const format of FORMATS) {
    for (const memberFormat of memberFormats) {
      const flags = [`${nativeByteOrder.toUpperCase()}-ENDIAN`, pointerSize === 8 ? "P64" : "P32"];
      const defined = new Map(flags.map((flag) => [flag, "1"]));
      try {
        const library = { members, format: memberFormat, defined, meter };
        const copybook = parse(expand(text, format, library), {
          needsLastPeriod: format === "fixed" || memberFormat === "fixed",
          lenient: format === "mixed" && memberFormat !== "fixed",
          measure,
        });
        // A format that finds nothing has taken code for comments.
        if (copybook.entries.length > 0) return copybook;
        fault = undefined;
      } catch (error) {
        if (!(error instanceof CopybookError) || error instanceof TooLarge) throw error;
        fault = error;
      }
    }
  }
  throw fault ?? new CopybookError({ line: 1 }, "there are no data entries");
}

function checkSize(texts: string[]): void {
  const encoder = new TextEncoder();
  const size = texts.reduce((sum, text) => sum + encoder.encode(text).length, 0);
  if (size <= MAX_COPYBOOK_BYTES) return;
  const subject = texts.length > 1 ? "The copybook and its members have" : "The copybook has";
  throw new LayoutError(
    "invalid-copybook",
    `${subject} ${size} bytes, and the limit is ${MAX_COPYBOOK_BYTES}.`,
  );
}
