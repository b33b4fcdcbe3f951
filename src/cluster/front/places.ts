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

/** Cursors, locks, links and runs live in the leader's memory. */
const OF_THE_LEADER = /^\/v1\/(cursors|locks|dap|cobol|runs|jobs\/[^/]+\/runs)(\/|$)/;

export function placeOf({ method, path, role }: Pick<Route, "method" | "path" | "role">): Place {
  if (OF_THE_NODE.has(path)) return "node";
  if (OF_THE_COPY.has(path) || path === "/health") return "copy";
  if (method !== "GET" || OF_THE_LEADER.test(path)) return "leader";
  return role === "anyone" ? "node" : "copy";
}
