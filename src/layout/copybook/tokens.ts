/** A copybook's text as words, literals and periods, in one of COBOL's source formats. */
import { CopybookError, quote } from "../base/errors.ts";

export interface Token {
  text: string;
  line: number;
}

/** `fixed` ignores columns 1 to 6 and from 73 on; `wide` only the first. */
export const SOURCE_FORMATS = ["free", "fixed", "wide"] as const;
export type SourceFormat = typeof SOURCE_FORMATS[number];

const INDICATOR_AT = 6;
const CODE_END = 72;
const TOKEN =
  /\*>.*|[A-Z]?(?:'(?:[^']|'')*'|"(?:[^"]|"")*")|[^\s'"]+?(?=[.,;]?(?:\s|$|\*>)|['"])|\S/gi;
const LISTING_CONTROL = /^\s*((EJECT|SKIP[123])\.?\s*$|>>\s*SOURCE)/i;

export function tokenize(copybook: string, format: SourceFormat): Token[] {
  const lines: Token[] = [];
  copybook.replaceAll("\ufeff", "").replaceAll("\x1a", "").split(/\r\n|[\r\n\x85]/).forEach(
    (whole, index) => {
      const line = index + 1;
      // A tab within the sequence area has jumped past it.
      const columns = format !== "free" && !whole.slice(0, INDICATOR_AT + 1).includes("\t");
      const indicator = columns ? whole[INDICATOR_AT] ?? " " : " ";
      const text = columns
        ? whole.slice(INDICATOR_AT + 1, format === "fixed" ? CODE_END : undefined)
        : whole;
      if ("*/Dd".includes(indicator) || /^\s*(\*|$)/.test(text) || LISTING_CONTROL.test(text)) {
        return;
      }
      const last = lines.at(-1);
      if (indicator === "-" && last) last.text = join(last.text, text.trimStart());
      else if (indicator === " ") {
        lines.push({ text: text.padEnd(CODE_END - INDICATOR_AT - 1), line });
      } else {
        throw new CopybookError(line, `column 7 holds ${quote(indicator)}, which is no indicator`);
      }
    },
  );
  return lines.flatMap(({ text, line }) =>
    (text.match(TOKEN) ?? []).filter((word) => !/^([,;]$|\*>)/.test(word)).map((word) => ({
      text: word,
      line,
    }))
  );
}

/** An open literal runs to the end of its line and resumes after a quote; a word just resumes. */
function join(text: string, continuation: string): string {
  const open = /['"]/.test(text.replace(/'[^']*'|"[^"]*"/g, ""));
  return open ? text + continuation.slice(1) : text.trimEnd() + continuation;
}
