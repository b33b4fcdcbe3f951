/** The bytes of the line ends that `terminator=` names. */
import { codePage } from "../../layout/mod.ts";
import type { Terminator, TransferOptions } from "./format.ts";

/** Each is listed as ASCII writes it, and then as EBCDIC does if that differs. */
export const LINE_ENDS: Record<Terminator, { bytes: number[]; name: string }[]> = {
  lf: [{ bytes: [0x0a], name: "a line feed" }, { bytes: [0x25], name: "an EBCDIC line feed" }],
  crlf: [{ bytes: [0x0d, 0x0a], name: "CR LF" }, { bytes: [0x0d, 0x25], name: "an EBCDIC CR LF" }],
  nl: [{ bytes: [0x15], name: "an EBCDIC new line" }],
};

/** The line end that an export writes, which is EBCDIC's if `charset` is an EBCDIC page. */
export function writtenLineEnd(terminator: Terminator, { charset }: TransferOptions): Uint8Array {
  const { bytes } = LINE_ENDS[terminator].at(charset && codePage(charset).ebcdic ? -1 : 0)!;
  return Uint8Array.from(bytes);
}

export function standsAt(bytes: Uint8Array, at: number, lineEnd: number[]): boolean {
  return bytes[at] === lineEnd[0] && (lineEnd.length === 1 || bytes[at + 1] === lineEnd[1]);
}
