/** The clauses of one entry. A word that is not understood is refused, never skipped. */
import { CopybookError } from "../base/errors.ts";
import type { Constants } from "./constants.ts";
import type { Cursor } from "./cursor.ts";
import { CLAUSE_START, type Entry, NAME, usageOf } from "./entry.ts";
import { isLiteral, QUOTED } from "./literal.ts";

/** These clauses say how a program shares or allocates the item, and nothing about its bytes. */
const IGNORED = ["IS", "GLOBAL", "BASED", "VOLATILE", "STRONG", "THREAD-LOCAL", "EXTERNAL-FORM"];

export interface Context {
  cursor: Cursor;
  constants: Constants;
  /** The names of the types that have been defined, in capitals. */
  types: Set<string>;
  /** Whether to take the slips that compilers only warn of. */
  lenient: boolean;
  /** Work that must wait until every entry is known. */
  deferred: (() => void)[];
}

/** Reads one clause into the entry. */
export function readClause(context: Context, entry: Entry): void {
  const clause = readLayoutClause(context, entry) ?? readValueClause(context, entry) ??
    readUsageClause(context);
  for (const [name, value] of Object.entries(clause)) {
    const earlier = entry[name as keyof Entry];
    if (earlier === undefined) continue;
    if (!context.lenient) throw new CopybookError(entry.at, `the ${name} clause comes twice`);
    if (name === "value" || JSON.stringify(earlier) !== JSON.stringify(value)) {
      entry.repeated = name;
    }
  }
  Object.assign(entry, clause);
}

function readLayoutClause(context: Context, entry: Entry): Partial<Entry> | undefined {
  const { cursor } = context;
  if (cursor.accept(...IGNORED)) return {};
  if (cursor.accept("EXTERNAL")) {
    if (cursor.accept("AS")) cursor.expect(QUOTED, "a literal");
    return {};
  }
  if (cursor.phrase(["PIC", "PICTURE"], "IS")) return { picture: readPicture(context) };
  if (cursor.accept("REDEFINES")) return { redefines: cursor.expect(NAME, "a name") };
  if (cursor.accept("RENAMES")) {
    const first = cursor.reference();
    return { renames: cursor.accept("THRU", "THROUGH") ? [first, cursor.reference()] : [first] };
  }
  if (cursor.accept("OCCURS")) return { occurs: readOccurs(context) };
  if (entry.occurs && !entry.occurs.dependingOn && cursor.phrase(["DEPENDING"], "ON")) {
    const { min, max } = entry.occurs;
    entry.occurs = { min: min < max ? min : 0, max, dependingOn: cursor.reference() };
    return {};
  }
  if (cursor.phrase(["ASCENDING", "DESCENDING", "INDEXED"], "KEY", "IS", "BY")) {
    const isName = (word: string): boolean =>
      NAME.test(word) && !CLAUSE_START.test(word) && (Boolean(entry.picture) || !usageOf(word));
    do cursor.reference(); while (isName(cursor.peek()));
    return {};
  }
  if (cursor.phrase(["SYNC", "SYNCHRONIZED", "SYNCHRONISED"], "LEFT", "RIGHT")) {
    return { sync: true };
  }
  if (cursor.phrase(["JUST", "JUSTIFIED"], "RIGHT")) return { justified: true };
  if (cursor.phrase(["BLANK"], "WHEN")) {
    cursor.expect(/^ZERO(E?S)?$/i, "ZERO");
    return { blankWhenZero: true };
  }
  if (cursor.phrase(["SIGN"], "IS") || /^(LEADING|TRAILING)$/.test(cursor.peek())) {
    const leading = /^L/i.test(cursor.expect(/^(LEADING|TRAILING)$/i, "LEADING or TRAILING"));
    return { sign: { leading, separate: cursor.phrase(["SEPARATE"], "CHARACTER") } };
  }
  if (cursor.peek(1) === "FORMAT" && cursor.phrase(["DATE"], "FORMAT", "IS")) {
    cursor.expect(/^[YX]+$/i, "a date pattern");
    return {};
  }
  if (cursor.phrase(["IDENTIFIED"], "BY")) {
    cursor.take("a name or a literal");
    return {};
  }
  if (cursor.accept("TYPEDEF")) return { typedef: true };
  if (cursor.phrase(["SAME"], "AS") || cursor.phrase(["TYPE"], "TO")) {
    return { like: cursor.reference() };
  }
  return undefined;
}

/** A count in parentheses may be the name of a constant. */
function readPicture({ cursor, constants }: Context): string {
  const { at } = cursor;
  return cursor.expect(/^(?!\.$)/, "a picture").toUpperCase().replace(
    /\(([^()]*)\)/g,
    (whole, text: string) => NAME.test(text) ? `(${constants.countOf({ text, at })})` : whole,
  );
}

function readOccurs({ cursor, constants, lenient }: Context): Entry["occurs"] {
  const count = (): number =>
    cursor.accept("UNBOUNDED") ? Infinity : constants.countOf(cursor.take("a count"));
  if (cursor.accept("DYNAMIC")) {
    if (cursor.phrase(["CAPACITY"], "IN")) cursor.reference();
    const min = cursor.accept("FROM") ? count() : 0;
    const max = cursor.accept("TO") ? count() : Infinity;
    cursor.accept("INITIALIZED");
    return { min, max };
  }
  const first = count();
  const max = cursor.accept("TO") ? count() : undefined;
  cursor.accept("TIMES");
  const dependingOn = cursor.phrase(["DEPENDING"], "ON") ? cursor.reference() : undefined;
  if (max !== undefined && !dependingOn && !lenient) throw cursor.unexpected("DEPENDING ON");
  return { min: max === undefined && dependingOn ? 0 : first, max: max ?? first, dependingOn };
}

function readValueClause(context: Context, entry: Entry): Partial<Entry> | undefined {
  const { cursor, deferred } = context;
  if (entry.level === 88 && /^(WHEN|SET|TO|FALSE)$/.test(cursor.peek())) {
    for (const word of ["WHEN", "SET", "TO"]) cursor.accept(word);
    if (!cursor.phrase(["FALSE"], "IS")) throw cursor.unexpected("FALSE");
    readLiteral(context);
    return {};
  }
  if (!cursor.phrase(["VALUE", "VALUES"], "IS", "ARE")) return undefined;

  const readers = [readLiteral(context)];
  while (entry.level === 88 && (cursor.peek().startsWith("THR") || startsLiteral(context))) {
    if (!/^THR(U|OUGH)$/.test(cursor.peek())) readers.push(readLiteral(context));
    else {
      const { text } = cursor.take("THRU");
      readers.push(() => [text], readLiteral(context));
    }
  }
  // A value can be the length of an item that is still to come, so it is worked out last.
  const value: string[] = [];
  deferred.push(() => readers.flatMap((read) => read()).forEach((word) => value.push(word)));
  return { value };
}

function startsLiteral({ cursor, constants }: Context): boolean {
  const word = cursor.peek();
  return isLiteral(word) || constants.has(word) || /^(ALL|(BYTE-)?LENGTH)$/.test(word);
}

/**
 * A literal may follow ALL, and be joined to others by `&`. The result gives its words, with each
 * constant replaced.
 */
function readLiteral(context: Context): () => string[] {
  const { cursor, constants } = context;
  const start = cursor.index;
  if (cursor.phrase(["LENGTH", "BYTE-LENGTH"], "OF")) {
    if (QUOTED.test(cursor.peek())) cursor.index++;
    else cursor.reference();
    const words = cursor.words.slice(start, cursor.index);
    return () => constants.evaluate({ words });
  }
  do {
    cursor.accept("ALL");
    if (!startsLiteral(context)) throw cursor.unexpected("a literal");
    cursor.index++;
  } while (cursor.accept("&"));
  const words = cursor.words.slice(start, cursor.index);
  return () => words.flatMap((word) => constants.literalOf(word));
}

function readUsageClause({ cursor, types }: Context): Partial<Entry> {
  if (cursor.accept("SIGNED")) return {};
  if (cursor.accept("UNSIGNED")) return { unsigned: true };
  cursor.phrase(["USAGE", "GROUP-USAGE"], "IS");
  if (types.has(cursor.peek())) return { like: [cursor.take("a type").text] };
  if (cursor.peek(1) === "REFERENCE" && cursor.phrase(["OBJECT"], "REFERENCE")) {
    if (!CLAUSE_START.test(cursor.peek())) cursor.reference();
    return { usage: "pointer" };
  }
  const word = cursor.peek();
  const clause = usageOf(word);
  if (!clause) throw cursor.unexpected("a supported clause or the entry's period");
  cursor.index++;
  if (word === "HANDLE" && cursor.accept("OF")) {
    cursor.take("the kind of a handle");
    if (/-FONT$|^LM-RESIZE$/.test(cursor.peek())) cursor.index++;
  }
  const signless = clause.usage === "packed" && cursor.phrase(["WITH", "NO"], "NO", "SIGN");
  return signless ? { usage: "signless" } : clause;
}
