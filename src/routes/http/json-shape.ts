/** Refuses JSON that would take long to parse or to validate, by one quick look at its bytes. */
import { RequestError } from "./problem.ts";

const MAX_DEPTH = 64;
/** The members of one list or object. No record has more values than this. */
const MAX_MEMBERS = 100_000;
/** Lists and objects in all. A body of 8 MiB has fewer, unless most of them are empty. */
const MAX_CONTAINERS = 1_000_000;

const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] =
  new TextEncoder()
    .encode('"\\,[]{}');

/** The commas so far in each list or object that is open, by its depth. */
const commas = new Uint32Array(MAX_DEPTH + 1);

/** Text that is not JSON at all passes, and is the parser's to refuse. */
export function checkShape(bytes: Uint8Array): void {
  let depth = 0;
  let containers = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
    } else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
      if (++depth > MAX_DEPTH) refuse(`nests deeper than the limit of ${MAX_DEPTH} levels`);
      if (++containers > MAX_CONTAINERS) refuse(`has over ${MAX_CONTAINERS} lists and objects`);
      commas[depth] = 0;
    } else if (depth === 0) {
      // Whatever else stands outside all brackets is a single value, or no JSON.
      if (byte === COMMA || byte === CLOSE_LIST || byte === CLOSE_OBJECT) return;
    } else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
      depth--;
    } else if (byte === COMMA && ++commas[depth]! >= MAX_MEMBERS) {
      refuse(`has a list or an object of over ${MAX_MEMBERS} members`);
    }
  }
}

function refuse(fault: string): never {
  throw new RequestError("invalid-json", `The body ${fault}.`);
}
