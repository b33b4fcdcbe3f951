/** Records that were cut at the wrong places, or whose tables lie otherwise than was said. */
import { isDeepStrictEqual } from "node:util";
import { MAX_RECORD_LENGTH } from "../../store/mod.ts";
import type { Warning } from "../base/warning.ts";
import { fixedLengthOf } from "../binary/fixed.ts";
import { Judge, type Value } from "./judge.ts";
import {
  hasRoom,
  isGood,
  type Reading,
  recordsUnder,
  redefined,
  roomAdvice,
  TOLERATED,
} from "./trial.ts";

/** How far beyond the copybook's length the search goes, if the input's size does not narrow it. */
const SEARCH_BYTES = 512;
/** Each length that is tried costs at least two records, so a wide copybook gets fewer tries. */
const TRIES_PER_JUDGED_RECORD = 8;

export function asCounted(reading: Reading, judge: Judge): Warning | undefined {
  if (judge.layout.isFixed || reading.format === "counted" || reading.options.terminator) {
    return undefined;
  }
  const records = recordsUnder(reading, reading.definition, { format: "counted" });
  const length = fixedLengthOf(reading.definition);
  if (!records?.some((data) => data.length !== length) || !isGood(judge.verdict(records))) {
    return undefined;
  }
  const room = roomAdvice(reading, records.map(({ length }) => length));
  const detail = "Each record seems to start where the fields of the one before it end, with no " +
    `padding between them. Use format=counted. ${room}`;
  return { code: "other-format", detail: detail.trim() };
}

export function otherOccurs(reading: Reading, judge: Judge): Warning | undefined {
  if (!judge.hasCounters) return undefined;
  const occurs = reading.definition.occurs === "full" ? "shrink" : "full";
  const other = redefined(reading.definition, { occurs });
  const records = other && recordsUnder(reading, other)?.slice(0, judge.sampleSize);
  if (!records?.every(({ length }) => hasRoom(other!, length))) return undefined;
  const rival = new Judge(other!);
  const differs = (data: Uint8Array): boolean =>
    !isDeepStrictEqual(rival.layout.decode(data).fields, judge.layout.decode(data).fields);
  if (!isGood(rival.verdict(records)) || !records.some(differs)) return undefined;
  const seen = occurs === "full" ? "its full size" : "its last used entry";
  const detail = `The fields behind a DEPENDING ON table seem to follow ${seen}, and so are read ` +
    `from the wrong bytes. Define the file with occurs=${occurs}.`;
  return { code: "occurs", detail };
}

/** Names the shortest other length of fixed records at which their numbers are valid. */
export function otherLength(reading: Reading, judge: Judge): string | undefined {
  const { format, options, definition, sample: { bytes }, totalBytes } = reading;
  if (format !== "fixed" || options.terminator) return undefined;
  const described = judge.layout.maxLength;
  const most = Math.min(
    MAX_RECORD_LENGTH,
    bytes.length / 2,
    totalBytes ? Infinity : Math.max(2 * described, described + SEARCH_BYTES),
  );
  let tries = TRIES_PER_JUDGED_RECORD * judge.sampleSize;
  const suits = (length: number): boolean =>
    length !== fixedLengthOf(definition) && (totalBytes ?? 0) % length === 0 && tries-- > 0 &&
    readsWellAt(length, reading, judge);

  for (let length = described; length <= most; length++) {
    if (!suits(length)) continue;
    // A length that holds two short records reads well too, and hides every second one.
    const part = [4, 3, 2].map((parts) => length / parts).find((each) =>
      Number.isInteger(each) && each > described / 2 && each < described && suits(each)
    );
    if (part) return tooShort(part, described);
    return `At ${length} bytes a record they are valid. Define the file with recordLength=${length}.`;
  }
  for (let length = Math.min(described - 1, Math.floor(most)); length > described / 2; length--) {
    if (suits(length)) return tooShort(length, described);
  }
  return undefined;
}

function tooShort(length: number, described: number): string {
  return `At ${length} bytes a record they are valid, but the copybook describes ${described}. ` +
    "It seems to belong to a later or longer form of the record; shorten it to match.";
}

/** Only a number that is neither blank nor invalid speaks for a length. */
function readsWellAt(length: number, { sample, options }: Reading, judge: Judge): boolean {
  const whole = Math.floor(sample.bytes.length / length);
  const first = options.skipFirst || (whole > 3 ? 1 : 0);
  const last = whole - ((sample.isWhole && options.skipLast) || (whole > 3 ? 1 : 0));
  const count = Math.min(last - first, judge.sampleSize);
  const numbersIn = (data: Uint8Array): Value[] =>
    judge.values(data).filter(({ type }) => type !== "text");
  let faulty = 0;
  let witnesses = 0;
  for (let i = 0; i < count; i++) {
    const data = sample.bytes.subarray((first + i) * length, (first + i + 1) * length);
    // A record that is shorter than the copybook is judged by the numbers that it has.
    const isShort = length < judge.layout.maxLength;
    const present = new Set(isShort ? numbersIn(data).map(({ field }) => field) : []);
    const isFaulty = judge.faults(data).some(({ field }) => !isShort || present.has(field));
    if (isFaulty && (i === 0 || ++faulty > TOLERATED * count)) return false;
    if (numbersIn(data).some(({ type, value }) => type !== "binary" && value !== null)) witnesses++;
  }
  // A multiple of the present length skips records, and a few that are left may be valid by chance.
  const fewest = length % fixedLengthOf(judge.definition)! === 0 ? 3 : 2;
  return count >= fewest && witnesses > count / 2;
}
