/** A copybook's bytes as text, however the machine that kept it stored them. */
import { LayoutError } from "../base/errors.ts";
import { codePage, type CodePageName } from "../pages/code-page.ts";

const CARD_WIDTH = 80;
const EBCDIC_BLANK = 0x40;
const PIECE_BYTES = 4096;

/**
 * Reads UTF-8, UTF-16 with its mark, Latin-1 or EBCDIC, in lines or in cards of 80 columns. EBCDIC is
 * read in the code page that is given, if that is an EBCDIC one, and otherwise in cp037.
 */
export function copybookText(bytes: Uint8Array, pageName: CodePageName = "cp037"): string {
  const mark = (bytes[0] ?? 0) << 8 | (bytes[1] ?? 0);
  if (mark === 0xfffe || mark === 0xfeff) {
    return new TextDecoder(mark === 0xfffe ? "utf-16le" : "utf-16be").decode(bytes);
  }
  const count = (wanted: number): number => bytes.reduce((n, byte) => n + +(byte === wanted), 0);
  if (count(EBCDIC_BLANK) <= count(0x20) + count(0x09)) {
    const text = codePage("utf8").decode(bytes) ?? decode(bytes, "latin1");
    return isDeck(text) ? cardsOf(text.length, (at, end) => text.slice(at, end)) : text;
  }

  const page = codePage(pageName).ebcdic ? pageName : "cp037";
  const hasLines = [0x15, 0x25, 0x0d, 0x0a].some((end) => bytes.includes(end));
  if (!hasLines && bytes.length % CARD_WIDTH === 0) {
    return cardsOf(bytes.length, (at, end) => decode(bytes.subarray(at, end), page));
  }
  // A transfer may have ended each line with an ASCII line feed, which is a control in EBCDIC too.
  const lines = bytes.map((byte) => byte === 0x15 || byte === 0x0a ? 0x25 : byte);
  return decode(lines, page).replace(/\r\n?/g, "\n");
}

/** Text that was read from an EBCDIC copybook byte by byte, as if it were Latin-1, is read again. */
export function repairText(text: string): string {
  if (!/^[^ \t]*$/.test(text) || !text.includes("@")) return text;
  if (/[^\0-\xff]/.test(text)) {
    throw new LayoutError(
      "invalid-copybook",
      "The copybook seems to be EBCDIC that was read as UTF-8. Convert it from its code page.",
    );
  }
  return copybookText(Uint8Array.from(text, (character) => character.charCodeAt(0)));
}

/** Whether text without line ends is made of cards, each with an indicator and a blank margin. */
function isDeck(text: string): boolean {
  return text.length > CARD_WIDTH && text.length % CARD_WIDTH === 0 && !/[\r\n]/.test(text) &&
    text.match(/.{80}/gs)!.every((card) => /^.{6}[ */D-].*( |\w{8})$/s.test(card));
}

function cardsOf(length: number, read: (at: number, end: number) => string): string {
  return Array.from(
    { length: length / CARD_WIDTH },
    (_, card) => read(card * CARD_WIDTH, (card + 1) * CARD_WIDTH),
  ).join("\n");
}

/** A byte that is no character of the page becomes a question mark, as it can only be in a remark. */
function decode(bytes: Uint8Array, name: CodePageName): string {
  const page = codePage(name);
  let text = "";
  for (let at = 0, end; at < bytes.length; at = end) {
    // Each line is decoded alone, because a double-byte run never crosses the end of one.
    const piece = bytes.subarray(at, at + PIECE_BYTES);
    end = at + (piece.indexOf(0x25) + 1 || piece.length);
    text += page.decode(bytes, at, end) ??
      Array.from(bytes.subarray(at, end), (_, i) => page.decode(bytes, at + i, at + i + 1) ?? "?")
        .join("");
  }
  return text;
}
