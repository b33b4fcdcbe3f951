export type LayoutErrorCode =
  | "invalid-copybook"
  | "invalid-field"
  | "invalid-text"
  | "invalid-key"
  | "unknown-field";

/** A copybook or a value that cannot be used. The message names it, and the way out. */
export class LayoutError extends Error {
  override readonly name = "LayoutError";

  constructor(readonly code: LayoutErrorCode, message: string) {
    super(message);
  }
}

/** A line of the copybook, or of a member that it copies. */
export interface Position {
  line: number;
  member?: string;
}

export class CopybookError extends LayoutError {
  constructor({ line, member }: Position, message: string) {
    const text = member === undefined ? "Copybook" : `Member ${member},`;
    super("invalid-copybook", `${text} line ${line}: ${message.replace(/\.$/, "")}.`);
  }
}

/** A codec throws this for a value that it cannot hold. The caller adds the field's name. */
export class Misfit extends Error {}

/** Cuts a user's value short for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);
}
