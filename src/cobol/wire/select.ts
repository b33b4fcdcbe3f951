/** What a program's SELECT and FD say about a file, as an OPEN brings it. */
import { Access, Organization } from "./libcob.ts";
import { ProtocolError } from "./protocol.ts";

/** The highest number that libcob can put in a RELATIVE KEY. */
export const MAX_RELATIVE_KEY = 2 ** 31 - 1;
const MAX_KEYS = 255;
const MAX_KEY_PARTS = 8;
const MAX_PROGRAM_NAME = 64;

export interface Segment {
  offset: number;
  length: number;
}

export interface SelectKey {
  /** Parts that follow each other in the record are joined. */
  segments: Segment[];
  length: number;
  duplicates: boolean;
  suppress: number | undefined;
}

export interface Select {
  /** The PROGRAM-ID of the main program. */
  program: string;
  /** The program's own name for the file. */
  label: string;
  /** The ASSIGN name, after the mapping through the environment. */
  assigned: string;
  isRelative: boolean;
  access: number;
  lockMode: number;
  optional: boolean;
  minLength: number;
  maxLength: number;
  /** The program was compiled with -fsign=EBCDIC. */
  ebcdicSigns: boolean;
  /** The highest number that the RELATIVE KEY can hold. */
  maxNumber: number;
  /** The RECORD KEY, and then the alternate keys. A relative file has none. */
  keys: SelectKey[];
}

export function decodeSelect(payload: Uint8Array): Select {
  const view = new DataView(payload.buffer, payload.byteOffset, payload.length);
  let at = 0;
  const take = (what: string, min: number, max: number): number => {
    const value = at + 4 <= payload.length ? view.getInt32(at, true) : NaN;
    at += 4;
    if (value >= min && value <= max) return value;
    throw new ProtocolError(`a SELECT has ${value} as its ${what}`);
  };
  const organization = take("organization", Organization.relative, Organization.indexed);
  const isRelative = organization === Organization.relative;
  const access = take("access mode", Access.sequential, Access.random);
  const lockMode = take("lock mode", 0, 0xff);
  const optional = take("OPTIONAL", 0, 0xff) > 0;
  const minLength = take("least length", 0, Infinity);
  const maxLength = take("greatest length", Math.max(minLength, 1), Infinity);
  const ebcdicSigns = take("kind of signs", 0, 0xff) > 0;
  const digits = take("number of digits", 0, 0xff);
  const bits = take("number of bits", 0, 0xff);
  const keyCount = isRelative ? take("number of keys", 0, 0) : take("number of keys", 1, MAX_KEYS);
  const keys = Array.from({ length: keyCount }, (): SelectKey => {
    const duplicates = take("DUPLICATES", 0, 1) > 0;
    const suppress = take("SUPPRESS", -1, 0xff);
    const parts = Array.from({ length: take("number of parts", 1, MAX_KEY_PARTS) }, () => {
      const offset = take("key's offset", 0, maxLength - 1);
      return { offset, length: take("key's length", 1, maxLength - offset) };
    });
    return {
      segments: joinSegments(parts),
      length: parts.reduce((sum, { length }) => sum + length, 0),
      duplicates,
      suppress: suppress < 0 ? undefined : suppress,
    };
  });
  const [program, label, assigned] = new TextDecoder().decode(payload.subarray(at)).split("\0", 3);
  if (assigned === undefined) throw new ProtocolError("a SELECT lacks its names");
  const capacity = bits ? 2 ** bits : digits ? 10 ** digits : Infinity;
  return {
    program: plain(program!),
    label: plain(label!),
    assigned,
    isRelative,
    access,
    lockMode,
    optional,
    minLength,
    maxLength,
    ebcdicSigns,
    maxNumber: Math.min(capacity - 1, MAX_RELATIVE_KEY),
    keys,
  };
}

export function joinSegments(parts: Segment[]): Segment[] {
  const joined: Segment[] = [];
  for (const { offset, length } of parts) {
    const last = joined.at(-1);
    if (last && last.offset + last.length === offset) last.length += length;
    else joined.push({ offset, length });
  }
  return joined;
}

function plain(name: string): string {
  return name.slice(0, MAX_PROGRAM_NAME).replaceAll(/[^ -~]/g, "?") || "?";
}
