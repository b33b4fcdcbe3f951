/** The advice that goes with a refusal. */
import { layoutOf } from "../../store/mod.ts";
import { fixedLengthOf } from "../binary/fixed.ts";
import { prefixedFraming } from "../binary/framings.ts";
import { otherDialect } from "./dialects.ts";
import { Judge } from "./judge.ts";
import { asCounted, otherLength, otherOccurs } from "./lengths.ts";
import { charsetAdvice, lineEndAdvice, otherFraming, textAdvice } from "./look-alikes.ts";
import {
  framingOf,
  hasRoom,
  type Reading,
  recordsUnder,
  roomAdvice,
  spelled,
  TOLERATED,
} from "./trial.ts";

/** A refusal's message may have advice of its own, so this may find nothing to add. */
export function remedyFor(reading: Reading, refusedLength?: number): string | undefined {
  const { format, definition } = reading;
  const judge = layoutOf(definition) && new Judge(definition);
  if (format === "lines") {
    const hasBinary = judge?.has("packed", "binary", "float");
    return (hasBinary ? lineEndAdvice(reading) : undefined) ?? charsetAdvice(reading) ??
      otherFraming(reading, true) ?? asFixed(reading, judge) ??
      lengthAdvice(reading, refusedLength);
  }
  if (
    format === "ndjson" && /^\W{0,3}\s*\[\s*\{/.test(reading.sample.bytes.toString("latin1", 0, 64))
  ) {
    return "This looks like one JSON array. Use format=json.";
  }
  if (!framingOf(reading)) return charsetAdvice(reading);

  const records = recordsUnder(reading, definition);
  const byLayout = (): string | undefined =>
    judge && (otherDialect(reading, judge, undefined) ?? otherOccurs(reading, judge))?.detail;
  if (format === "fixed") {
    // A byte-order mark makes the first line too long, and that line is no header.
    const isMarked = reading.sample.bytes.toString("hex", 0, 3) === "efbbbf";
    if (isMarked) {
      return textAdvice(reading) ??
        "The input starts with a UTF-8 byte-order mark, so an editor has saved it as text. Get it again as binary.";
    }
    return lineEndAdvice(reading) ?? textAdvice(reading) ?? edgeAdvice(reading, records) ??
      otherFraming(reading, true) ?? asFixed(reading, judge) ??
      (judge && (asCounted(reading, judge)?.detail ?? byLayout() ?? otherLength(reading, judge))) ??
      lengthAdvice(reading, refusedLength, records) ??
      "Check recordLength, and that the file was moved whole and as binary.";
  }
  if (refusedLength !== undefined) {
    return otherFraming(reading, true) ?? edgeAdvice(reading, records) ?? byLayout() ??
      lengthAdvice(reading, refusedLength, records);
  }
  // If the start reads well, the format is right and the input is damaged further on.
  if (records) return undefined;
  return otherFraming(reading, true) ?? lineEndAdvice(reading) ?? textAdvice(reading) ??
    asFixed(reading, judge) ?? (judge && asCounted(reading, judge)?.detail);
}

/** Advises `fixed` only for an input that shows no framing or line end, and then reads well. */
function asFixed(reading: Reading, judge: Judge | undefined): string | undefined {
  const { format, options, definition, sample } = reading;
  const isPlain = format === "fixed" && !options.terminator;
  const hasLines = format === "lines" || options.terminator;
  if (
    isPlain || !fixedLengthOf(definition) ||
    prefixedFraming({ ...sample, isWhole: false }, definition) ||
    (hasLines && !judge?.has("packed") && sample.bytes.includes(0x0a))
  ) return undefined;
  const records = recordsUnder(reading, definition, { format: "fixed" });
  if (!records?.length || (judge && judge.verdict(records).faulty > TOLERATED)) return undefined;
  const without = options.terminator ? " and no terminator" : "";
  return `This looks like records that lie end to end. Use format=fixed${without}.`;
}

/** Advice for an input in which only the first or the last record has a length that does not fit. */
function edgeAdvice(reading: Reading, records: Uint8Array[] = []): string | undefined {
  // A record that only has the other line end is data.
  const hasStrayCr = (data: Uint8Array): boolean =>
    data.at(-1) === 0x0d && hasRoom(reading.definition, data.length - 1);
  if (reading.options.terminator && records.some(hasStrayCr)) {
    return "Some records seem to end in CR LF, and others in LF. Make their line ends alike.";
  }
  const misfits = records.map(({ length }) => !hasRoom(reading.definition, length));
  const isFirst = misfits[0];
  const isLast = reading.sample.isWhole && misfits.at(-1);
  const between = misfits.slice(Number(isFirst), isLast ? -1 : undefined);
  if ((!isFirst && !isLast) || between.length < 2 || between.includes(true)) return undefined;
  const room = reading.format === "fixed"
    ? ""
    : ` If it is data: ${roomAdvice(reading, records.map(({ length }) => length))}`;
  return skipAdvice(reading, Boolean(isFirst), Boolean(isLast)) + room;
}

export function skipAdvice({ options }: Reading, isFirst: boolean, isLast: boolean): string {
  const { skipFirst = 0, skipLast = 0 } = options;
  const parts = [isFirst && "a header", isLast && "a trailer"].filter(Boolean).join(" and ");
  const skips = {
    ...isFirst && { skipFirst: skipFirst + 1 },
    ...isLast && { skipLast: skipLast + 1 },
  };
  return `The input seems to have ${parts}. Use ${spelled(skips)}.`;
}

function lengthAdvice(
  reading: Reading,
  refusedLength: number | undefined,
  records: Uint8Array[] = reading.records,
): string | undefined {
  if (refusedLength === undefined) return undefined;
  const lengths = [refusedLength, ...records.map(({ length }) => length)];
  if (reading.format === "lines") {
    const longest = lengths.reduce((a, b) => Math.max(a, b));
    const name = reading.definition.recordLength ? "recordLength" : "maxDataLength";
    return "A header or a trailer can be left out with skipFirst or skipLast. If the line is " +
      `data, define the file with ${name}=${longest} or more.`;
  }
  if (reading.format !== "fixed") return roomAdvice(reading, lengths);
  const described = layoutOf(reading.definition)?.maxLength ?? 0;
  return refusedLength >= described && lengths.every((length) => length === refusedLength)
    ? roomAdvice(reading, lengths)
    : "With a terminator, every record must have the full length. A header or a trailer can be " +
      "left out with skipFirst or skipLast.";
}
