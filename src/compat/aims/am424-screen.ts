/** Reads an AM424 screen of any modifier, and marks its lines with the verdict. */
import { align, type Aligned } from "../commands/alignment.ts";
import type { PlacedCommand, ScreenCommand, Verdict } from "../commands/command.ts";
import {
  type Columns,
  ERROR_MARK,
  type Place,
  placeOf,
  readFields,
  type Screen,
  SCREEN_LINES,
} from "../commands/screen.ts";
import { EPMF_MFT } from "../values/module.ts";
import { am424 } from "./am424.ts";
import {
  type Am424Input,
  BLANK_ENTRY,
  BLANK_HEADER,
  type Entry,
  formOf,
  isPassedOver,
  REPEAT,
} from "./request.ts";

const FIRST_ENTRY_LINE = 2;
const BYPASS_COLUMN = 77;
const MARK_COLUMN = 79;
const MARK = ["mark", MARK_COLUMN, MARK_COLUMN + 1] as const;
/** The fields that a line must have, if its form has them. */
const NEEDED = "source pbc egc mft status tin taxPeriod activityCode appealsCode".split(" ");
const OPENING_MFT_COLUMN = 25;
const OTHER_MFT_COLUMN = 15;
/** Matches the start of an entry: a TIN, or the R that repeats one. */
const ENTRY_START = /^ *(\d{2,3}-\d|R )/;

const fieldsOf = (line: string): string => line.slice(0, BYPASS_COLUMN - 1).trimEnd();
/** Reads an entry's mark. A DR that has slipped a column or two still drops its entry. */
const markOf = (line: string): string => line.slice(BYPASS_COLUMN - 1).replace(/^BY/, "").trim();

export function readAm424(screen: Screen): ScreenCommand {
  const top = screen.line(1);
  const definer = top.slice(5, 6).trim();
  const form = formOf(definer, mftOf(top, definer));
  // Only AM424A puts an asterisk after a wrong field.
  const starred = definer === "A" ? form.entry : undefined;
  eraseLastVerdict(screen, starred);

  // AM424Z may be typed over any screen.
  const header = readFields(definer === "Z" ? "AM424Z" : top, form.header, { ...BLANK_HEADER });
  const entries: Entry[] = [];
  const lineNumbers: number[] = [];
  const lastLine = FIRST_ENTRY_LINE + form.maxEntries - 1;
  for (let number = FIRST_ENTRY_LINE; number <= lastLine; number++) {
    const line = screen.line(number);
    if (line === "") continue;
    const entry: Entry & { mft?: string } = { ...BLANK_ENTRY, mark: markOf(line) };
    readFields<string>(fieldsOf(line), form.entry, entry);
    if (starred) header.mft = entry.mft!;
    entries.push(entry);
    lineNumbers.push(number);
  }
  const input: Am424Input = { header, entries };
  const overflowLine = screen.findBelow(
    lastLine,
    (line) => ENTRY_START.test(line) && !isPassedOver({ mark: markOf(line) }),
  );
  if (overflowLine) {
    input.overflow = { lastLine, line: overflowLine, typed: fieldsOf(screen.line(overflowLine)) };
    lineNumbers.push(overflowLine);
  }

  function show({ messages, field, entry, stored }: Verdict): void {
    const reached = entry ?? entries.length;
    entries.forEach(({ mark }, index) => {
      if (stored!.includes(index)) screen.write(lineNumbers[index]!, BYPASS_COLUMN, "  OK");
      else if (mark === "OK" && index < reached) {
        screen.write(lineNumbers[index]!, BYPASS_COLUMN, "BYOK");
      }
    });
    if (entry !== undefined) {
      const number = lineNumbers[entry] ?? FIRST_ENTRY_LINE;
      screen.write(number, MARK_COLUMN, ERROR_MARK);
      if (starred && messages[0]!.text.startsWith(ERROR_MARK)) {
        const [, , last] = starred.find(([name]) => field!.endsWith(name))!;
        screen.write(number, endOfField(screen.line(number), last) + 1, "*");
      }
    }
    screen.setLine(SCREEN_LINES, messages[0]!.text);
  }
  const { name, run, failure, locate, lineOfEntry } = placeAm424(input, lineNumbers);
  return { name, input, run, failure, locate, lineOfEntry, show };
}

/** The command with the places of its fields. Unless told, its entries are one below the other. */
export function placeAm424(input: Am424Input, lineNumbers: number[] = []): PlacedCommand {
  const lineOfEntry = (index: number): number => lineNumbers[index] ?? FIRST_ENTRY_LINE + index;
  function locate(field: string): Place | undefined {
    const { header, entry } = formOf(input.header.definer, input.header.mft);
    const [first, index, name] = field.split(".");
    if (field === "entries") return placeOf(lineOfEntry(0), [MARK]);
    if (first === "entries") return placeOf(lineOfEntry(Number(index)), entry, name);
    // AM424A has its MFT on line 2.
    const below = entry.some(([each]) => each === first);
    return below ? placeOf(lineOfEntry(0), entry, first) : placeOf(1, header, first);
  }
  const { name, run, failure } = am424(input);
  return { name, input, run, failure, locate, lineOfEntry };
}

/** Puts the fields of each line in their columns. A line that it cannot read is undefined. */
export function alignAm424(definer: string, [top, ...rest]: string[]): (string | undefined)[] {
  const alignTop = (mft: string): Aligned | undefined =>
    align(top!, formOf(definer, mft).header.slice(1), NEEDED, `AM424${definer}`);
  // The MFT decides where the later fields stand.
  const ofPlan = alignTop(EPMF_MFT);
  const first = ofPlan?.fields.mft === EPMF_MFT ? ofPlan : alignTop("");
  const { entry, maxEntries } = formOf(definer, first?.fields.mft ?? mftOf(top!, definer));
  const columns = entry.flatMap((field): Columns<string> =>
    field[0] === "nameControl" ? [field, ["checkDigits", field[2] - 1, field[2]]] : [field]
  );
  return [
    first?.line,
    ...rest.slice(0, maxEntries).map((line) => {
      if (isPassedOver({ mark: markOf(line) })) return undefined;
      const aligned = align(line, [...columns, MARK], NEEDED);
      const { tin, nameControl, checkDigits } = aligned?.fields ?? {};
      return tin === REPEAT || nameControl || checkDigits ? aligned!.line : undefined;
    }),
  ];
}

function mftOf(top: string, definer: string): string {
  const at = (definer === "" ? OPENING_MFT_COLUMN : OTHER_MFT_COLUMN) - 1;
  return top.slice(at, at + 2);
}

/** The column at which a field ends: its `last`, or the end of any text that runs on from it. */
function endOfField(line: string, last: number): number {
  return `${fieldsOf(line).padEnd(last)} `.indexOf(" ", last);
}

/**
 * Removes the marks of an earlier reply, so that what they marked is checked afresh whether or not
 * the operator took them away.
 */
function eraseLastVerdict(screen: Screen, starred: Columns<string> = []): void {
  for (let number = FIRST_ENTRY_LINE; number < SCREEN_LINES; number++) {
    if (screen.line(number).slice(MARK_COLUMN - 1) === ERROR_MARK) {
      screen.write(number, MARK_COLUMN, "  ");
    }
  }
  for (const [, , last] of starred) {
    const line = screen.line(FIRST_ENTRY_LINE);
    const star = line.indexOf("*", last);
    if (star >= 0 && star < endOfField(line, last)) screen.write(FIRST_ENTRY_LINE, star + 1, " ");
  }
}
