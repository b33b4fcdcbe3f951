/** What a transfer as text leaves in numbers, and decimal marks that the picture does not expect. */
import { Buffer } from "node:buffer";
import { codePage, type CodePageName, quote } from "../../layout/mod.ts";
import type { Warning } from "../base/warning.ts";
import type { Judge, Value } from "./judge.ts";

/** The pages that a transfer most often translates from or to. */
const TRANSFER_PAGES = ["cp037", "cp1047", "cp500"] as const;
/** What the signed zeros of EBCDIC become when a German, Nordic, French or Italian page translates them. */
const NATIONAL_ZEROS = /^\d*[äüæåéèà]$/;
const AS_BINARY = "Move the file again as binary (in FTP, TYPE I)";

/** Compilers end a packed number in C, D or F. The signs A, B and E are valid, but none writes them. */
export function isWellPacked(bytes: Uint8Array): boolean {
  return bytes.every((byte, i) =>
    byte < 0xa0 && (i < bytes.length - 1 ? byte % 16 < 10 : [0xc, 0xd, 0xf].includes(byte % 16))
  );
}

export function textTransfer(judge: Judge, values: Value[]): Warning | undefined {
  const page = codePage(judge.definition.codePage);
  const mend = page.ebcdic
    ? `${AS_BINARY}, and define it with the codePage that it had there, such as codePage=latin1.`
    : `${AS_BINARY}, and define it with its EBCDIC page, such as codePage=cp037.`;

  const packed = values.filter(({ type, info, bytes }) =>
    type === "packed" && bytes.length > info.digits! / 2 &&
    bytes.some((byte) => byte !== 0 && byte !== page.blank && byte !== 0xff)
  );
  const strange = packed.filter(({ bytes }) => !isWellPacked(bytes));
  const isUndone = (name: CodePageName): boolean => {
    const [from, to] = page.ebcdic ? [name, "latin1" as const] : ["latin1" as const, name];
    const undone = packed.filter(({ bytes }) =>
      isWellPacked(codePage(to).encode(codePage(from).decode(bytes)!))
    );
    return undone.length >= 0.9 * packed.length;
  };
  // In an ASCII file, rare signs on numbers that are otherwise valid are evidence enough.
  const valid = strange.filter(({ value }) => value !== null);
  const hasRareSigns = !page.ebcdic && valid.length > 0 && valid.length >= strange.length / 2;
  if (strange.length > 0 && (hasRareSigns || TRANSFER_PAGES.some(isUndone))) {
    const { field, bytes } = strange[0]!;
    const hex = Buffer.from(bytes).toString("hex");
    const detail =
      `Packed fields have signs or digits that no compiler writes, such as ${hex} in ` +
      `${field}. A transfer as text leaves these, and changes the amounts that still look valid ` +
      `too. ${mend}`;
    return { code: "text-transfer", detail };
  }

  const spoiled = values.filter(({ type, value, bytes }) =>
    !page.ebcdic && type === "zoned" && value === null && bytes.at(-1)! > 0x20
  );
  const zeros = spoiled.filter(({ bytes }) =>
    NATIONAL_ZEROS.test(codePage("latin1").decode(bytes)!)
  );
  const zero = zeros.length > spoiled.length / 2 ? zeros[0] : undefined;
  return zero && {
    code: "text-transfer",
    detail: `The sign of ${zero.field} has become a national letter, as a transfer as text makes ` +
      `of a signed zero. ${AS_BINARY}, and define it with its EBCDIC page, such as codePage=cp273.`,
  };
}

/** Finds an edited number whose last mark is a comma, though its picture has a decimal point. */
export function decimalCommas(judge: Judge, values: Value[]): Warning | undefined {
  if (judge.layout.settings.decimalPoint === "comma") return undefined;
  const page = codePage(judge.definition.codePage);
  for (const { type, info, bytes, field } of values) {
    const text = type === "edited" && info.picture?.includes(".") && page.decode(bytes);
    if (!text || text.match(/,(\d+)[^\d.,]*$/)?.[1]?.length !== (info.scale ?? 0)) continue;
    const detail = `${field} holds ${quote(text.trim())}, with a decimal comma where its picture ` +
      `${info.picture} has a point. Swap the marks in the picture, and define the file with ` +
      "decimalPoint=comma.";
    return { code: "decimal-comma", detail };
  }
  return undefined;
}
