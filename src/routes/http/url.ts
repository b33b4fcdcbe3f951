/** Reads a URL strictly: a wrong escape would otherwise become some other key. */
import { quote } from "../../store/mod.ts";
import { RequestError } from "./problem.ts";

export function splitUrl(url: string): { path: string; search: string } {
  const start = url.indexOf("/", url.indexOf("//") + 2);
  const mark = url.indexOf("?", start);
  return mark < 0
    ? { path: url.slice(start), search: "" }
    : { path: url.slice(start, mark), search: url.slice(mark + 1) };
}

/** The path under which a proxy serves us, by X-Forwarded-Prefix. It can never name another host. */
export function prefixOf({ headers }: Request): string | undefined {
  const prefix = headers.get("x-forwarded-prefix")?.replace(/\/$/, "");
  return prefix && /^(\/[\w.~%!$&'()*+;=:@-]+)+$/.test(prefix) ? prefix : undefined;
}

/** As `path.split("/")[index]`, without the array. */
export function segmentOf(path: string, index: number): string {
  let start = 0;
  for (let i = 0; i < index; i++) start = path.indexOf("/", start) + 1;
  const end = path.indexOf("/", start);
  return end < 0 ? path.slice(start) : path.slice(start, end);
}

export function decodeComponent(text: string): string {
  if (!text.includes("%")) return text;
  try {
    return decodeURIComponent(text);
  } catch {
    throw new RequestError(
      "invalid-parameter",
      `${quote(text)} in the URL is not percent-encoded UTF-8. ` +
        "Write % as %25; for raw bytes, use encoding=hex.",
    );
  }
}

export function parseQuery(search: string): Record<string, string> {
  const query = new Map<string, string>();
  for (const pair of search.replaceAll("+", " ").split("&")) {
    if (pair === "") continue;
    const [name, ...value] = pair.split("=").map(decodeComponent) as [string, ...string[]];
    if (query.has(name) || name === "__proto__") {
      throw new RequestError(
        "invalid-parameter",
        `The query parameter ${quote(name)} is unknown, or given twice.`,
      );
    }
    query.set(name, value.join("="));
  }
  return Object.fromEntries(query);
}
