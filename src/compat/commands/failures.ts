/** What the commands share in declaring the I/O messages that stand for a failure of storage. */
import { type CommandCode, declareMessage, type Message } from "./messages.ts";

export const OPENING = "while the files were being made";
export const AUDITING = "while a screen that changes nothing was being audited";
export const SETTINGS = "at the terminal, its counters or the loaded tables";

/** Declares an I/O message. `what` says where storage failed. */
export function failed(command: CommandCode, text: string, what: string): Message {
  return declareMessage(command, text, `Storage failed ${what}. Nothing was changed.`);
}

/** A failure's status number, as wide as the placeholder that it fills. */
export function digits(status: number, width: number): string {
  return String(status).padStart(width, "0");
}
