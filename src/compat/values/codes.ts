/** Lists of numeric codes, written as the manuals print them. */

/** `codes("01-03 07")` holds 01, 02, 03 and 07. A code keeps the width of its range. */
export function codes(list: string): ReadonlySet<string> {
  return new Set(
    list.split(" ").flatMap((range) => {
      const [first, last = first] = range.split("-") as [string, string?];
      const length = Number(last) - Number(first) + 1;
      return Array.from({ length }, (_, i) => String(+first + i).padStart(first.length, "0"));
    }),
  );
}

const DIGITS = /^\d+$/;

export function isNumeric(text: string): boolean {
  return DIGITS.test(text);
}

export function isDigits(text: string, count: number): boolean {
  return text.length === count && isNumeric(text);
}

export function isBlankOrDigits(text: string, count: number): boolean {
  return text === "" || isDigits(text, count);
}
