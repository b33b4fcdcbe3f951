/** A copybook's entries, clause by clause. What is not understood is refused, never skipped. */
import { CopybookError, quote } from "../base/errors.ts";
import { SOURCE_FORMATS, type Token, tokenize } from "./tokens.ts";

export type Usage = "display" | "packed" | "signless" | "binary" | "native" | "float" | "double";

export interface Entry {
  line: number;
  level: number;
  /** Absent for FILLER. */
  name?: string;
  picture?: string;
  usage?: Usage;
  sign?: { leading: boolean; separate: boolean };
  redefines?: string;
  /** A reference is a name, and then its qualifiers. */
  renames?: string[][];
  occurs?: { min: number; max: number; dependingOn?: string[] };
  /** The words of the VALUE clause. */
  value?: string[];
  sync?: boolean;
  justified?: boolean;
  blankWhenZero?: boolean;
}

const USAGES = new Map<string, Usage>([
  ["DISPLAY", "display"],
  ["PACKED-DECIMAL", "packed"],
  ["COMP-3", "packed"],
  ["COMP-6", "signless"],
  ["BINARY", "binary"],
  ["COMP", "binary"],
  ["COMP-0", "binary"],
  ["COMP-4", "binary"],
  ["COMP-5", "native"],
  ["COMP-1", "float"],
  ["COMP-2", "double"],
]);
const CLAUSE_START =
  /^(PIC(TURE)?|USAGE|IS|REDEFINES|RENAMES|OCCURS|VALUES?|SIGN|LEADING|TRAILING|SYNC(HRONI[SZ]ED)?|JUST(IFIED)?|BLANK|GLOBAL|EXTERNAL|DISPLAY(-1)?|BINARY|PACKED-DECIMAL|COMP(UTATIONAL)?(-[\dXN])?|ASCENDING|DESCENDING|INDEXED|DEPENDING|POINTER|INDEX|NATIONAL|\.)$/;
const LITERAL =
  /^(X?'.*'|X?".*"|[+-]?(\d*[.,])?\d+|ALL|THRU|THROUGH|(SPACE|ZERO|ZEROE|QUOTE|NULL|LOW-VALUE|HIGH-VALUE)S?)$/i;
const NAME = /^(?!_)(?=.*\p{L})[\p{L}\d_$#@:()-]{1,64}$/u;

/**
 * Free format comes first since it drops no column: a text that reads so means what it seems to.
 * If no format fits, the error is that of the reading which got furthest.
 */
export function parseCopybook(copybook: string): Entry[] {
  let furthest: CopybookError | undefined;
  for (const format of SOURCE_FORMATS) {
    try {
      const entries = new Parser(tokenize(copybook, format)).entries(format === "fixed");
      // A format that finds nothing has taken code for comments.
      if (entries.length > 0) return entries;
    } catch (error) {
      if (!(error instanceof CopybookError)) throw error;
      const numbered = format === "fixed" && /^\d{6}/.test(copybook);
      if (!furthest || error.line > furthest.line || (numbered && error.line === furthest.line)) {
        furthest = error;
      }
    }
  }
  throw furthest ?? new CopybookError(1, "there are no data entries");
}

class Parser {
  #at = 0;

  constructor(readonly tokens: Token[]) {}

  entries(needsLastPeriod: boolean): Entry[] {
    const entries: Entry[] = [];
    while (this.#at < this.tokens.length) {
      if (this.#accept(".")) continue;
      const { line } = this.tokens[this.#at]!;
      const entry: Entry = {
        line,
        level: Number(this.#expect(/^(0?[1-9]|[1-4]\d|66|77|88)$/, "a level number")),
      };
      if (!this.#accept("FILLER") && !CLAUSE_START.test(this.#peek())) {
        entry.name = this.#expect(NAME, "a name");
      }
      // Where columns were dropped, a missing period may mean that a clause went with them.
      while (!this.#accept(".") && (needsLastPeriod || this.#at < this.tokens.length)) {
        this.#clause(entry);
      }
      entries.push(entry);
    }
    return entries;
  }

  #clause(entry: Entry): void {
    const set = <Name extends keyof Entry>(name: Name, value: Entry[Name]): void => {
      if (entry[name] !== undefined) {
        throw new CopybookError(entry.line, `the ${name} clause comes twice`);
      }
      entry[name] = value;
    };
    if (this.#accept("IS", "GLOBAL", "EXTERNAL")) return;
    if (this.#phrase(["PIC", "PICTURE"], "IS")) {
      return set("picture", this.#expect(/^(?!\.$)/, "a picture").toUpperCase());
    }
    if (this.#accept("REDEFINES")) return set("redefines", this.#expect(NAME, "a name"));
    if (this.#accept("RENAMES")) {
      return set("renames", [
        this.#reference(),
        ...this.#accept("THRU", "THROUGH") ? [this.#reference()] : [],
      ]);
    }
    if (this.#accept("OCCURS")) return set("occurs", this.#occurs());
    if (this.#phrase(["ASCENDING", "DESCENDING", "INDEXED"], "KEY", "IS", "BY")) {
      do this.#reference(); while (NAME.test(this.#peek()) && !CLAUSE_START.test(this.#peek()));
      return;
    }
    if (this.#phrase(["VALUE", "VALUES"], "IS", "ARE")) {
      const words = [this.#expect(LITERAL, "a literal")];
      while (LITERAL.test(this.#peek()) && (entry.level === 88 || /^ALL$/i.test(words.at(-1)!))) {
        words.push(this.#expect(LITERAL, "a literal"));
      }
      return set("value", words);
    }
    if (this.#phrase(["SYNC", "SYNCHRONIZED", "SYNCHRONISED"], "LEFT", "RIGHT")) {
      return set("sync", true);
    }
    if (this.#phrase(["JUST", "JUSTIFIED"], "RIGHT")) return set("justified", true);
    if (this.#phrase(["BLANK"], "WHEN")) {
      return set("blankWhenZero", Boolean(this.#expect(/^ZERO(E?S)?$/i, "ZERO")));
    }
    if (this.#phrase(["SIGN"], "IS") || /^(LEADING|TRAILING)$/.test(this.#peek())) {
      const leading = /^L/i.test(this.#expect(/^(LEADING|TRAILING)$/i, "LEADING or TRAILING"));
      return set("sign", { leading, separate: this.#phrase(["SEPARATE"], "CHARACTER") });
    }
    this.#phrase(["USAGE"], "IS");
    const usage = USAGES.get(this.#peek().replace("COMPUTATIONAL", "COMP"));
    if (!usage) throw this.#unexpected("a supported clause or the entry's period");
    this.#at++;
    const signless = usage === "packed" && this.#phrase(["WITH", "NO"], "NO", "SIGN");
    set("usage", signless ? "signless" : usage);
  }

  #occurs(): Entry["occurs"] {
    const first = Number(this.#expect(/^\d+$/, "a count"));
    const max = this.#accept("TO") ? Number(this.#expect(/^\d+$/, "a count")) : undefined;
    this.#accept("TIMES");
    const dependingOn = this.#phrase(["DEPENDING"], "ON") ? this.#reference() : undefined;
    if (max !== undefined && !dependingOn) throw this.#unexpected("DEPENDING ON");
    return { min: max === undefined && dependingOn ? 0 : first, max: max ?? first, dependingOn };
  }

  #reference(): string[] {
    const names = [this.#expect(NAME, "a name")];
    while (this.#accept("OF", "IN")) names.push(this.#expect(NAME, "a name"));
    return names;
  }

  #peek(): string {
    return this.tokens[this.#at]?.text.toUpperCase() ?? "";
  }

  #accept(...words: string[]): boolean {
    const found = words.includes(this.#peek());
    if (found) this.#at++;
    return found;
  }

  /** One of `first`, and then whichever of the optional words follow. */
  #phrase(first: string[], ...optional: string[]): boolean {
    const found = this.#accept(...first);
    if (found) optional.forEach((word) => this.#accept(word));
    return found;
  }

  #expect(pattern: RegExp, wanted: string): string {
    const token = this.tokens[this.#at];
    if (!token || !pattern.test(token.text)) throw this.#unexpected(wanted);
    this.#at++;
    return token.text;
  }

  #unexpected(wanted: string): CopybookError {
    const token = this.tokens[this.#at];
    const found = token ? quote(token.text) : "the end";
    return new CopybookError(
      (token ?? this.tokens.at(-1)!).line,
      `found ${found} where ${wanted} should be`,
    );
  }
}
