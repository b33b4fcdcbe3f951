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

export class CopybookError extends LayoutError {
  constructor(readonly line: number, message: string) {
    super("invalid-copybook", `Copybook line ${line}: ${message}.`);
  }
}

/** A value that its field cannot hold. Whoever knows the field's name adds it. */
export class Misfit extends Error {}

/** Cuts a user's value short for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);
}
