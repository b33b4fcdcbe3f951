/** Lays one user's changes to a record's fields over another's. */
import type { Fields } from "../types.ts";

/** Takes mine where it differs from what was opened, and theirs everywhere else. */
export function merged(opened: Fields, mine: Fields, theirs: Fields): Fields {
  return mergeValue(opened, mine, theirs, "") as Fields;
}

function mergeValue(opened: unknown, mine: unknown, theirs: unknown, name: string): unknown {
  if (same(mine, opened)) return theirs;
  if (Array.isArray(opened) && Array.isArray(mine) && Array.isArray(theirs)) {
    return mergeTable(opened, mine, theirs, name);
  }
  if (!isGroup(opened) || !isGroup(mine) || !isGroup(theirs)) return mine;
  return Object.fromEntries(
    Object.keys(mine).map((own) => [own, mergeValue(opened[own], mine[own], theirs[own], own)]),
  );
}

/** Entries are matched by their place, which says nothing once one side has removed some. */
function mergeTable(
  opened: unknown[],
  mine: unknown[],
  theirs: unknown[],
  name: string,
): unknown[] {
  if (same(theirs, opened) || same(theirs, mine)) return mine;
  const lengths = [mine.length, theirs.length];
  if (Math.min(...lengths) !== opened.length) {
    throw new Error(
      `Your changes to ${name} do not fit theirs, as its number of entries has changed. ` +
        "Take theirs, and make them again.",
    );
  }
  return Array.from(
    { length: Math.max(...lengths) },
    (_, i) => mergeValue(opened[i], mine[i], theirs[i], name),
  );
}

function same(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

function isGroup(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
