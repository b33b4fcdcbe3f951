/** AM424 and its modifiers: line 1 is checked, then the entries are stored one by one. */
import { type Command, refuse, type Verdict } from "../commands/command.ts";
import { declareMessage, notice } from "../commands/messages.ts";
import { overflowFault } from "../commands/overflow.ts";
import { type Fault, firstFault, type Rule } from "../commands/rules.ts";
import type { Terminal } from "../storage/terminal.ts";
import { am424Failure } from "./failures.ts";
import { type Heading, MFT_RULES } from "./header-fields.ts";
import { APPEALS_HEADER_RULES, HEADER_RULES } from "./header-rules.ts";
import { openForAppeals, openForExamination } from "./opening.ts";
import {
  type Am424Input,
  BLANK_ENTRY,
  type Entry,
  isPassedOver,
  type Line,
  REPEAT,
} from "./request.ts";
import { deleteRecord, reportActivity } from "./reversal.ts";

interface Modifier {
  headerRules: Rule<Heading>[];
  /** Stores the entry, or changes nothing and says why. */
  store(line: Line): Fault | undefined;
  /** Whether a stored entry adds to the terminal's update counter. */
  counts: boolean;
}

const MODIFIERS = new Map<string, Modifier>([
  ["", { headerRules: HEADER_RULES, store: openForExamination, counts: true }],
  ["A", { headerRules: APPEALS_HEADER_RULES, store: openForAppeals, counts: true }],
  ["D", { headerRules: MFT_RULES, store: deleteRecord, counts: true }],
  ["M", { headerRules: MFT_RULES, store: reportActivity, counts: false }],
]);

const BAD_MODIFIER = declareMessage(
  "AM424",
  "INVALID COMMAND CODE MODIFIER",
  "Column 6 is not blank, A, D, M or Z.",
);
const ALL_BYPASSED = declareMessage(
  "AM424",
  "LINES 2 12 BYPASSED",
  "Every entry has OK or DR in columns 79-80.",
);
const COMPLETED = declareMessage(
  "AM424",
  "REQUEST COMPLETED/UPDATES nnnn",
  "Every entry was stored. The terminal's counter counts the entries of AM424, AM424A and AM424D since its last AM424Z.",
);

export function am424(input: Am424Input): Command {
  const { definer } = input.header;
  // The entry that was being stored when storage failed.
  const progress: { entry?: number } = {};
  return {
    name: `AM424${definer}`,
    input,
    run: (terminal) => run(input, terminal, progress),
    failure: (point, status) => ({
      ok: false,
      messages: [am424Failure(point, status, definer)],
      entry: (typeof point === "object" ? progress.entry : undefined) ??
        firstToStore(input.entries),
      stored: [],
    }),
  };
}

function firstToStore(entries: Entry[]): number | undefined {
  const index = entries.findIndex((entry) => !isPassedOver(entry));
  return index < 0 ? undefined : index;
}

function run(
  { header, entries, overflow }: Am424Input,
  terminal: Terminal,
  progress: { entry?: number },
): Verdict {
  const stored: number[] = [];
  if (header.definer === "Z") return completed(terminal.zeroCounter("am424"), stored);
  const modifier = MODIFIERS.get(header.definer);
  const wrong = modifier
    ? firstFault(modifier.headerRules, { header, terminal })
    : { notice: notice(BAD_MODIFIER), field: "definer" };
  // Line 1 has no place for a mark, so its fault stops the first entry.
  if (wrong) return { ...refuse(wrong), entry: firstToStore(entries), stored };
  if (!overflow && entries.length > 0 && entries.every(isPassedOver)) {
    return { ok: false, messages: [notice(ALL_BYPASSED)], field: "entries", stored };
  }

  let refusal: Verdict | undefined;
  // A screen without an entry has a blank one, whose TIN is then at fault.
  const typed = entries.length > 0 || overflow ? entries : [BLANK_ENTRY];
  for (const [index, entry] of spellOut(typed).entries()) {
    if (isPassedOver(entry)) continue;
    progress.entry = index;
    const fault = modifier!.store({ header, entry, terminal });
    if (fault) {
      const field = fault.field in BLANK_ENTRY ? `entries.${index}.${fault.field}` : fault.field;
      refusal = { ok: false, messages: [fault.notice], field, entry: index, stored };
      break;
    }
    stored.push(index);
  }
  const surplus = overflowFault(overflow, "entries");
  refusal ??= surplus && { ...refuse(surplus), entry: entries.length, stored };
  const updates = terminal.addUpdates("am424", modifier!.counts ? stored.length : 0);
  return refusal ?? completed(updates, stored);
}

function completed(nnnn: string, stored: number[]): Verdict {
  return { ok: true, messages: [notice(COMPLETED, { nnnn })], stored };
}

/** Gives each R the TIN before it, and that name control unless it has its own. */
function spellOut(entries: Entry[]): Entry[] {
  let before: Entry | undefined;
  return entries.map((entry) =>
    before = before && entry.tin === REPEAT
      ? { ...entry, tin: before.tin, nameControl: entry.nameControl || before.nameControl }
      : entry
  );
}
