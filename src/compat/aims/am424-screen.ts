/** Reads an AM424 screen of any modifier, and marks its lines with the verdict. */
import type { ScreenCommand, Verdict } from "../commands/command.ts";
import {
  type Columns,
  ERROR_MARK,
  readFields,
  type Screen,
  SCREEN_LINES,
} from "../commands/screen.ts";
import { am424 } from "./am424.ts";
import {
  type Am424Input,
  BLANK_ENTRY,
  BLANK_HEADER,
  type Entry,
  formOf,
  isPassedOver,
} from "./request.ts";

const FIRST_ENTRY_LINE = 2;
const BYPASS_COLUMN = 77;
const MARK_COLUMN = 79;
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
  const mftAt = (definer === "" ? OPENING_MFT_COLUMN : OTHER_MFT_COLUMN) - 1;
  const form = formOf(definer, top.slice(mftAt, mftAt + 2));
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
    input.overflow = { lastLine, typed: fieldsOf(screen.line(overflowLine)) };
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
  const { name, run, failure } = am424(input);
  return { name, input, run, failure, show };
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
