/** A PDP-11 program can address this many bytes. */
export const ADDRESS_SPACE_BYTES = 0x10000;

/** Writes a number as DEC's listings do: a word has six octal digits, and a byte three. */
export function octal(value: number, digits = 6): string {
  return value.toString(8).padStart(digits, "0");
}

export function bytesOfWord(word: number): [number, number] {
  return [word & 0xff, word >> 8 & 0xff];
}

/** Whether a word is a byte too, be it signed or unsigned. */
export function fitsByte(word: number): boolean {
  return word <= 0xff || word >= 0xff00;
}

export function roundUp(value: number, step: number): number {
  return Math.ceil(value / step) * step;
}
