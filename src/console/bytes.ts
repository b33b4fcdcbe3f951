/** Bytes as hex and as base64. */
export function hexOf(bytes: Iterable<number>): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Blanks may stand between the bytes. */
export function bytesOfHex(text: string): Uint8Array {
  if (!/^(\s*[0-9a-f]{2})*\s*$/i.test(text)) {
    throw new Error("Bytes must be written as pairs of hex digits.");
  }
  return Uint8Array.from(text.match(/[0-9a-f]{2}/gi) ?? [], (pair) => parseInt(pair, 16));
}

export function base64Of(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

/** Takes the URL alphabet too, which the server writes. */
export function bytesOfBase64(text: string): Uint8Array {
  const characters = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  return Uint8Array.from(characters, (character) => character.charCodeAt(0));
}
