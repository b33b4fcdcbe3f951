/** A copybook's text as lines of code, without margins or comments, in one source format. */
import { CopybookError, type Position, quote } from "../base/errors.ts";
import { CLAUSE_START, LEVEL } from "./entry.ts";

export interface Line {
  text: string;
  at: Position;
}

/**
 * `free` reads every column. `fixed` ignores columns 1 to 6 and those from 73 on, and `wide` only
 * the first six. `mixed` decides for each line, for text that has been pasted together or reindented.
 */
export type SourceFormat = "free" | "fixed" | "wide" | "mixed";

const INDICATOR_AT = 6;
const CODE_END = 72;
const CODE_WIDTH = CODE_END - INDICATOR_AT - 1;
const TAB_WIDTH = 8;
const LISTING_CONTROL = /^(?:(?:EJECT|SKIP[123]|TITLE\s+(?:'[^']*'|"[^"]*"))\.?$|>>\s*SOURCE)/i;
const STATEMENT_START =
  /^(COPY|REPLACE|EXEC|END-EXEC\.?|FD|SD|\+\+INCLUDE|-INC|>>.*|\$[A-Z]{2,})$/i;

/** The indicator is the character in column 7, or a blank where the line has no such column. */
type Card = [indicator: string, text: string];

export function sourceLines(source: string, format: SourceFormat, member?: string): Line[] {
  const lines: Line[] = [];
  // These are the pieces of the last line and its continuations, and the quote that they leave open.
  let pieces: string[] = [];
  let open = "";
  const finish = (): void => {
    if (pieces.length > 1) lines.at(-1)!.text = pieces.join("");
  };
  const wholeLines = source.replaceAll("\ufeff", "").replaceAll("\x1a", "").split(
    /\r\n|[\r\n\x85]/,
  );
  wholeLines.forEach((whole, index) => {
    const at = { line: index + 1, member };
    const [indicator, text] = format === "mixed" ? guessCard(whole) : cardOf(whole, format, at);
    const code = text.trim();
    if ("*/Dd".includes(indicator) || /^(\*|$)/.test(code) || LISTING_CONTROL.test(code)) return;
    let piece = text.padEnd(CODE_WIDTH);
    if (indicator === "-" && lines.length > 0) {
      // An open literal runs to the end of its line and resumes after a quote. A word just resumes.
      piece = piece.trimStart().slice(open ? 1 : 0);
      if (!open) pieces.push(pieces.pop()!.trimEnd());
      pieces.push(piece);
    } else if (" $>".includes(indicator)) {
      finish();
      piece = indicator.trim() + piece;
      lines.push({ text: piece, at });
      [pieces, open] = [[piece], ""];
    } else throw noIndicator(indicator, at);
    open = quoteLeftOpen(piece, open);
  });
  finish();
  return lines;
}

function cardOf(whole: string, format: SourceFormat, at: Position): Card {
  // A tab within the sequence area has jumped past it.
  if (format === "free" || whole.slice(0, INDICATOR_AT + 1).includes("\t")) return [" ", whole];
  const indicator = whole[INDICATOR_AT] ?? " ";
  const text = whole.slice(INDICATOR_AT + 1, format === "fixed" ? CODE_END : undefined);
  // Code in the margin must not vanish because it is short, or has a D in column 7.
  const vanishes = /d/i.test(indicator) || (!text.trim() && whole.slice(0, CODE_END).includes("."));
  if (vanishes && startsInMargin(whole)) throw noIndicator(indicator, at);
  return [indicator, text];
}

function guessCard(written: string): Card {
  // Text that has been a string in another language may still have its quotes escaped.
  const unescaped = written.replace(/^([^'"]*)\\("[^'"]*)\\"/, '$1 $2" ');
  const whole = expandTabs(unescaped).replace(/^\d{7,8}(?=[ *]|$)/, (n) => " ".repeat(n.length));
  const indicator = whole[INDICATOR_AT] ?? " ";
  const hasColumns = " */-Dd$>".includes(indicator) && !startsInMargin(whole) &&
    !whole.trimStart().startsWith("*");
  const code = withoutIdentification(whole).slice(hasColumns ? INDICATOR_AT + 1 : 0);
  if (hasColumns && indicator !== " ") return [indicator, code];
  // The indicator of a reindented line has left column 7.
  const [, mark] = code.match(/^ *(-(?= +['"])|\/(?= *$))/) ?? [];
  return mark ? [mark, code.slice(code.indexOf(mark) + 1)] : [" ", code];
}

/** Whether the first seven columns hold the start of an entry, clause or statement. */
function startsInMargin(whole: string): boolean {
  if (!whole.slice(0, INDICATOR_AT + 1).trim()) return false;
  const [first = "", second = ""] = whole.trimStart().split(/\s+/, 2);
  if (LEVEL.test(first)) {
    const isDebugging = /^d$/i.test(second) && /^.{6}d\s+\d/i.test(whole);
    return !LEVEL.test(second) && !isDebugging && /^[^*/-]/.test(second);
  }
  return isKeyword(first) || /^['"]/.test(first);
}

function isKeyword(word: string): boolean {
  return CLAUSE_START.test(word.replace(/(?<=.)\.$/, "")) || STATEMENT_START.test(word);
}

/** Drops what stands from column 73 on, unless it reads as more of the code. */
function withoutIdentification(whole: string): string {
  const head = whole.slice(0, CODE_END);
  const tail = whole.slice(CODE_END).trimEnd();
  const [first = "", second] = tail.trimStart().split(/\s+/, 2);
  if (!tail || /^\d{8}$/.test(tail)) return head;
  const open = quoteLeftOpen(head, "");
  if (open) return tail.includes(open) ? whole : head;
  if (head.trimEnd().endsWith(".") && !(head.endsWith(".") && tail.endsWith("."))) {
    return second && LEVEL.test(first) ? whole : head;
  }
  const straddles = !head.endsWith(" ") && !tail.startsWith(" ");
  const isLabel = /^ *[\w#@$-]{1,8}$/.test(tail) && tail.length <= 8 && !isKeyword(first);
  return isLabel && !(straddles && tail.length < 8) ? head : whole;
}

function expandTabs(line: string): string {
  let added = 0;
  return line.replace(/\t/g, (_, at: number) => {
    const width = TAB_WIDTH - (at + added) % TAB_WIDTH;
    added += width - 1;
    return " ".repeat(width);
  });
}

function quoteLeftOpen(text: string, open: string): string {
  for (let at = 0; at < text.length; at++) {
    const character = text[at]!;
    if (open) open = character === open ? "" : open;
    else if (character === "'" || character === '"') open = character;
    else if (text.startsWith("*>", at)) break;
  }
  return open;
}

function noIndicator(indicator: string, at: Position): CopybookError {
  return new CopybookError(at, `column 7 holds ${quote(indicator)}, which is no indicator`);
}
