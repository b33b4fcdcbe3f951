/** A position in a list of words, with the few moves that the parsers make. */
import { CopybookError, type Position, quote } from "../base/errors.ts";
import { NAME, type Reference } from "./entry.ts";
import type { Word } from "./words.ts";

export class Cursor<Each extends Word = Word> {
  index = 0;

  constructor(readonly words: Each[]) {}

  get ended(): boolean {
    return this.index >= this.words.length;
  }

  get at(): Position {
    return (this.words[this.index] ?? this.words.at(-1))?.at ?? { line: 1 };
  }

  /** Returns a word in capitals without taking it, or the empty string past the end. */
  peek(ahead = 0): string {
    return this.words[this.index + ahead]?.text.toUpperCase() ?? "";
  }

  take(wanted: string): Each {
    if (this.ended) throw this.unexpected(wanted);
    return this.words[this.index++]!;
  }

  accept(...words: string[]): boolean {
    const found = words.includes(this.peek());
    if (found) this.index++;
    return found;
  }

  /** Takes one of `first`, and then whichever of the optional words follow it in their order. */
  phrase(first: string[], ...optional: string[]): boolean {
    const found = this.accept(...first);
    if (found) optional.forEach((word) => this.accept(word));
    return found;
  }

  expect(pattern: RegExp, wanted: string): string {
    if (this.ended || !pattern.test(this.words[this.index]!.text)) throw this.unexpected(wanted);
    return this.take(wanted).text;
  }

  reference(): Reference {
    const names = [this.expect(NAME, "a name")];
    while (this.accept("OF", "IN")) names.push(this.expect(NAME, "a name"));
    return names;
  }

  /** Returns the words before the next `last`, and takes that too. */
  takeThrough(last: string): Each[] {
    const start = this.index;
    while (!this.accept(last)) this.take(last === "." ? "a period" : last);
    return this.words.slice(start, this.index - 1);
  }

  unexpected(wanted: string): CopybookError {
    const found = this.ended ? "the end" : quote(this.words[this.index]!.text);
    return new CopybookError(this.at, `found ${found} where ${wanted} should be`);
  }
}
