/** The binary formats by name, and which of them an input's own bytes show. */
import { Buffer } from "node:buffer";
import { completeDefinition, type Definition, StoreError } from "../../store/mod.ts";
import { type Terminator, TERMINATORS, type TransferOptions } from "../base/format.ts";
import { LINE_ENDS, standsAt } from "../base/line-ends.ts";
import type { Sample } from "../base/sample.ts";
import { counted } from "./counted.ts";
import { fixed, fixedLengthOf } from "./fixed.ts";
import { cutSample } from "./framing.ts";
import { rdw, vb } from "./ibm.ts";
import { hasMicroFocusHeader, microfocus } from "./microfocus.ts";
import { areLikelyLengths, cobrix, gnucobol, varseqOf } from "./prefixed.ts";
import { rms } from "./rms.ts";

export const FRAMINGS = { fixed, rdw, vb, gnucobol, microfocus, rms, cobrix, counted } as const;
export type FramingName = keyof typeof FRAMINGS;

export interface Framing extends Pick<TransferOptions, "terminator" | "varseq"> {
  format: FramingName;
}

export function isFramingName(format: string): format is FramingName {
  return Object.hasOwn(FRAMINGS, format);
}

/** The records of a sample, or undefined if the framing does not fit it or the definition. */
export function recordsIn(
  sample: Sample,
  framing: Framing,
  definition: Definition,
): Uint8Array[] | undefined {
  try {
    return cutSample(FRAMINGS[framing.format].framer(definition, framing, sample), sample);
  } catch (error) {
    if (error instanceof StoreError) return undefined;
    throw error;
  }
}

/** The framing that an input's start shows, if it shows one. Line ends need a definition's length. */
export function guessFraming(
  bytes: Uint8Array,
  isWhole: boolean,
  definition?: Definition,
): Framing | undefined {
  const sample = { bytes: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), isWhole };
  const length = definition && fixedLengthOf(definition);
  const end = length ? lineEndAfter(sample, length) : undefined;
  if (end) return { format: "fixed", terminator: end.terminator };
  return prefixedFraming(sample, definition ?? completeDefinition({ name: "sample" }));
}

/** The framing with headers or length prefixes that cuts the whole sample, surest first. */
export function prefixedFraming(sample: Sample, definition: Definition): Framing | undefined {
  if (hasMicroFocusHeader(sample.bytes)) return { format: "microfocus" };
  const varseq = varseqOf(sample);
  const gnucobol: Framing[] = varseq ? [{ format: "gnucobol", varseq }] : [];
  const candidates: Framing[] = [
    { format: "vb" },
    { format: "rdw" },
    ...gnucobol.filter(() => varseq !== "3"),
    { format: "cobrix" },
    { format: "rms" },
    ...gnucobol.filter(() => varseq === "3"),
  ];
  return candidates.find((framing) => {
    const records = recordsIn(sample, framing, definition);
    if (!records) return false;
    return hasNarrowPrefix(framing)
      ? records.length > 1 && areLikelyLengths(records)
      : records.filter(({ length }) => length > 0).length > records.length / 2;
  });
}

/** A prefix of only two bytes fits much that is not its framing, so one is too little to go by. */
export function hasNarrowPrefix({ format, varseq }: Framing): boolean {
  return format === "rms" || varseq === "3";
}

/** The line end that follows each record of `length` bytes, if one does. */
export function lineEndAfter(
  { bytes }: Sample,
  length: number,
): { terminator: Terminator; name: string } | undefined {
  for (const terminator of TERMINATORS) {
    for (const end of LINE_ENDS[terminator]) {
      let at = length;
      while (standsAt(bytes, at, end.bytes)) at += length + end.bytes.length;
      if (at > length && at >= bytes.length) return { terminator, name: end.name };
    }
  }
  return undefined;
}
