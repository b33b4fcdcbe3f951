/** TSCHG's screen: where its fields lie, and how a verdict is shown there. */
import { align } from "../commands/alignment.ts";
import type { PlacedCommand, ScreenCommand, Verdict } from "../commands/command.ts";
import { startsLikeMessage } from "../commands/messages.ts";
import {
  type Columns,
  ERROR_MARK,
  type Place,
  placeOf,
  readFields,
  type Screen,
  SCREEN_COLUMNS,
  SCREEN_LINES,
} from "../commands/screen.ts";
import type { Module } from "../values/module.ts";
import { type Investor, type Item, MAX_INVESTORS, type TschgInput } from "./change.ts";
import { KEY_CASES_WARNING } from "./one-year-date.ts";
import { tschg } from "./tschg.ts";
import { STAR } from "./tschg-rules.ts";

const PARTNERSHIP = [["tin", 7, 18], ["mft", 20, 21], ["taxPeriod", 23, 28]] as const;
const KEY_CASE = [["tin", 34, 45], ["mft", 47, 48], ["taxPeriod", 50, 55]] as const;
const LINE_1 = [
  ["definer", 6, 6],
  ...PARTNERSHIP,
  ["type", 32, 32],
  ...KEY_CASE.map(([name, first, last]) => [`keyCase.${name}`, first, last] as const),
] as const;
const RELATED: Columns<keyof Module> = [["tin", 1, 12], ["mft", 14, 15], ["taxPeriod", 17, 22]];
const MARK_COLUMN = 24;
const MARK = ["investorMark", MARK_COLUMN, MARK_COLUMN + 1] as const;
const FIRST_ITEM_LINE = 3;
const LAST_ITEM_LINE = 12;
const INVESTOR_LINES = Array.from({ length: MAX_INVESTORS }, (_, i) => FIRST_ITEM_LINE + 1 + i);
const MESSAGE_LINE = 13;
const WARNING_LINES = [14, 15];
/**
 * Matches a line of input, which starts with an item's number or a TIN, or ends an item that ran
 * on.
 */
const INPUT = /^ *\d{2,3}[-*]|,$/;
const INVESTOR_MARK = /^(.{22}.*?) *(DR|BY|\*\*)$/;

/** An item, and the offset of its number in the item lines laid end to end. */
type PlacedItem = Item & { offset: number };

export function readTschg(screen: Screen): ScreenCommand {
  const top = readFields(screen.line(1), LINE_1);
  const { definer, type, tin, mft, taxPeriod } = top;
  const multiple = type === "M" && definer !== "Z";
  eraseLastReply(screen);
  const lastLine = multiple ? INVESTOR_LINES.at(-1)! : LAST_ITEM_LINE;
  const overflowLine = screen.findBelow(lastLine, (line) => INPUT.test(line));
  // A mistyped M must not cost the investor on line 13 its place.
  const messageLine = multiple || overflowLine === MESSAGE_LINE ? SCREEN_LINES : MESSAGE_LINE;

  const investorLines = multiple
    ? INVESTOR_LINES.filter((number) => screen.line(number) !== "")
    : [];
  const items = readItems(
    screen.lines.slice(FIRST_ITEM_LINE - 1, multiple ? FIRST_ITEM_LINE : LAST_ITEM_LINE),
  );
  const input: TschgInput = {
    definer,
    type,
    partnership: { tin, mft, taxPeriod },
    keyCase: keyCaseOf({
      tin: top["keyCase.tin"],
      mft: top["keyCase.mft"],
      taxPeriod: top["keyCase.taxPeriod"],
    }),
    partner: screen.line(2) === "" ? undefined : readFields(screen.line(2), RELATED),
    investors: investorLines.map((number) => readInvestor(screen.line(number))),
    items,
    overflow: overflowLine
      ? { lastLine, line: overflowLine, typed: screen.line(overflowLine) }
      : undefined,
  };

  function show({ messages: [message, ...warnings], item, entry }: Verdict): void {
    if (item !== undefined) star(screen, items[item]!);
    investorLines.forEach((number, i) => {
      const mark = i === entry ? ERROR_MARK : input.investors[i]!.mark === "DR" && "BY";
      if (mark) {
        screen.setLine(number, unmarked(screen.line(number)).padEnd(MARK_COLUMN - 2) + ` ${mark}`);
      }
    });
    screen.setLine(messageLine, message!.text);
    // Investors keep their lines; the warnings are then only among the reply's messages.
    if (warnings.length === 0 || WARNING_LINES.some((number) => investorLines.includes(number))) {
      return;
    }
    // The long warning fills one line to its end, so the short one has to follow it.
    const text = warnings.map(({ text }) => text).sort().join("  ");
    WARNING_LINES.forEach((number, i) =>
      screen.setLine(number, text.slice(i * SCREEN_COLUMNS).trimStart())
    );
  }
  return { ...placeTschg(input, items.map(({ offset }) => offset), investorLines), show };
}

/**
 * The command with the places of its fields. Unless their places are given, the items stand end to
 * end, and the investors one below the other.
 */
export function placeTschg(
  input: TschgInput,
  offsets?: number[],
  investorLines = INVESTOR_LINES,
): PlacedCommand {
  const lengthOf = ({ value }: Item): number => "NN-".length + value.length;
  const lineOfEntry = (index: number): number => investorLines[index] ?? INVESTOR_LINES[0]!;

  function locateItem(index: number): Place {
    const offset = offsets?.[index] ??
      input.items.slice(0, index).reduce((sum, item) => sum + lengthOf(item) + 1, 0);
    const before = offset % SCREEN_COLUMNS;
    return {
      line: FIRST_ITEM_LINE + Math.floor(offset / SCREEN_COLUMNS),
      columns: [before + 1, Math.min(SCREEN_COLUMNS, before + lengthOf(input.items[index]!))],
    };
  }

  function locate(field: string, { item }: Verdict): Place | undefined {
    const [first, second, third] = field.split(".");
    switch (first) {
      case "partnership":
        return placeOf(1, PARTNERSHIP, second);
      case "keyCase":
        return placeOf(1, KEY_CASE, second);
      case "partner":
        return placeOf(2, RELATED, second);
      case "investors":
        return placeOf(lineOfEntry(Number(second)), second && !third ? [MARK] : RELATED, third);
      case "items":
        if (second === undefined) return { line: FIRST_ITEM_LINE, columns: [1, SCREEN_COLUMNS] };
        return locateItem(
          item ??
            input.items.findIndex((each) => each.number === second && each.separator !== STAR),
        );
      default:
        return placeOf(1, LINE_1, first);
    }
  }
  return { ...tschg(input), locate, lineOfEntry };
}

/** Puts the fields of each line in their columns. A line that it cannot read is undefined. */
export function alignTschg(definer: string, [top, ...rest]: string[]): (string | undefined)[] {
  const first = align(
    top!,
    LINE_1.slice(1),
    ["tin", "mft", "taxPeriod", "type"],
    `TSCHG${definer}`,
  );
  const multiple = (first?.fields ?? readFields(top!, LINE_1)).type === "M";
  return [
    first?.line,
    ...rest.map((line, i) => {
      const number = i + 2;
      if (multiple ? INVESTOR_LINES.includes(number) : number === 2) {
        return align(line, multiple ? [...RELATED, MARK] : RELATED, ["tin", "mft", "taxPeriod"])
          ?.line;
      }
      // A line of whole items has no blanks before any of them.
      const whole = line.endsWith(",") &&
        (number === FIRST_ITEM_LINE || rest[i - 1]?.endsWith(","));
      return whole ? line.replace(/(^|,) +(?=\d\d[-*])/g, "$1") : undefined;
    }),
  ];
}

function keyCaseOf(typed: Module): TschgInput["keyCase"] {
  if (typed.mft || typed.taxPeriod) return typed;
  return typed.tin === "S" ? "S" : typed.tin ? typed : undefined;
}

/**
 * Removes the messages of an earlier reply. They may stand wherever a reply of any type goes, which
 * on type M is among the investors.
 */
function eraseLastReply(screen: Screen): void {
  const wrappedWord = KEY_CASES_WARNING.text.slice(SCREEN_COLUMNS + 1);
  for (const number of [MESSAGE_LINE, ...WARNING_LINES, SCREEN_LINES]) {
    const line = screen.line(number);
    if (startsLikeMessage(line) || line.split(" ")[0] === wrappedWord) screen.setLine(number, "");
  }
}

function unmarked(line: string): string {
  return line.replace(INVESTOR_MARK, "$1");
}

function readInvestor(line: string): Investor {
  return { ...readFields(unmarked(line), RELATED), mark: INVESTOR_MARK.exec(line)?.[2] ?? "" };
}

/**
 * Reads the items. One can run on from column 80 into the next line, and after a comma the rest of
 * a line may be left blank.
 */
function readItems(lines: string[]): PlacedItem[] {
  const text = lines.map((line) => line.padEnd(SCREEN_COLUMNS)).join("");
  const lineEnd = (offset: number): number => offset - offset % SCREEN_COLUMNS + SCREEN_COLUMNS;
  const items: PlacedItem[] = [];
  for (let offset = 0; offset < text.length;) {
    if (text.slice(offset, lineEnd(offset)).trim() === "") {
      offset = lineEnd(offset);
      continue;
    }
    const comma = text.indexOf(",", offset + 3);
    let end = comma < 0 ? text.length : comma;
    // Without its comma, an item ends where a short line is followed by another item.
    for (let next = lineEnd(offset); next < end; next += SCREEN_COLUMNS) {
      if (/^ {3}\d\d[-*]/.test(text.slice(next - 3, next + 3))) end = next;
    }
    const ended = end === comma;
    items.push({
      number: text.slice(offset, offset + 2),
      separator: text.charAt(offset + 2),
      value: text.slice(offset + 3, end).trimEnd(),
      ended,
      offset,
    });
    offset = ended ? end + 1 : end;
  }
  return items;
}

/**
 * Marks an item with a star in the place of its hyphen. If the hyphen is missing, that place may
 * have the value's first character, which must not be lost.
 */
function star(screen: Screen, { offset, separator }: PlacedItem): void {
  if (!/[^A-Z0-9,]/.test(separator)) return;
  const at = offset + 2;
  screen.write(FIRST_ITEM_LINE + Math.floor(at / SCREEN_COLUMNS), at % SCREEN_COLUMNS + 1, STAR);
}
