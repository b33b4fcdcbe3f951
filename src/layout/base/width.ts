const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Hangul}\u30a0-\u30ff\uff01-\uff60]/gu;

/** Counts the columns that text takes on a terminal or a printed page. */
export function displayWidthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  return [...text.replace(/\p{M}/gu, "").replace(WIDE, "  ")].length;
}
