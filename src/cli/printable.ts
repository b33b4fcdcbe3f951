/** Keeps users' text from steering a terminal, or from passing for a line of our own. */

/** Control characters, line breaks, and the marks that turn the direction of writing. */
const STEERING = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** Writes each such character as its JSON escape, such as `\u001b`. */
export function printable(text: string): string {
  return text.replace(STEERING, (each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** `JSON.stringify` alone lets DEL, the C1 controls and the direction marks through. */
export function printableJson(value: unknown): string {
  return printable(JSON.stringify(value));
}
