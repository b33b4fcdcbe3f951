/** Binary numbers and floats that make sense only as another compiler writes them. */
import { codePage, quote, SETTING_VALUES } from "../../layout/mod.ts";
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
const COMPARED_RECORDS = 32;

/** `verdict` is that of the records as they were read. It is absent if they were refused. */
export function otherDialect(
  reading: Reading,
  judge: Judge,
  verdict: Verdict | undefined,
): Warning | undefined {
  if (!judge.has("binary", "float")) return undefined;
  const { definition } = reading;
  const { ebcdic } = codePage(definition.codePage);
  const isDoubtful = !ebcdic && definition.dialect === undefined;
  const dialects = SETTING_VALUES.dialect.filter((dialect) =>
    dialect !== (definition.dialect ?? "ibm")
  )
    .map((dialect): Changes => ({ dialect }));
  const settings: Changes[] = judge.has("float")
    ? (["ieee", "ibm"] as const).filter((kind) => kind !== definition.floats)
      .map((floats) => ({ floats }))
    : [];

  for (const changes of ebcdic ? [...settings, ...dialects] : [...dialects, ...settings]) {
    const other = redefined(definition, changes);
    const records = other && recordsUnder(reading, other);
    if (!records?.length || !records.every(({ length }) => hasRoom(other!, length))) continue;
    const rival = new Judge(other!);
    const { faulty, odd, unread } = rival.verdict(records);
    if (Math.max(faulty, odd) > TOLERATED || unread > (verdict?.unread ?? 0) + TOLERATED) continue;
    const advice = `Define the file with ${spelled(changes)}.`;
    const { maxLength } = rival.layout;
    if (maxLength !== judge.layout.maxLength) {
      const isTroubled = !verdict || Math.max(verdict.faulty, verdict.odd, verdict.unread) >= 0.25;
      if (!isTroubled) continue;
      const detail =
        `The records read well as ${maxLength} bytes, not ${judge.layout.maxLength}, ` +
        `with the binary fields of another compiler. ${advice}`;
      return { code: "dialect", detail };
    }
    const isExpected = isDoubtful && changes.dialect !== undefined && changes.dialect !== "vax";
    const witness = verdict && witnessFor(rival, judge, records, isExpected);
    if (!witness) continue;
    const [ours, theirs] = witness;
    const detail =
      `${ours.field} reads as ${quote(String(ours.value ?? "invalid"))}, but would be ` +
      `${
        quote(String(theirs.value))
      } as another compiler writes it, which is more likely. ${advice}`;
    return { code: "dialect", detail };
  }
  return undefined;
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
  const { type, value, info } = each;
  if (value === null || isOdd(each)) return 1000;
  const size = Math.abs(Number(value));
  if (type === "binary") return Math.log2(1 + size * 10 ** (info.scale ?? 0));
  if (type !== "float") return 0;
  const [digits, exponent] = size.toExponential().replace(".", "").split("e");
  return digits!.length * Math.log2(10) + Math.abs(Number(exponent));
}
