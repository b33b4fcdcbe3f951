/** What a binary file's first bytes give away about a wrong format or code page. */
import { Buffer } from "node:buffer";
import { codePage } from "../../layout/mod.ts";
import type { Definition } from "../../store/mod.ts";
import { invalid, type TransferOptions } from "../base/format.ts";

const SAMPLE_BYTES = 128 * 1024;
const MIN_TEXT_BYTES = 16;
export const RDW_SIZE = 4;

/** Passes the input on, once `diagnose` has found nothing to say of its start. */
export async function* diagnosed(
  chunks: AsyncIterable<Uint8Array>,
  { force }: TransferOptions,
  diagnose: (sample: Buffer, isWhole: boolean) => string | undefined,
): AsyncGenerator<Uint8Array> {
  let held: Uint8Array[] | undefined = force ? undefined : [];
  let heldBytes = 0;
  const release = (isWhole: boolean): Uint8Array => {
    const sample = Buffer.concat(held!);
    held = undefined;
    const finding = diagnose(sample, isWhole);
    if (finding) throw invalid(`${finding} If the input is right as it is, add force=true.`);
    return sample;
  };
  for await (const chunk of chunks) {
    if (!held) yield chunk;
    else if (held.push(chunk) && (heldBytes += chunk.length) >= SAMPLE_BYTES) yield release(false);
  }
  if (held) yield release(true);
}

/** Whether the bytes are a chain of RDW headers, right to their end if they are the whole. */
export function hasRdwHeaders(bytes: Buffer, isWhole: boolean): boolean {
  let at = 0;
  for (; at + RDW_SIZE <= bytes.length; at += bytes.readUInt16BE(at)) {
    if (bytes.readUInt16BE(at) <= RDW_SIZE || bytes.readUInt16BE(at + 2) !== 0) return false;
  }
  return at > 0 && (!isWhole || at === bytes.length);
}

/** Records of `length` bytes that each have a line end behind them. */
export function lineEndAfter(bytes: Buffer, length: number): string | undefined {
  const ends = {
    "a line feed": [0x0a],
    "CR LF": [0x0d, 0x0a],
    "an EBCDIC new line": [0x15],
    "an EBCDIC line feed": [0x25],
  };
  return Object.entries(ends).find(([, end]) => {
    let at = length;
    while (end.every((byte, i) => bytes[at + i] === byte)) at += length + end.length;
    return at > length && at >= bytes.length;
  })?.[0];
}

/** Without a copybook, the default code page says nothing of what a record holds. */
export function wrongCodePage(
  bytes: Buffer,
  { codePage: name, copybook }: Definition,
): string | undefined {
  const { ebcdic } = codePage(name);
  if (!ebcdic && !copybook) return undefined;
  const other = codePage(ebcdic ? "latin1" : "cp037");
  // The file's own blanks and zero bytes are no evidence either way.
  const telling = Uint8Array.from(bytes.subarray(0, 4096)).filter((byte) =>
    byte !== 0 && byte !== codePage(name).blank
  );
  const asOther = other.decode(telling)!;
  const share = (pattern: RegExp): number => (asOther.match(pattern)?.length ?? 0) / telling.length;
  if (
    telling.length < MIN_TEXT_BYTES || share(/[ -~\r\n]/g) < 0.95 || share(/[A-Za-z0-9 ]/g) < 0.7
  ) return undefined;
  const seen = ebcdic ? "ASCII" : "EBCDIC";
  return `This text looks like ${seen}, not ${name}. Check the file's codePage, and that it was moved as binary.`;
}
