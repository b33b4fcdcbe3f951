/** What each byte of a block is. docs/file-format.md has the layout. */
import { visible } from "../format.ts";

export interface DecodedBlock {
  number: number;
  kind: string;
  freeChain?: number;
  records: { offset: number; key: string | null; son?: number }[];
}

export const ROLES = {
  header: "header",
  length: "lengths and displacement",
  key: "key",
  data: "data",
  son: "son",
  unused: "free space",
};

/** What follows the free space count, in the kinds of block that have more. */
const HEADER_WORDS: Record<string, string[]> = {
  root: ["block size", "first free block", "end", "free percent"],
  free: ["next free block"],
};

export interface Stretch {
  start: number;
  end: number;
  role: keyof typeof ROLES;
  title: string;
}

/** Divides a block into stretches, in order and with no byte left out. */
export function stretchesOf({ kind, records }: DecodedBlock, bytes: Uint8Array): Stretch[] {
  const stretches: Stretch[] = [];
  const add = (length: number, role: Stretch["role"], title: string): void => {
    const start = stretches.at(-1)?.end ?? 0;
    if (length > 0) stretches.push({ start, end: start + length, role, title });
  };
  const words = new DataView(bytes.buffer);
  add(2, "header", `free space count: ${words.getInt16(0, true)}`);
  HEADER_WORDS[kind]?.forEach((name, i) =>
    add(2, "header", `${name}: ${words.getUint16(2 + 2 * i, true)}`)
  );

  for (const { offset, key, son } of records) {
    const [first, second] = [bytes[offset]!, bytes[offset + 1]!];
    if (son === undefined) {
      add(2, "length", `key length: ${first}, data length: ${second}`);
      add(first, "key", `key: ${visible(key)}`);
      add(second, "data", `data of ${visible(key)}`);
    } else {
      add(
        2,
        "length",
        key === null ? "high value" : `suffix length: ${first}, displacement: ${second}`,
      );
      add(2, "son", `son: ${son}`);
      add(key === null ? 0 : first, "key", `suffix of ${visible(key)}`);
    }
  }
  add(bytes.length - stretches.at(-1)!.end, "unused", ROLES.unused);
  return stretches;
}
