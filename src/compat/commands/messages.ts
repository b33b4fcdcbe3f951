/** The error tables. A message enters them where its rule is declared, so none can be left out. */
import { TABLE_NAMES, type TableName } from "../storage/tables.ts";
import type { Place } from "./screen.ts";

/**
 * The commands that have an error table. `ANY` is for the replies that belong to no one command.
 */
export const COMMANDS = ["TSCHG", "TSCLS", "AM424", "AM424A", "AM424D", "ANY"] as const;
export type CommandCode = typeof COMMANDS[number];

export interface Message {
  /** An id made of the command and the text in lower case, so it is as stable as they are. */
  id: string;
  command: CommandCode;
  /** The text as the manual prints it, with its placeholders. */
  text: string;
  status: "enforced" | "not-raised";
  /** The rule behind the message, or the reason why it is never raised. */
  when: string;
  /** What a screen says, where a ruling makes that differ from `text`. */
  shown?: string;
  /** True for a reply that the manual's error table does not list. */
  outsideTable?: true;
  /** Where the Internal Revenue Manual has it. A reply in our own words has none. */
  section?: string;
  /** The code tables that its rule consults, which are those that `when` names. */
  tables?: TableName[];
}

/** A message as one reply gives it. */
export interface Notice extends Partial<Place> {
  id: string;
  text: string;
  /** The path, in the command's JSON, of the field that it is about. */
  field?: string;
  rule: string;
  section?: string;
}

/** The text that replaces each placeholder of a message. */
export type Values = Record<string, string>;

/** The number of columns that every TSCHG reply has before its first placeholder. */
const FIXED_COLUMNS = 8;

const SECTIONS: Partial<Record<CommandCode, string>> = {
  TSCHG: "IRM 2.2.3.2",
  TSCLS: "IRM 2.2.7.2",
  AM424: "IRM 2.8.2.4",
  AM424A: "IRM 2.8.2.5",
  AM424D: "IRM 2.8.2.6",
};

const declared = new Map<string, Message>();

export function declareMessage(
  command: CommandCode,
  text: string,
  when: string,
  more: Partial<Pick<Message, "status" | "shown" | "outsideTable" | "section">> = {},
): Message {
  const id = `${command}.${text.match(/[A-Z0-9]+/gi)!.join("-")}`.toLowerCase();
  if (declared.has(id)) throw new Error(`The message ${id} is declared twice.`);
  const section = SECTIONS[command];
  const message: Message = { id, command, text, status: "enforced", when, section, ...more };
  const tables = TABLE_NAMES.filter((name) => when.includes(`table ${name}`));
  if (tables.length > 0) message.tables = tables;
  declared.set(id, message);
  return message;
}

export function declareNotRaised(command: CommandCode, reason: string, ...texts: string[]): void {
  for (const text of texts) declareMessage(command, text, reason, { status: "not-raised" });
}

/** Lists every message, sorted by command and then by text. */
export function listMessages(): Message[] {
  return [...declared.values()].sort((a, b) =>
    COMMANDS.indexOf(a.command) - COMMANDS.indexOf(b.command) || (a.text < b.text ? -1 : 1)
  );
}

/** Whether a line of a screen is what an earlier reply left there. */
export function startsLikeMessage(line: string): boolean {
  const start = line.slice(0, FIXED_COLUMNS);
  return start.length === FIXED_COLUMNS &&
    declared.values().some(({ text }) => text.startsWith(start));
}

export function notice(message: Message, values?: Values): Notice {
  const { id, shown = message.text, when, section } = message;
  const text = values ? shown.replace(/v-v|\w+/g, (word) => values[word] ?? word) : shown;
  return { id, text, rule: when, section };
}
