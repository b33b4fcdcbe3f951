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
  constructor(at: Position, message: string) {
    super("invalid-copybook", sentenceAt(at, message));
  }
}

/** A copybook that grows past a limit would do so in any source format, so no other is tried. */
export class TooLarge extends CopybookError {}

/** Something in a copybook that is taken, but perhaps not as its author meant. */
export interface LayoutWarning {
  code: "initial-value" | "field-size" | "table-size" | "ignored-text";
  detail: string;
}

export type Warn = (code: LayoutWarning["code"], at: Position, message: string) => void;

/** Keeps the first warning of each code, and counts the others. */
export class Warnings {
  readonly #byCode = new Map<LayoutWarning["code"], { first: string; more: number }>();

  readonly add: Warn = (code, at, message) => {
    const known = this.#byCode.get(code);
    if (known) known.more++;
    else this.#byCode.set(code, { first: sentenceAt(at, message), more: 0 });
  };

  get list(): LayoutWarning[] {
    return [...this.#byCode].map(([code, { first, more }]) => ({
      code,
      detail: more > 0 ? `${first} The copybook has ${more} more of this kind.` : first,
    }));
  }
}

function sentenceAt({ line, member }: Position, message: string): string {
  const text = member === undefined ? "Copybook" : `Member ${member},`;
  return `${text} line ${line}: ${message.replace(/\.$/, "")}.`;
}

/** A codec throws this for a value that it cannot hold. The caller adds the field's name. */
export class Misfit extends Error {}

/** Cuts a user's value short for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);
}
