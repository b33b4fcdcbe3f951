/** File specifications. There is one directory, and a file has one version. */
import {
  type Actor,
  canSee,
  fileNameSchema,
  foldName,
  type Store,
  visibleFileNames,
} from "../../store/mod.ts";
import { refusal } from "../wire/status.ts";

export const VOLUME = "KSAM:";
export const DIRECTORY = "[FILES]";

const WILDCARD = /[*%?]/;
const QUOTES_AND_PADDING = /["\s]/g;
const VERSION = /;[-\d*]*$/;
const RSTS_PROTECTION = /(?<=[\w.*])<\d+>$/;
/** Matches the node, device and directory at the start of a specification. */
const LOCATION = /^.*[:\]>)/]/;

export interface FileSpecification {
  /** The name and type, perhaps with wildcards, and perhaps ending in the dot of an empty type. */
  pattern: string;
  /** Whether any part of it had a wildcard, so that the client expects a series of files. */
  wild: boolean;
}

/** Parses a file specification. A missing name or type is taken from `defaults`. */
export function parseSpecification(text = "", defaults = ""): FileSpecification {
  const [name, type] = split(patternOf(text));
  const [defaultName, defaultType] = split(patternOf(defaults));
  const pattern = (name || defaultName) + (type || defaultType);
  return { pattern, wild: WILDCARD.test(text + pattern) };
}

/** Returns the names of the matching files that the actor can see. It refuses if there are none. */
export function findFiles(store: Store, actor: Actor, { pattern }: FileSpecification): string[] {
  const names = WILDCARD.test(pattern)
    // A name without a type has an empty one, so that `*.*` is every file.
    ? visibleFileNames(store, actor).filter((name) =>
      matches(pattern, name) || !name.includes(".") && matches(pattern, `${name}.`)
    )
    : exactly(store, actor, pattern);
  if (names.length === 0) throw refusal("fileNotFound");
  return names.sort();
}

/** A name for a new file. In a rename, `*` stands for the old name or the old type. */
export function newName({ pattern }: FileSpecification, old?: string): string {
  const oldParts = old === undefined ? undefined : split(old);
  const name = plain(
    split(pattern).map((part, index) => oldParts && /^\.?\*$/.test(part) ? oldParts[index] : part)
      .join(""),
  );
  if (WILDCARD.test(name)) throw refusal("badWildcard");
  if (!fileNameSchema.safeParse(name).success) throw refusal("badName");
  return name;
}

/**
 * Finds the file that a pattern without wildcards names. A name may really end in a dot, but that
 * is the less likely meaning.
 */
function exactly(store: Store, actor: Actor, pattern: string): string[] {
  return [plain(pattern), pattern]
    .filter((name) => store.has(name) && canSee(actor, name)).slice(0, 1);
}

/** Leaves only the name and the type. */
function patternOf(text: string): string {
  const bare = text.replaceAll(QUOTES_AND_PADDING, "");
  return foldName(bare.replace(VERSION, "").replace(RSTS_PROTECTION, "").replace(LOCATION, ""));
}

/** Splits a pattern into the name, and the type with its dot. */
function split(pattern: string): [string, string] {
  const dot = pattern.lastIndexOf(".");
  return dot < 0 ? [pattern, ""] : [pattern.slice(0, dot), pattern.slice(dot)];
}

function plain(pattern: string): string {
  return pattern.replace(/\.$/, "");
}

/**
 * Whether a name matches. `*` is any text, and `%` or `?` one character. Only the last star is ever
 * backtracked to, which bounds the time.
 */
function matches(pattern: string, name: string): boolean {
  let star = -1;
  let starAt = 0;
  let index = 0;
  for (let at = 0; at < name.length;) {
    const wanted = pattern[index];
    if (wanted === "*") [star, starAt] = [index++, at];
    else if (wanted === name[at] || wanted === "%" || wanted === "?") {
      [index, at] = [index + 1, at + 1];
    } else if (star >= 0) [index, at] = [star + 1, ++starAt];
    else return false;
  }
  return /^\**$/.test(pattern.slice(index));
}
