/** What looks wrong with a definition, before any record has been read. */
import { type Definition, layoutOf } from "../../store/mod.ts";
import type { Warning } from "../base/warning.ts";
import { type FieldInfo } from "../base/measure.ts";

export function definitionWarnings(definition: Definition): Warning[] {
  return [commaPicture, longerThanCopybook].flatMap((check) => check(definition) ?? []);
}

/** Finds a picture whose last comma cannot group thousands, since three digits do not follow it. */
export function commaPicture(definition: Definition): Warning | undefined {
  const endsInDecimals = ({ type, picture = "" }: FieldInfo): boolean => {
    const symbols = picture.replace(/(.)\((\d+)\)/g, (_, symbol, count) => symbol.repeat(count));
    const [, places = "000"] = symbols.match(/^[^V,.]*,([9Z*]+)(?:[-+B]|CR|DB)*$/i) ?? [];
    return type === "edited" && places.length !== 3;
  };
  const field = layoutOf(definition)?.fields.find(endsInDecimals);
  return field && {
    code: "decimal-comma",
    detail:
      `The picture ${field.picture} of ${field.path} seems to have a decimal comma, but the ` +
      "comma is read as grouping, so the values are whole numbers and far too large. Define the " +
      "file with decimalPoint=comma, unless the comma does only group.",
  };
}

function longerThanCopybook(definition: Definition): Warning | undefined {
  const { recordLength = 0 } = definition;
  const described = layoutOf(definition)?.maxLength ?? Infinity;
  if (recordLength <= described) return undefined;
  return {
    code: "unread-bytes",
    detail: `A record has ${recordLength} bytes and the copybook describes ${described}, so no ` +
      `field reads the last ${recordLength - described}. ${unreadAdvice(recordLength - described)}`,
  };
}

export function unreadAdvice(byteCount: number): string {
  return "They are kept, but not shown. The copybook may be older than the records. Add the " +
    `fields that it lacks, or end it with FILLER PIC X(${byteCount}) if those bytes do not matter.`;
}
