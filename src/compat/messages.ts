/** The error tables. A message enters them where its rule is declared, so none can be left out. */

/** `ANY` is for the replies that belong to no one command. */
export const COMMANDS = ["TSCHG", "TSCLS", "AM424", "AM424A", "AM424D", "ANY"] as const;
export type CommandCode = typeof COMMANDS[number];

export interface Message {
  /** The command and the text in lower case, so it is as stable as they are. */
  id: string;
  command: CommandCode;
  /** As the manual prints it, with its placeholders. */
  text: string;
  status: "enforced" | "not-raised";
  /** The rule behind it, or why it is not raised. */
  when: string;
  /** What a screen says, where a ruling makes that differ from `text`. */
  shown?: string;
  /** A reply that the manual's error table does not list. */
  outsideTable?: true;
}

/** A message as one reply gives it. */
export interface Notice {
  id: string;
  text: string;
}

/** What stands in place of each placeholder. */
export type Values = Record<string, string>;

/** So many columns of a TSCHG's reply come before its first placeholder. */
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

/** By command, then by text. */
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
