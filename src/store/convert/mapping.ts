/** What a redefinition makes of each field's name. */
import { type Layout, quote } from "../../layout/mod.ts";
import { StoreError } from "../base/errors.ts";
import { FILLER, liesIn, pairPaths, pathsNamed, whyNotOne } from "./pairing.ts";

/** What `drop` calls a key that lies apart from the data. */
export const OWN_KEY = "KEY";

export interface Naming {
  /** The new name of each field or group that has another, by its old name. */
  rename?: Record<string, string>;
  drop?: string[];
}

export class Mapping {
  /** The new path of each elementary field that has one, by its old path. */
  readonly leaves: Map<string, string>;
  readonly #groups: Map<string, string>;
  readonly #dropped: string[];
  readonly #from: Layout | undefined;
  readonly #to: Layout | undefined;

  /** It refuses a name in `rename` or `drop` that is not that of one field. */
  constructor(
    from: Layout | undefined,
    to: Layout | undefined,
    { rename = {}, drop = [] }: Naming,
  ) {
    this.#from = from;
    this.#to = to;
    this.#dropped = drop.map((name) => {
      const special = [FILLER, OWN_KEY].includes(name.toUpperCase()) &&
        !(from && pathsNamed(from, name).length > 0);
      return special ? name.toUpperCase() : onePath(from, name, "drop", "old");
    });
    const renamed = new Map(
      Object.entries(rename).map(([old, now]) => [
        onePath(from, old, "rename", "old"),
        onePath(to, now, "rename", "new"),
      ]),
    );
    const pair = (groups: boolean): Map<string, string> => {
      const [sources, targets] = [from, to].map((layout) =>
        (layout?.fields ?? []).filter(({ type }) => (type === "group") === groups)
          .map(({ path }) => path)
      );
      return pairPaths(sources!.filter((path) => !this.drops(path)), targets!, renamed);
    };
    this.leaves = pair(false);
    this.#groups = pair(true);
    for (const [old, now] of renamed) {
      if (this.pathFor(old) === now) continue;
      throw invalid(
        `rename cannot make ${now} of ${old}: it is dropped, another field takes that name, or ` +
          "only one of the two is a group.",
      );
    }
  }

  drops(path: string): boolean {
    return this.#dropped.some((outer) => liesIn(path, outer));
  }

  pathFor(oldPath: string): string | undefined {
    return this.leaves.get(oldPath) ?? this.#groups.get(oldPath);
  }

  /**
   * The name, with its subscripts, that a rule or a key is to have in the new layout. It stays as it
   * is if it means the same field there. `user` is what a refusal calls that rule or key.
   */
  nameFor(name: string, user: string): string {
    const bare = name.replace(/\([\d, ]+\)/g, "");
    const [old] = this.#from ? pathsNamed(this.#from, bare) : [];
    // The whole key and the whole data are fields of every file.
    if (old === undefined) return name;
    const path = this.pathFor(old);
    if (path === undefined) {
      throw invalid(
        `${user} names ${quote(name)}, which the new layout lacks. Give its new name in rename, ` +
          "or change that first.",
      );
    }
    const [same, other] = pathsNamed(this.#to!, bare);
    if (same === path && !other) return name;
    const subscripts = name.match(/\([\d, ]+\)/g)?.join("").match(/\d+/g);
    const short = path.slice(path.lastIndexOf(".") + 1);
    return (pathsNamed(this.#to!, short).length === 1 ? short : path) +
      (subscripts ? `(${subscripts.join(",")})` : "");
  }
}

function onePath(layout: Layout | undefined, name: string, list: string, side: string): string {
  const paths = layout ? pathsNamed(layout, name) : [];
  if (paths.length === 1) return paths[0]!;
  throw invalid(`${list} cannot be followed, since the ${side} layout ${whyNotOne(name, paths)}.`);
}

function invalid(message: string): StoreError {
  return new StoreError("invalid-definition", message);
}
