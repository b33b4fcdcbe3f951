/** The letters by which PAL-11R flags a line. docs/pdp11.md says what each means. */
export type Flag = "A" | "B" | "D" | "I" | "M" | "N" | "P" | "Q" | "R" | "T" | "U";

/** Thrown where the rest of a line cannot be read. */
export class SyntaxFault extends Error {
  constructor(readonly flag: Flag, message: string) {
    super(message);
  }
}

const SYMBOL = /[A-Za-z.$][A-Za-z0-9.$]*/y;
const BLANKS = /\s*/y;
const LEGAL = /[A-Za-z0-9.$:=%#@(),;"'+\-*/&!]/;

/** Reads one line of source from left to right. Blanks between its parts mean nothing. */
export class Scanner {
  at = 0;

  constructor(readonly text: string) {}

  /** Whether nothing but a comment is left. */
  get done(): boolean {
    return this.#next === undefined || this.#next === ";";
  }

  /** Takes the text that a sticky pattern matches here, if it does. */
  match(pattern: RegExp): string | undefined {
    this.#skipBlanks();
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  take(character: string): boolean {
    if (this.#next !== character) return false;
    this.at++;
    return true;
  }

  expect(character: string): void {
    if (!this.take(character)) throw this.unexpected(`"${character}"`);
  }

  symbol(): string | undefined {
    return this.match(SYMBOL)?.toUpperCase();
  }

  /** Takes a symbol and the character behind it, or else nothing. */
  symbolBefore(character: string): string | undefined {
    const { at } = this;
    const name = this.symbol();
    if (name && this.take(character)) return name;
    this.at = at;
  }

  /** Takes the next characters as they are, blanks and semicolons too, and returns their codes. */
  characters(count: number): number[] {
    const text = this.text.slice(this.at, this.at += count);
    if (text.length < count) throw new SyntaxFault("A", "the line ends within a text");
    const foreign = text.match(/[^\0-\x7f]/u);
    if (foreign) throw new SyntaxFault("I", `${JSON.stringify(foreign[0])} is not ASCII`);
    return Array.from(text, (character) => character.charCodeAt(0));
  }

  /** Takes a text that stands between two of any one character, such as /ABC/. */
  delimited(): number[] {
    if (this.done) throw this.unexpected("a text between two delimiters");
    const delimiter = this.text[this.at++]!;
    const end = this.text.indexOf(delimiter, this.at);
    if (end < 0) throw new SyntaxFault("A", `the text lacks its closing ${delimiter}`);
    return this.characters(end + 1 - this.at).slice(0, -1);
  }

  rest(): string {
    return this.text.slice(this.at, this.at = this.text.length).trim();
  }

  unexpected(wanted: string): SyntaxFault {
    if (this.done) return new SyntaxFault("A", `${wanted} is missing`);
    const found = JSON.stringify(this.#next);
    return LEGAL.test(this.#next!)
      ? new SyntaxFault("Q", `${wanted} should stand where ${found} does`)
      : new SyntaxFault("I", `${found} is no character of PAL-11R`);
  }

  get #next(): string | undefined {
    this.#skipBlanks();
    return this.text[this.at];
  }

  #skipBlanks(): void {
    BLANKS.lastIndex = this.at;
    this.at += BLANKS.exec(this.text)?.[0].length ?? 0;
  }
}
