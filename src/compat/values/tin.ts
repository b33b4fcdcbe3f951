/** An edited taxpayer identification number: an SSN or an EIN, then its file source. */

const EDITED = /^(\d{3}-\d\d-\d{4}|\d\d-\d{7})[^\d ]?$/;
const SSN_LENGTH = 11;
const EIN_LENGTH = 10;
const SSN_SOURCES = ["", "*", "V", "W", "N", "D"];
const EIN_SOURCES = ["", "P", "N", "D"];
const OPPOSITE_SOURCES: Record<string, string> = { "": "*", "*": "", V: "W", W: "V" };

export const TIN_WIDTH = 12;

/** Whether the text has the form of a TIN, whatever its file source is. */
export function hasTinShape(text: string): boolean {
  return EDITED.test(text);
}

export function isSsn(tin: string): boolean {
  return tin[3] === "-";
}

/**
 * The character after the number, which says what file it is on: blank for valid, * for invalid, V
 * and W for the same on the BMF, P for the EPMF, N for non-master file, D for temporary.
 */
export function fileSource(tin: string): string {
  return tin.slice(isSsn(tin) ? SSN_LENGTH : EIN_LENGTH);
}

/**
 * Whether the text is a TIN with one of the seven file sources, even one that its kind of number
 * cannot have.
 */
export function isTin(text: string): boolean {
  const source = fileSource(text);
  return hasTinShape(text) && (SSN_SOURCES.includes(source) || EIN_SOURCES.includes(source));
}

export function sourceFitsNumber(tin: string): boolean {
  return (isSsn(tin) ? SSN_SOURCES : EIN_SOURCES).includes(fileSource(tin));
}

export function isSoundTin(text: string): boolean {
  return hasTinShape(text) && sourceFitsNumber(text);
}

/** The same SSN on the other side, valid or invalid, of its master file. */
export function oppositeValidity(tin: string): string | undefined {
  const source = isSsn(tin) ? OPPOSITE_SOURCES[fileSource(tin)] : undefined;
  return source === undefined ? undefined : tin.slice(0, SSN_LENGTH) + source;
}

export function withoutFileSource(tin: string): string {
  return tin.slice(0, isSsn(tin) ? SSN_LENGTH : EIN_LENGTH);
}
