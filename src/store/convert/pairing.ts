/** Which field of one layout is which field of another. Fields are matched by their names. */
import { type Column, type Layout, quote } from "../../layout/mod.ts";

/** What a list of fields calls the bytes of a record that no named field covers. */
export const FILLER = "FILLER";

/** A column's dotted path, without its subscripts. */
export function pathOf({ steps }: Pick<Column, "steps">): string {
  return steps.filter((step) => typeof step === "string").join(".");
}

/** Whether a path is that of the item `outer`, or of one within it. */
export function liesIn(path: string, outer: string): boolean {
  return path === outer || path.startsWith(`${outer}.`);
}

/** For each layout, the paths of its fields and groups by their own names in capitals. */
const indexes = new WeakMap<Layout, Map<string, { path: string }[]>>();

/** The paths of the fields and groups that a name, or any part of a dotted path, can mean. */
export function pathsNamed(layout: Layout, name: string): string[] {
  const wanted = name.toUpperCase().split(".");
  if (!indexes.has(layout)) {
    indexes.set(layout, Map.groupBy(layout.fields, (field) => field.name.toUpperCase()));
  }
  const named = indexes.get(layout)!.get(wanted.at(-1)!) ?? [];
  const paths = named.map(({ path }) => path).filter((path) => {
    const steps = path.toUpperCase().split(".");
    const met = steps.slice(0, -1).reduce(
      (count, step) => count < wanted.length - 1 && step === wanted[count] ? count + 1 : count,
      0,
    );
    return met === wanted.length - 1;
  });
  const exact = paths.filter((path) => path.toUpperCase() === name.toUpperCase());
  return exact.length > 0 ? exact : paths;
}

/** Says why a name that has these paths does not name exactly one field. */
export function whyNotOne(name: string, paths: string[]): string {
  return paths.length === 0
    ? `has no field ${quote(name)}`
    : `has several fields named ${quote(name)}: ${paths.slice(0, 10).join(", ")}`;
}

/**
 * Pairs paths of two layouts. `renamed` gives the pairs that the caller knows, and a renamed group
 * takes its members along. Of the rest, equal paths are paired first, and then those that alone end
 * in the same names, so that a field is found again in another group or 01 level.
 */
export function pairPaths(
  from: string[],
  to: string[],
  renamed = new Map<string, string>(),
): Map<string, string> {
  const pairs = new Map<string, string>();
  const free = new Set(to);
  for (const path of from) {
    if (free.delete(renamed.get(path)!)) pairs.set(path, renamed.get(path)!);
  }
  const groups = [...renamed].sort(([a], [b]) => b.length - a.length);
  const expected = (path: string): string => {
    const [old, now] = groups.find(([outer]) => liesIn(path, outer)) ?? ["", ""];
    return now + path.slice(old.length);
  };
  const depth = [...from, ...to].reduce((most, path) => Math.max(most, path.split(".").length), 0);
  for (let names = depth; names > 0; names--) {
    const ending = (path: string): string => path.toUpperCase().split(".").slice(-names).join(".");
    const targets = Map.groupBy(free, ending);
    const unpaired = from.filter((path) => !pairs.has(path));
    for (const [end, sources] of Map.groupBy(unpaired, (path) => ending(expected(path)))) {
      const [target, rival] = targets.get(end) ?? [];
      if (!target || rival || sources.length > 1) continue;
      pairs.set(sources[0]!, target);
      free.delete(target);
    }
  }
  return pairs;
}

/** Gives each column of one layout the column of the other with its paired path and its subscripts. */
export function pairColumns(
  from: Column[],
  to: Column[],
  pairs: Map<string, string>,
): Map<Column, Column> {
  const place = (path: string | undefined, { steps }: Column): string =>
    [path, ...steps.filter((step) => typeof step === "number")].join(" ");
  const targets = new Map(to.map((column) => [place(pathOf(column), column), column]));
  return new Map(from.flatMap((column) => {
    const target = targets.get(place(pairs.get(pathOf(column)), column));
    return target ? [[column, target] as const] : [];
  }));
}
