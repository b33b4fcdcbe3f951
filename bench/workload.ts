/** The records of every benchmark: a key of 16 digits, and 100 bytes of data. */
export const KEY_BYTES = 16;
export const DATA_BYTES = 100;
export const DATA = "The quick brown fox jumps over the lazy dog. ".repeat(3).slice(0, DATA_BYTES);

export function keyText(number: number): string {
  return String(number).padStart(KEY_BYTES, "0");
}

/** Writes a key with no allocation, so that the loop around a store costs next to nothing. */
export function writeKey(into: Uint8Array, at: number, number: number): void {
  for (let i = at + KEY_BYTES - 1; i >= at; i--) {
    const rest = number / 10 | 0;
    into[i] = 48 + number - rest * 10;
    number = rest;
  }
}

/** The numbers below `count`, in the same random order on every run. */
export function shuffled(count: number): Uint32Array {
  const numbers = new Uint32Array(count).map((_, i) => i);
  for (let i = count - 1, state = 1980; i > 0; i--) {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    const j = Math.floor(state / 2 ** 32 * (i + 1));
    [numbers[i], numbers[j]] = [numbers[j]!, numbers[i]!];
  }
  return numbers;
}

/** Writes the lines of an import. */
export function writeLines(path: string, count: number, lineOf: (number: number) => string): void {
  using file = Deno.createSync(path);
  for (let from = 0; from < count; from += 10_000) {
    const lines = Array.from(
      { length: Math.min(10_000, count - from) },
      (_, i) => `${lineOf(from + i)}\n`,
    );
    const bytes = new TextEncoder().encode(lines.join(""));
    for (let done = 0; done < bytes.length;) done += file.writeSync(bytes.subarray(done));
  }
}

export function recordLine(number: number): string {
  return `{"key":"${keyText(number)}","data":"${DATA}"}`;
}
