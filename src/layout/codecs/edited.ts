/** Numeric-edited pictures, such as `$$,$$9.99CR`: numbers written for people. */
import type { CodePage } from "../pages/code-page.ts";
import { type Codec, Invalid } from "./codec.ts";
import { decimalDigits, decimalValue, type Digits } from "./decimal.ts";
import { isDigitPlace, type Picture } from "../copybook/picture.ts";

export function editedCodec(picture: Picture, page: CodePage, blankWhenZero = false): Codec {
  // BLANK WHEN ZERO makes a signed number an edited one, with its sign written.
  const full = picture.symbols.replace("S", "+");
  const symbols = full.replace(/[VP]/g, "");
  const pointAt = full.replaceAll("P", "").search(/[.V]/);
  const size = symbols.length;
  const edit = (number: Digits): string => editDigits(symbols, pointAt, number, blankWhenZero);
  const zeroText = edit({ negative: false, digits: "0".repeat(picture.digits) });
  return {
    type: "edited",
    size,
    nullByte: zeroText.trim() ? page.blank : 0,
    read(bytes, at) {
      const text = page.decode(bytes, at, at + size) ?? "?";
      if (text === zeroText) return decimalValue(picture, false, "0");
      if (text === " ".repeat(size) || text === "\0".repeat(size)) return null;
      const kept = [...text].filter((character, i) =>
        !("0/".includes(character) && symbols[i] === character)
      ).join("");
      const match = kept.replace(/[ ,$*]/g, "").match(
        /^([+-]?)(?=\.?\d)(\d*)(\.?)(\d*)([+-]|CR|DB)?$/,
      );
      const [, before, whole = "", point, fraction = "", after] = match ?? [];
      const written = symbols.includes(".");
      const digits = whole + (written ? fraction.padEnd(picture.scale, "0") : "");
      const negative = before === "-" || (after !== undefined && after !== "+");
      const fits = match && (before ? !after : true) &&
        (point ? written && fraction.length <= picture.scale : true) &&
        digits.replace(/^0+/, "").length <= picture.digits && (picture.signed || !negative);
      return fits
        ? decimalValue(picture, negative, digits)
        : new Invalid("it is not a number of its picture");
    },
    write: (value, bytes, at) => bytes.set(page.encode(edit(decimalDigits(picture, value))), at),
  };
}

/** COBOL's MOVE to an edited field. */
function editDigits(
  symbols: string,
  pointAt: number,
  { negative, digits }: Digits,
  blankWhenZero: boolean,
): string {
  const fill = symbols.includes("*") ? "*" : " ";
  if (!/[1-9]/.test(digits) && (blankWhenZero || !symbols.includes("9"))) {
    return symbols.replace(/./g, (symbol) => symbol === "." && fill === "*" ? "." : fill);
  }
  const shown = (symbol: string): string =>
    symbol === "$" ? "$" : negative ? "-" : symbol === "+" ? "+" : " ";
  const floating = [..."$+-"].find((symbol) =>
    symbols.indexOf(symbol) !== symbols.lastIndexOf(symbol)
  );
  const credit = symbols.match(/(CR|DB)$/)?.[0] ?? "";
  const out: string[] = [];
  let next = 0;
  let suppressing = true;
  for (let at = 0; at < symbols.length - credit.length; at++) {
    const symbol = symbols[at]!;
    const digit = isDigitPlace(symbols, at) ? digits[next++]! : undefined;
    if (suppressing && (at === pointAt || symbol === "9" || (digit && digit !== "0"))) {
      suppressing = false;
      if (floating && at > symbols.indexOf(floating)) out[at - 1] = shown(floating);
    }
    if (!digit && "$+-".includes(symbol) && (symbol !== floating || !suppressing)) {
      out.push(shown(symbol));
    } else out.push(suppressing ? fill : digit ?? (symbol === "B" ? " " : symbol));
  }
  return out.join("") + (negative ? credit : " ".repeat(credit.length));
}
