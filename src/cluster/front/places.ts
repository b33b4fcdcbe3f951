/** Which node serves a route. One that is not listed here is a follower's only if it is a GET. */
import type { Route } from "../../routes/mod.ts";

export type Place =
  /** The node that is asked, however it stands. */
  | "node"
  /** The node that is asked, if its copy is fresh. */
  | "copy"
  | "leader";

/** These tell an operator what is wrong with a node, and show no file. */
const OF_THE_NODE = new Set(["/metrics", "/v1/cluster"]);

/** These are no GETs, but journal nothing other than notes. */
const OF_THE_COPY = new Set([
  "/sign-in",
  "/v1/cluster/nodes/{node}",
  "/v1/files/{name}/compare",
  "/v1/files/{name}/flush",
  "/v1/files/{name}/query",
  "/v1/files/{name}/totals",
  "/v1/files/{name}/verify",
  "/v1/preview",
  "/v1/shadow/rebuild",
  "/v1/sql",
]);

/** These work on one node's own copy, so no other node can stand in. */
const OF_THIS_COPY = /^\/(sign-in|v1\/shadow(\/rebuild)?|v1\/files\/\{name\}\/(flush|verify))$/;

/** Cursors, locks, links and runs live in the leader's memory. */
const OF_THE_LEADER = /^\/v1\/(cursors|locks|dap|cobol)(\/|$)/;
const OF_RUNS = /^\/v1\/(runs|jobs\/[^/]+\/runs)(\/|$)/;
const OF_RECORDS = /^\/v1\/(transactions|files\/[^/]+\/records)(\/|$)/;

export function placeOf({ method, path, role }: Pick<Route, "method" | "path" | "role">): Place {
  if (OF_THE_NODE.has(path)) return "node";
  if (OF_THE_COPY.has(path) || path === "/health") return "copy";
  if (method !== "GET" || OF_THE_LEADER.test(path) || OF_RUNS.test(path)) return "leader";
  return role === "anyone" ? "node" : "copy";
}

/** What else a gate needs to know of its route. */
export function traitsOf({ path, query }: Route) {
  return {
    takesCursor: "cursor" in (query?.shape ?? {}),
    needsThisCopy: OF_THIS_COPY.test(path),
    isOfRuns: OF_RUNS.test(path),
    isOfRecords: OF_RECORDS.test(path),
  };
}
