/** Numeric-edited pictures, such as `$$,$$9.99CR`: numbers written for people. */
import type { CodePage } from "../pages/code-page.ts";
import { type Codec, Invalid, isUnset } from "./codec.ts";
import { Misfit } from "../base/errors.ts";
import {
  decimalDigits,
  decimalValue,
  type Digits,
  scientificOf,
  scientificValue,
} from "./decimal.ts";
import { isDigitPlace, type Picture, translate } from "../copybook/picture.ts";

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
      const text = translate(page.decode(bytes, at, at + size) ?? "?", picture.notation);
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
    write(value, bytes, at) {
      const text = translate(edit(decimalDigits(picture, value)), picture.notation);
      bytes.set(page.encode(text), at);
    },
  };
}

/** Does what COBOL's MOVE to an edited field does. */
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
  // An inserted character, such as each 0 of 0099, stays unless a suppressed digit comes before it.
  const suppressedFrom = floating ? symbols.indexOf(floating) : symbols.search(/[Z*9]/);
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
    } else if (suppressing && at >= suppressedFrom) out.push(fill);
    else out.push(digit ?? (symbol === "B" ? " " : symbol));
  }
  return out.join("") + (negative ? credit : " ".repeat(credit.length));
}

/** An external float, such as `+9.99E+99`, is a mantissa and a power of ten, both in characters. */
export function exponentCodec(picture: Picture, page: CodePage): Codec {
  const symbols = picture.symbols.replace("V", "");
  const size = symbols.length;
  const [mantissa, exponent] = symbols.split("E") as [string, string];
  const shape = new RegExp(
    `^${symbols.replace(/[+-]/g, "[ +-]").replace(".", "\\.").replaceAll("9", "\\d")}$`,
  );
  const edit = (part: string, negative: boolean, digits: string): string => {
    if (negative && !/^[+-]/.test(part)) throw new Misfit("needs a sign that the picture lacks");
    return editDigits(part, part.indexOf("."), { negative, digits }, false);
  };
  return {
    type: "float",
    size,
    nullByte: page.blank,
    read(bytes, at) {
      if (isUnset(page.blank, bytes, at, size)) return null;
      const text = translate(page.decode(bytes, at, at + size) ?? "?", picture.notation);
      const [digits = "", power = ""] = text.split("E");
      const value = !shape.test(text) ? undefined : scientificValue({
        negative: digits.startsWith("-"),
        digits: digits.replace(/\D/g, ""),
        power: Number(power) - picture.scale,
      });
      return value ?? new Invalid("it is not a number of its picture");
    },
    write(value, bytes, at) {
      const { negative, digits, power } = scientificOf(value);
      if (digits.length > picture.digits) throw new Misfit(`has over ${picture.digits} digits`);
      const places = exponent.replace(/\D/, "").length;
      // The mantissa begins with a zero only where the exponent can go no lower.
      const wanted = digits ? power + picture.scale - (picture.digits - digits.length) : 0;
      const written = Math.max(wanted, places < exponent.length ? 1 - 10 ** places : 0);
      const width = picture.digits - (written - wanted);
      if (written >= 10 ** places || width < digits.length) throw new Misfit("is out of range");
      const text =
        edit(mantissa, negative, digits.padEnd(width, "0").padStart(picture.digits, "0")) +
        "E" + edit(exponent, written < 0, String(Math.abs(written)).padStart(places, "0"));
      bytes.set(page.encode(translate(text, picture.notation)), at);
    },
  };
}
