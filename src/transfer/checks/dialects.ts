/** Binary numbers and floats that make sense only as another compiler writes them. */
import { codePage, SETTING_VALUES } from "../../layout/mod.ts";
import type { Warning } from "../base/warning.ts";
import { isOdd, Judge, type Value, type Verdict } from "./judge.ts";
import {
  type Changes,
  hasRoom,
  type Reading,
  recordsUnder,
  redefined,
  spelled,
  TOLERATED,
} from "./trial.ts";

/** One value is simpler than another if it takes this many bits less to write down. */
const SIMPLER_BITS = 6;
/** How many different values it takes to doubt a dialect that was declared, or that suits the page. */
const MIN_WITNESSES = 4;
/** Another record length is tried only if this share of the records shows trouble. */
const TROUBLED = 0.25;
const COMPARED_RECORDS = 32;

/** `verdict` is that of the records as they were read. It is absent if they were refused. */
export function otherDialect(
  reading: Reading,
  judge: Judge,
  verdict: Verdict | undefined,
): Warning | undefined {
  if (!judge.has("binary", "float")) return undefined;
  const { definition } = reading;
  const isDoubtful = !codePage(definition.codePage).ebcdic && definition.dialect === undefined;
  const isTroubled = !verdict || Math.max(verdict.faulty, verdict.odd, verdict.unread) >= TROUBLED;
  const warning = (changes: Changes, seen: string): Warning => ({
    code: "dialect",
    detail: `${seen} Define the file with ${spelled(changes)}.`,
  });

  // Of the rivals whose records have another length, the one with the fewest odd numbers wins.
  let resized: { warning: Warning; odd: number } | undefined;
  const isSuspect = isDoubtful || isTroubled || looksSwapped(judge, reading.records);
  for (const changes of rivalsOf(judge).slice(0, judge.isWide ? 2 : undefined)) {
    // Each rival costs a compilation. Only floats can be wrong with nothing to show for it.
    if (!isSuspect && !changes.floats) continue;
    const other = redefined(definition, changes);
    const rival = other && new Judge(other);
    const isResized = rival?.layout.maxLength !== judge.layout.maxLength;
    if (!rival || (isResized ? !isTroubled : !verdict)) continue;
    const records = recordsUnder(reading, other);
    if (!records?.length || !records.every(({ length }) => hasRoom(other, length))) continue;
    if (!isResized) {
      if (verdict!.faulty >= TROUBLED && rival.verdict(records).faulty >= TROUBLED) continue;
      const isExpected = isDoubtful && changes.dialect !== undefined && changes.dialect !== "vax";
      const [ours, theirs] = witnessFor(rival, judge, records, isExpected) ?? [];
      if (!ours || !theirs || rival.verdict(records).faulty >= TROUBLED) continue;
      return warning(
        changes,
        `${ours.field} reads as ${ours.value ?? "invalid"}, but would be ${theirs.value} as ` +
          "another compiler writes it, which is more likely.",
      );
    }
    const { faulty, odd, unread } = rival.verdict(records);
    // A program may overflow its binary fields, so valid digits elsewhere outweigh odd numbers.
    const isMended = judge.has("zoned", "packed", "edited") && (verdict?.faulty ?? 1) >= TROUBLED;
    const isGood = faulty <= TOLERATED && unread <= (verdict?.unread ?? 0) + TOLERATED &&
      (odd <= TOLERATED || isMended);
    if (!isGood || (resized && resized.odd <= odd)) continue;
    const seen = `The records read well as ${rival.layout.maxLength} bytes, not ` +
      `${judge.layout.maxLength}, with the binary fields of another compiler.`;
    resized = { warning: warning(changes, seen), odd };
  }
  return resized?.warning;
}

/** A small number that is read from its wrong end has its zero bytes at the low end. */
function looksSwapped(judge: Judge, records: Uint8Array[]): boolean {
  return records.slice(0, COMPARED_RECORDS).some((data) =>
    judge.values(data).some((each) =>
      isOdd(each) || (each.type === "binary" && unscaled(each) > 0 && unscaled(each) % 256 === 0)
    )
  );
}

function unscaled({ value, info }: Value): number {
  return Math.round(Math.abs(Number(value)) * 10 ** (info.scale ?? 0));
}

/** The changes that are worth trying, the most likely first. */
function rivalsOf(judge: Judge): Changes[] {
  const { definition: { copybook, codePage: page }, layout: { settings } } = judge;
  const dialects = ([
    { dialect: "ibm" },
    { dialect: "gnucobol" },
    { dialect: "microfocus" },
    { nativeByteOrder: settings.nativeByteOrder === "big" ? "little" : "big" },
    { dialect: "vax" },
  ] as Changes[]).filter(({ dialect }) => dialect !== settings.dialect);
  const floats = SETTING_VALUES.floats.filter((kind) =>
    judge.has("float") && kind !== settings.floats
  )
    .map((floats): Changes => ({ floats }));
  // Micro Focus ignores SYNCHRONIZED unless it is told to follow IBM.
  const alignments: Changes[] = /\bSYNC/i.test(copybook!)
    ? [{ alignment: "gnucobol" }, { alignment: "none" }, {
      dialect: "microfocus",
      alignment: "none",
    }]
    : [];
  return codePage(page).ebcdic
    ? [...floats, ...alignments, ...dialects]
    : [...dialects, ...floats, ...alignments];
}

/**
 * One value in both readings, if the rival's values are often more likely and hardly ever less. A
 * rival that the code page leads one to expect needs only to be more likely on balance.
 */
function witnessFor(
  rival: Judge,
  judge: Judge,
  records: Uint8Array[],
  isExpected: boolean,
): [Value, Value] | undefined {
  const pairs = new Map<string, [Value, Value]>();
  for (const data of records.slice(0, Math.min(judge.sampleSize, COMPARED_RECORDS))) {
    const theirs = new Map(rival.values(data).map((value) => [value.field, value]));
    for (const ours of judge.values(data)) {
      const other = theirs.get(ours.field);
      if (other && other.value !== ours.value) {
        pairs.set(`${ours.field} ${ours.value} ${other.value}`, [ours, other]);
      }
    }
  }
  const gain = ([ours, theirs]: [Value, Value]): number => bitsOf(ours) - bitsOf(theirs);
  const all = [...pairs.values()];
  const better = all.filter((pair) => gain(pair) >= SIMPLER_BITS);
  const worse = all.filter((pair) => gain(pair) <= -SIMPLER_BITS);
  if (isExpected) {
    const balance = all.reduce((sum, pair) => sum + gain(pair), 0);
    return balance > 0 ? better[0] ?? all[0] : undefined;
  }
  const isClear = better.length >= Math.max(MIN_WITNESSES, all.length / 3) &&
    worse.length <= TOLERATED * all.length;
  return isClear ? better[0] : undefined;
}

/** Roughly what it takes to write a value down. People's numbers take less than scrambled ones. */
function bitsOf(each: Value): number {
  const { type, value } = each;
  if (value === null || isOdd(each)) return 1000;
  if (type === "binary") return Math.log2(1 + unscaled(each));
  if (type !== "float") return 0;
  const [digits, exponent] = Math.abs(Number(value)).toExponential().replace(".", "").split("e");
  return digits!.length * Math.log2(10) + Math.abs(Number(exponent));
}
