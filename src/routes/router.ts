/**
 * Finds the handler of a path. Hono's own router makes one regular expression of all the routes, and
 * with as many as ours each match has so many groups that it slows every request.
 */
import type { Result, Router } from "hono/router";

interface Entry<Handler> {
  method: string;
  pattern: RegExp;
  result: Result<Handler>;
}

/** A path's parameters are whole segments, as in `/v1/files/{name}`. The handlers read them. */
export class PathRouter<Handler> implements Router<Handler> {
  readonly name = "PathRouter";
  /** The routes, by the number of slashes in their paths. */
  readonly #entries: Entry<Handler>[][] = [];

  add(method: string, path: string, handler: Handler): void {
    const source = path.replaceAll(".", "\\.").replaceAll(/\{\w+\}/g, "[^/]+");
    const entry = { method, pattern: new RegExp(`^${source}$`) };
    (this.#entries[slashesIn(path)] ??= []).push({ ...entry, result: [[[handler, {}]]] });
  }

  /** Of several routes that fit, the one that was added first wins. */
  match(method: string, path: string): Result<Handler> {
    const fits = (entry: Entry<Handler>): boolean =>
      entry.method === method && entry.pattern.test(path);
    return this.#entries[slashesIn(path)]?.find(fits)?.result ?? [[]];
  }

  /** The methods that have a route for this path. */
  methodsOf(path: string): string[] {
    return (this.#entries[slashesIn(path)] ?? [])
      .filter(({ pattern }) => pattern.test(path))
      .map(({ method }) => method);
  }
}

function slashesIn(path: string): number {
  let count = 0;
  for (let at = -1; (at = path.indexOf("/", at + 1)) >= 0;) count++;
  return count;
}
