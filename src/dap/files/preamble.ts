import { MAX_AREAS } from "../wire/limits.ts";
import type { Message } from "../wire/messages.ts";

const EXTENSIONS = ["keyDefinition", "allocation", "summary", "dateTime", "protection"] as const;

type Extension = Message<typeof EXTENSIONS[number]>;

export function isExtension(message: Message): message is Extension {
  return EXTENSIONS.some((type) => type === message.type);
}

/** The Attributes and extension messages that come before an Access or a Control message. */
export class Preamble {
  attributes: Message<"attributes"> | undefined;
  dateTime: Message<"dateTime"> | undefined;
  protection: Message<"protection"> | undefined;
  /** The Key Definition messages, by their key of reference (REF). */
  readonly keys = new Map<number, Message<"keyDefinition">>();
  /** True if two of them had the same key of reference. */
  repeatsKey = false;
  /** The AID of each Allocation message. */
  readonly areas: number[] = [];

  add(message: Extension): void {
    if (message.type === "keyDefinition") {
      this.repeatsKey ||= this.keys.has(message.ref ?? 0);
      this.keys.set(message.ref ?? 0, message);
    } else if (message.type === "dateTime") this.dateTime = message;
    else if (message.type === "protection") this.protection = message;
    else if (message.type === "allocation" && this.areas.length < MAX_AREAS) {
      this.areas.push(message.aid ?? 0);
    }
  }
}
