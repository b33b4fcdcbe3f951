/** What looks wrong with a definition, before any record has been read. */
import { codePage, type FieldInfo } from "../../layout/mod.ts";
import { type Definition, layoutOf } from "../../store/mod.ts";
import type { Warning } from "../base/warning.ts";
import { redefined } from "./trial.ts";

export function definitionWarnings(definition: Definition): Warning[] {
  const checks = [commaPicture, undeclaredDialect, longerThanCopybook];
  return [
    ...layoutOf(definition)?.warnings ?? [],
    ...checks.flatMap((check) => check(definition) ?? []),
  ];
}

/** Finds a picture whose last comma cannot group thousands, since three digits do not follow it. */
export function commaPicture(definition: Definition): Warning | undefined {
  const layout = layoutOf(definition);
  if (definition.decimalPoint || layout?.settings.decimalPoint === "comma") return undefined;
  const endsInDecimals = ({ type, picture = "" }: FieldInfo): boolean => {
    if (type !== "edited") return false;
    const symbols = picture.replace(/(.)\((\d+)\)/g, (_, symbol, count) => symbol.repeat(count));
    const [, places = "000"] = symbols.match(/^[^V,.]*,([9Z*]+)(?:[-+B]|CR|DB)*$/i) ?? [];
    return places.length !== 3;
  };
  const field = layout?.fields.find(endsInDecimals);
  return field && {
    code: "decimal-comma",
    detail:
      `The picture ${field.picture} of ${field.path} seems to have a decimal comma, but the ` +
      "comma is read as grouping, so the values are whole numbers and far too large. Define the " +
      "file with decimalPoint=comma, or else decimalPoint=period if it does group.",
  };
}

/** Mainframes hardly write ASCII, and the compilers that do put a native number's low byte first. */
function undeclaredDialect(definition: Definition): Warning | undefined {
  const layout = layoutOf(definition);
  const isDeclared = definition.dialect ?? definition.byteOrder ?? definition.nativeByteOrder;
  if (!layout || isDeclared || codePage(definition.codePage).ebcdic) return undefined;
  const isNative = /\bCOMP(UTATIONAL)?-[125]\b/i.test(definition.copybook!);
  const field = layout.fields.find(({ type }) => type === "binary" || type === "float");
  if (!isNative || !field || !redefined(definition, { dialect: "gnucobol" })) return undefined;
  return {
    code: "dialect",
    detail: `The code page ${definition.codePage} is not EBCDIC, but COMP-1, COMP-2 and COMP-5 ` +
      "fields are read as on an IBM mainframe, high byte first. Name the compiler that wrote the " +
      "records: dialect=gnucobol, dialect=microfocus, dialect=vax or dialect=ibm.",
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
