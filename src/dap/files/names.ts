/** Finds the files that a specification names, and the name for a new one. There is one directory. */
import {
  type Actor,
  canSee,
  fileNameIn,
  fileNameSchema,
  type KeyedFile,
  type Store,
  visibleFileNames,
} from "../../store/mod.ts";
import { refusal } from "../wire/status.ts";
import { type FileSpecification, type Reading, split, WILDCARD } from "./specification.ts";
import { versionedName, versionNumberOf, versionsNamed } from "./versions.ts";

export const VOLUME = "KSAM:";
export const DIRECTORY = "[FILES]";

/** A version of a file, as it was when a specification was looked up. */
export interface Found {
  file: KeyedFile;
  /** Its name in the store. */
  name: string;
  /** Its name for the client, which has the version if the client gave one. */
  shown: string;
  versionNumber: number;
}

/**
 * Returns what the specification names among the files that the actor can see, and refuses if that
 * is nothing. Our own names come before the reading with a dotted version. A pattern with wildcards
 * takes both readings, but only for `looking`, which harms no file.
 */
export function findFiles(
  store: Store,
  actor: Actor,
  specification: FileSpecification,
  purpose: "looking" | "changing",
): Found[] {
  const { pattern, dotted } = specification;
  const own = namesMatching(store, actor, pattern);
  const found = versionsOf(store, own, specification);
  if (dotted && (own.length === 0 || purpose === "looking" && WILDCARD.test(pattern))) {
    found.push(...versionsOf(store, namesMatching(store, actor, dotted.pattern), dotted));
  }
  if (found.length === 0) throw refusal("fileNotFound");
  return [...new Map(found.map((each) => [each.file, each])).values()].sort((one, other) => {
    const [first, second] = [fileNameIn(one.name), fileNameIn(other.name)];
    return first === second ? other.versionNumber - one.versionNumber : first < second ? -1 : 1;
  });
}

/** Whether what was found still has its name and its version, which another may have taken. */
export function isStillThere(store: Store, { file, name, versionNumber }: Found): boolean {
  return store.find(name) === file && versionNumberOf(file) === versionNumber;
}

/** A name for a new file. In a rename, `*` stands for the old name or the old type. */
export function newName({ pattern }: Reading, old?: string): string {
  const oldParts = old === undefined ? undefined : split(old);
  const name = plain(
    split(pattern).map((part, index) => oldParts && /^\.?\*$/.test(part) ? oldParts[index] : part)
      .join(""),
  );
  if (WILDCARD.test(name)) throw refusal("badWildcard");
  if (!fileNameSchema.safeParse(name).success) throw refusal("badName");
  return name;
}

function versionsOf(store: Store, names: string[], { version }: Reading): Found[] {
  return names.flatMap((name) => versionsNamed(store.find(name)!, version)).map((file) => ({
    file,
    name: file.name,
    shown: version === undefined ? file.name : versionedName(file),
    versionNumber: versionNumberOf(file),
  }));
}

function namesMatching(store: Store, actor: Actor, pattern: string): string[] {
  if (WILDCARD.test(pattern)) {
    // A name without a type has an empty one, so that `*.*` is every file.
    return visibleFileNames(store, actor).filter((name) =>
      matches(pattern, name) || !name.includes(".") && matches(pattern, `${name}.`)
    );
  }
  // A name may really end in a dot, but that is the less likely meaning.
  return [plain(pattern), pattern]
    .filter((name) => store.has(name) && canSee(actor, name))
    .slice(0, 1);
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
