/** Reads an AM424 screen of any modifier, and marks its lines with the verdict. */
import type { ScreenCommand, Verdict } from "../command.ts";
import { type Columns, ERROR_MARK, readFields, type Screen, SCREEN_LINES } from "../screen.ts";
import { am424 } from "./am424.ts";
import { BLANK_ENTRY, BLANK_HEADER, type Entry, type Layout, layoutOf } from "./request.ts";

const FIRST_ENTRY_LINE = 2;
const BYPASS_COLUMN = 77;
const MARK_COLUMN = 79;
const OPENING_MFT_COLUMN = 25;
const OTHER_MFT_COLUMN = 15;

export function readAm424(screen: Screen): ScreenCommand {
  const top = screen.line(1);
  const definer = top.slice(5, 6).trim();
  const mftAt = (definer === "" ? OPENING_MFT_COLUMN : OTHER_MFT_COLUMN) - 1;
  const layout = layoutOf(definer, top.slice(mftAt, mftAt + 2));
  // Only AM424A puts an asterisk after a wrong field.
  const starred = definer === "A" ? layout.entry : undefined;
  eraseLastVerdict(screen, layout, starred);

  const header = readFields(screen.line(1), layout.header, { ...BLANK_HEADER });
  const entries: Entry[] = [];
  const lineNumbers: number[] = [];
  for (let number = FIRST_ENTRY_LINE; number < FIRST_ENTRY_LINE + layout.maxEntries; number++) {
    const line = screen.line(number);
    if (line === "") continue;
    const entry: Entry & { mft?: string } = { ...BLANK_ENTRY, mark: line.slice(MARK_COLUMN - 1) };
    readFields<string>(line.slice(0, BYPASS_COLUMN - 1), layout.entry, entry);
    if (starred) header.mft = entry.mft!;
    entries.push(entry);
    lineNumbers.push(number);
  }

  function show({ messages, field, entry, stored }: Verdict): void {
    const reached = entry ?? entries.length;
    entries.forEach(({ mark }, index) => {
      if (stored!.includes(index)) screen.write(lineNumbers[index]!, BYPASS_COLUMN, "  OK");
      else if (mark === "OK" && index < reached) {
        screen.write(lineNumbers[index]!, BYPASS_COLUMN, "BY");
      }
    });
    screen.setLine(SCREEN_LINES, messages[0]!.text);
    if (entry === undefined) return;
    const number = lineNumbers[entry] ?? FIRST_ENTRY_LINE;
    screen.write(number, MARK_COLUMN, ERROR_MARK);
    if (starred && messages[0]!.text.startsWith(ERROR_MARK)) {
      const [, , last] = starred.find(([name]) => field!.endsWith(name))!;
      screen.write(number, last + 1, "*");
    }
  }
  const { name, input, run, failure } = am424({ header, entries });
  return { name, input, run, failure, show };
}

/** What marked an error is checked afresh, whether or not the operator took it away. */
function eraseLastVerdict(screen: Screen, layout: Layout, starred?: Columns<string>): void {
  for (let number = FIRST_ENTRY_LINE; number < FIRST_ENTRY_LINE + layout.maxEntries; number++) {
    if (screen.line(number).slice(MARK_COLUMN - 1) === ERROR_MARK) {
      screen.write(number, MARK_COLUMN, "  ");
    }
  }
  for (const [, , last] of starred ?? []) {
    if (screen.line(FIRST_ENTRY_LINE)[last] === "*") screen.write(FIRST_ENTRY_LINE, last + 1, " ");
  }
}
