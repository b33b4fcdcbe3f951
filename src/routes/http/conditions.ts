/**
 * If-Match and If-None-Match, as RFC 9110 has them. No reply gives a Last-Modified, so by the same
 * RFC the conditions on dates do not apply.
 */
import { DUPLICATE } from "../../ksam/mod.ts";
import { etagOf, type KeyedFile, type Precondition, quote, StoreError } from "../../store/mod.ts";
import { Flow } from "./reply.ts";
import type { Call, Route, Target } from "./route.ts";

export interface Conditions {
  ifMatch?: string | null;
  ifNoneMatch?: string | null;
}

/** Returns undefined if the request has neither header. */
export function conditionsOf({ headers }: Request): Conditions | undefined {
  const ifMatch = headers.get("if-match");
  const ifNoneMatch = headers.get("if-none-match");
  return ifMatch === null && ifNoneMatch === null ? undefined : { ifMatch, ifNoneMatch };
}

/** A tag may come without its quotes, as shells make them awkward. */
function lists(tags: string, etag: string | undefined, allowWeak = false): boolean {
  const own = etag?.replaceAll('"', "");
  return tags.split(",").map((tag) => tag.trim()).some((tag) => {
    const bare = tag.replaceAll('"', "");
    return tag === "*" ||
      (own !== undefined && (bare === own || (allowWeak && bare === `W/${own}`)));
  });
}

/** Refuses a change unless its conditions hold. `target` is undefined if it does not exist. */
export function checkConditions(
  { ifMatch, ifNoneMatch }: Conditions,
  target: Target | undefined,
  noun = "resource",
  ksamCodes: { absent?: () => number; present?: number } = {},
): void {
  if (typeof ifMatch === "string") {
    if (!target) {
      throw failed(`If-Match needs the ${noun} to exist, and it does not.`, ksamCodes.absent?.());
    }
    if (!lists(ifMatch, target.etag)) {
      throw failed(
        target.etag
          ? `If-Match gave ${
            quote(ifMatch)
          }, but the ${noun}'s ETag is ${target.etag}. Read it again.`
          : `If-Match gave ${quote(ifMatch)}, but the ${noun} has no ETag.`,
      );
    }
  }
  if (ifNoneMatch && target && lists(ifNoneMatch, target.etag, true)) {
    throw failed(`If-None-Match rules out the ${noun} that exists.`, ksamCodes.present);
  }
}

/** Checks the conditions of a read. Returns the 304 if the caller already has the target. */
export function notModified(
  conditions: Conditions | undefined,
  target: Target,
  noun?: string,
): Response | undefined {
  if (!conditions) return undefined;
  const { ifMatch, ifNoneMatch } = conditions;
  checkConditions({ ifMatch }, target, noun);
  if (!ifNoneMatch || !lists(ifNoneMatch, target.etag, true)) return undefined;
  return new Response(null, { status: 304, headers: target.etag ? { etag: target.etag } : {} });
}

/** Applies the conditions to the reply of a read that had no effect, by the ETag that it carries. */
export function conditionalReply(conditions: Conditions, response: Response): Response {
  if (!response.ok) return response;
  let chosen: Response | undefined;
  try {
    const etag = response.headers.get("etag") ?? undefined;
    chosen = notModified(conditions, { etag }) ?? response;
    for (const name of ["cache-control", "vary"]) {
      const value = response.headers.get(name);
      if (value) chosen.headers.set(name, value);
    }
    return chosen;
  } finally {
    if (chosen !== response && response instanceof Flow) response.body!.cancel().catch(() => {});
  }
}

/**
 * Finds what the conditions of a change are about. Under a file or a cursor it is that file or
 * cursor, and an absent one is a 404 as without conditions. Elsewhere, what GET can read exists.
 */
export function targetOf(
  { path, target }: Route,
  routes: Route[],
): (call: Call<unknown, unknown>) => Target | undefined {
  if (target) return target;
  if (path.startsWith("/v1/files/{name}")) {
    return ({ store, actor, param }) => ({ etag: fileEtag(store.file(actor, param("name"))) });
  }
  if (path.startsWith("/v1/cursors/{id}")) {
    return ({ store, actor, param }) => store.cursors.get(actor, param("id")) && {};
  }
  const readable = routes.some((other) => other.method === "GET" && other.path === path);
  return () => readable ? {} : undefined;
}

/**
 * A strong tag, which changes with the file's records, definition and rules. `part` tells the images
 * of one file apart.
 */
export function fileEtag({ version }: { version: string }, part = ""): string {
  return `"${version}${part}"`;
}

/**
 * Returns the check that the store makes in one step with a change. The request may give the tag of
 * the file, or that of its `part`.
 */
export function filePrecondition(
  request: Request,
  part = "",
): ((file: KeyedFile | undefined) => void) | undefined {
  const conditions = conditionsOf(request);
  if (!conditions) return undefined;
  const named = Object.values(conditions).some((tags) => tags?.includes(part)) ? part : "";
  return (file) => checkConditions(conditions, file && { etag: fileEtag(file, named) }, "file");
}

/** With `absenceCode`, If-Match also fails on an absent record, with the thesis's code for it. */
export function precondition(
  conditions: Conditions | undefined,
  absenceCode?: () => number,
): Precondition | undefined {
  if (typeof conditions?.ifMatch !== "string" && !conditions?.ifNoneMatch) return undefined;
  return (current) => {
    if (!current && !absenceCode) return;
    const ksamCodes = { absent: absenceCode, present: DUPLICATE };
    checkConditions(conditions, current && { etag: etagOf(current) }, "record", ksamCodes);
  };
}

function failed(message: string, ksamCode?: number): StoreError {
  return new StoreError("precondition-failed", message, { ksamCode });
}
