/** The error tables. A message enters them where its rule is declared, so none can be left out. */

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
}

/** A message as one reply gives it. */
export interface Notice {
  id: string;
  text: string;
}

/** The text that replaces each placeholder of a message. */
export type Values = Record<string, string>;

/** The number of columns that every TSCHG reply has before its first placeholder. */
const FIXED_COLUMNS = 8;

const declared = new Map<string, Message>();

export function declareMessage(
  command: CommandCode,
  text: string,
  when: string,
  more: Partial<Pick<Message, "status" | "shown" | "outsideTable">> = {},
): Message {
  const id = `${command}.${text.match(/[A-Z0-9]+/gi)!.join("-")}`.toLowerCase();
  if (declared.has(id)) throw new Error(`The message ${id} is declared twice.`);
  const message: Message = { id, command, text, status: "enforced", when, ...more };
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

export function notice({ id, text, shown = text }: Message, values?: Values): Notice {
  return { id, text: values ? shown.replace(/v-v|\w+/g, (word) => values[word] ?? word) : shown };
}
