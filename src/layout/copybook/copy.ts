/** The statements that a compiler carries out before it parses: COPY, REPLACE and EXEC. */
import { CopybookError, LayoutError, quote, TooLarge } from "../base/errors.ts";
import { MAX_NESTING, MAX_WORDS } from "../base/limits.ts";
import { Cursor } from "./cursor.ts";
import { applyDirectives, type Defined, isDirective } from "./directives.ts";
import { CLAUSE_START } from "./entry.ts";
import { QUOTED, unquote } from "./literal.ts";
import { type Meter, readReplacements, replace, type Replacement } from "./replacing.ts";
import { type SourceFormat, sourceLines } from "./source.ts";
import { repairText } from "./text.ts";
import { glue, type Piece, piecesOf, type Word } from "./words.ts";

/** A step is one comparison, or one character that is copied. */
const MAX_STEPS = 50 * MAX_WORDS;
/** A precompiler supplies these members itself, and they are no part of any record. */
const SQL_AREAS = /^SQL(CA|DA)$/i;
const EXTENSION = /\.(CPY|CBL|COB|COPY|COBOL|INC|DCL|TXT)$/;

export interface Library {
  /** The text of each member, by its name. */
  members: Record<string, string>;
  format: SourceFormat;
  defined: Defined;
  meter: Meter;
}

interface Copy {
  name: string;
  library?: string;
  replacements: Replacement[];
}

/** One meter serves all the source formats in which a copybook is tried. */
export function newMeter(): Meter {
  let steps = 0;
  return ({ at }, more) => {
    if ((steps += more) <= MAX_STEPS) return;
    throw new TooLarge(at, `COPY and REPLACE take more than the limit of ${MAX_STEPS} steps`);
  };
}

/** Returns the words of a copybook, with its members copied in and its replacements made. */
export function expand(copybook: string, format: SourceFormat, library: Library): Word[] {
  const members = indexMembers(library.members);
  const { meter } = library;

  const read = (text: string, format: SourceFormat, within: string[]): Piece[] => {
    const lines = sourceLines(repairText(text), format, within.at(-1));
    const cursor = new Cursor(piecesOf(applyDirectives(lines, library.defined)));
    const out: Piece[] = [];
    while (!cursor.ended) {
      const piece = cursor.words[cursor.index]!;
      const copy = readCopy(cursor);
      if (!copy) out.push(cursor.take("a word"));
      if (!copy?.name) continue;
      const [name, text] = findMember(members, copy, piece);
      if (within.includes(name)) throw new CopybookError(piece.at, `${name} copies itself`);
      if (within.length >= MAX_NESTING) {
        throw new TooLarge(piece.at, `members nest more than ${MAX_NESTING} deep`);
      }
      meter(piece, 4 * text.length + 100);
      const copied = read(text, library.format, [...within, name]);
      meter(piece, copied.length);
      for (const each of replace(copied, copy.replacements, meter)) out.push(each);
      if (out.length > MAX_WORDS) {
        throw new TooLarge(piece.at, `with its members the copybook has over ${MAX_WORDS} words`);
      }
    }
    return out;
  };
  return glue(applyReplace(read(copybook, format, []), meter));
}

/**
 * Lists the members that a copybook asks for with COPY or INCLUDE, as it writes their names. A member
 * can ask for others in turn. Text that cannot be read gives those that were found before the fault.
 */
export function copyMembersOf(copybook: string): string[] {
  const names = new Set<string>();
  try {
    const lines = sourceLines(repairText(copybook), "mixed").filter((line) => !isDirective(line));
    for (const cursor = new Cursor(piecesOf(lines)); !cursor.ended;) {
      const copy = readCopy(cursor);
      if (!copy) cursor.index++;
      else if (copy.name) names.add(copy.name);
    }
  } catch (error) {
    if (!(error instanceof LayoutError)) throw error;
  }
  return [...names];
}

/** Takes a COPY or EXEC statement, if one comes next. The name is empty if it copies nothing. */
function readCopy(cursor: Cursor<Piece>): Copy | undefined {
  if (cursor.words[cursor.index]!.touches || cursor.words[cursor.index + 1]?.touches) {
    if (!QUOTED.test(cursor.peek(1))) return undefined;
  }
  // Panvalet and Librarian have statements of their own, which end without a period.
  if (cursor.accept("++INCLUDE", "-INC")) return { name: readName(cursor), replacements: [] };
  if (/^EXEC(UTE)?$/.test(cursor.peek()) && /^(SQL|SQLIMS|CICS|DLI|ADO)$/.test(cursor.peek(1))) {
    const [, , verb, member] = glue(cursor.takeThrough("END-EXEC"));
    cursor.accept(".");
    const name = /^INCLUDE$/i.test(verb?.text ?? "") ? member?.text ?? "" : "";
    return { name: SQL_AREAS.test(name) ? "" : bare(name), replacements: [] };
  }
  // An item that is named COPY is followed by one of its clauses.
  if (cursor.peek() !== "COPY" || CLAUSE_START.test(cursor.peek(1) || ".")) return undefined;
  cursor.index++;
  const name = readName(cursor);
  const library = cursor.accept("OF", "IN") ? readName(cursor) : undefined;
  cursor.phrase(["SUPPRESS"], "PRINTING");
  if (cursor.accept("REPLACING")) return { name, library, replacements: readReplacements(cursor) };
  if (!cursor.ended) cursor.expect(/^\.$/, "REPLACING or the period of COPY");
  return { name, library, replacements: [] };
}

function readName(cursor: Cursor<Piece>): string {
  const { at } = cursor;
  let name = bare(cursor.expect(/^(?!\.$)/, "a member's name"));
  while (cursor.words[cursor.index]?.touches) name += cursor.take("a name").text;
  if (!name) throw new CopybookError(at, "a member's name is empty");
  return name;
}

function bare(name: string): string {
  return QUOTED.test(name) ? unquote(name) : name;
}

type Member = [name: string, text: string];

/** A member is found by its exact name, or else whatever its case, folder and extension. */
function spellingsOf(name: string): string[] {
  const capitals = name.toUpperCase().replace(EXTENSION, "");
  return [name, name.toUpperCase(), capitals, capitals.split(/[/\\]/).at(-1)!];
}

function indexMembers(members: Record<string, string>): Map<string, Member> {
  const spelt = Object.entries(members).map((member) => [spellingsOf(member[0]), member] as const);
  // The more exact spellings come last, and so win.
  return new Map(
    [3, 2, 1, 0].flatMap((rank) => spelt.map(([names, each]) => [names[rank]!, each])),
  );
}

function findMember(members: Map<string, Member>, { name, library }: Copy, { at }: Piece): Member {
  const inLibrary = library ? spellingsOf(`${library}/${name}`).slice(0, -1) : [];
  for (const spelling of [...inLibrary, ...spellingsOf(name)]) {
    if (members.has(spelling)) return members.get(spelling)!;
  }
  throw new CopybookError(at, `COPY needs the member ${quote(name)}, which is not in members`);
}

/** A REPLACE statement works on the text after it, up to the next one. */
function applyReplace(pieces: Piece[], meter: Meter): Piece[] {
  const cursor = new Cursor(pieces);
  const stretches: Piece[][] = [];
  let active: Replacement[][] = [];
  let start = 0;
  const flush = (): void => {
    const replacements = active.flat();
    if (pieces[start]) meter(pieces[start]!, active.length + replacements.length);
    stretches.push(replace(pieces.slice(start, cursor.index), replacements, meter));
  };
  while (!cursor.ended) {
    const isStatement = cursor.peek() === "REPLACE" &&
      /^(== |(ALSO|LEADING|TRAILING) (==|LEADING|TRAILING)$|OFF |LAST OFF$|.* BY$)/
        .test(`${cursor.peek(1)} ${cursor.peek(2)}`);
    if (!isStatement) {
      cursor.index++;
      continue;
    }
    flush();
    cursor.index++;
    if (cursor.phrase(["LAST"], "OFF", ".")) active = active.slice(1);
    else if (cursor.phrase(["OFF"], ".")) active = [];
    else {
      const earlier = cursor.accept("ALSO") ? active : [];
      active = [readReplacements(cursor), ...earlier];
    }
    start = cursor.index;
  }
  flush();
  return stretches.flat();
}
