/** What the user has said of a file that is yet to be loaded, and the guesses that start it off. */
import { formatOf } from "../../layout/mod.ts";
import { base64Of } from "../bytes.ts";

const SAMPLE_BYTES = 256 * 1024;

export interface Draft {
  data?: File;
  /** The start of the data, in base64. */
  sample?: string;
  copybook?: { name: string; text: string };
  name: string;
  format: string;
  codePage: string;
  /** `sequence`, `apart`, `bytes`, or `field:` and a path. */
  key: string;
  keyOffset: string;
  keyLength: string;
  recordLength: string;
}

export const EMPTY_DRAFT: Draft = {
  name: "",
  format: "fixed",
  codePage: "cp037",
  key: "sequence",
  keyOffset: "0",
  keyLength: "",
  recordLength: "",
};

/** A copybook is known by its contents, whatever its name. */
export async function withFile(draft: Draft, file: File): Promise<Draft> {
  const start = new Uint8Array(await file.slice(0, SAMPLE_BYTES).arrayBuffer());
  const text = new TextDecoder(start[0] === 0xff && start[1] === 0xfe ? "utf-16le" : "utf-8")
    .decode(start);
  if (/\b\d\d?\s+[\w-]+\s[^.]*?\bPIC(TURE)?\s+\S/i.test(text)) {
    return { ...draft, copybook: { name: file.name, text }, key: "sequence", recordLength: "" };
  }
  const stem = file.name.toLowerCase().replace(/\.[^.]*$/, "");
  const format = formatOf(file.name);
  const holdsKeys = !draft.copybook && /^("?key"?[,;\t]|\{\s*"key")/i.test(text);
  const keyInside = draft.key === "apart" ? EMPTY_DRAFT.key : draft.key;
  return {
    ...draft,
    data: file,
    sample: base64Of(start),
    name: stem.replace(/[^a-z0-9._$-]+/g, "-").replace(/^[^a-z0-9]+/, "").slice(0, 64) || "data",
    format,
    codePage: guessCodePage(start, format),
    key: holdsKeys ? "apart" : keyInside,
  };
}

function guessCodePage(start: Uint8Array, format: string): string {
  const blanksAndDigits = (blank: number, zero: number): number =>
    start.filter((byte) => byte === blank || (byte >= zero && byte <= zero + 9)).length;
  const [inEbcdic, inAscii] = [blanksAndDigits(0x40, 0xf0), blanksAndDigits(0x20, 0x30)];
  if (inEbcdic > inAscii) return "cp037";
  return format === "fixed" || format === "rdw" ? "latin1" : "utf8";
}

export function isPartial({ data }: Draft): boolean {
  return data!.size > SAMPLE_BYTES;
}

export function definitionOf(draft: Draft): object {
  const { name, codePage, copybook, key, format, recordLength } = draft;
  const keys: Record<string, unknown> = {
    sequence: "sequence",
    apart: undefined,
    bytes: { offset: Number(draft.keyOffset), length: Number(draft.keyLength) },
  };
  return {
    name,
    codePage,
    copybook: copybook?.text,
    key: key in keys ? keys[key] : { fields: [key.slice("field:".length)] },
    recordLength: recordLength ? Number(recordLength) : undefined,
    maxDataLength: !copybook && !recordLength && format !== "fixed" ? 32_767 : undefined,
  };
}
