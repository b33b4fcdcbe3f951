/** The HTTP API. Each route parses, calls one layer down, and shapes the reply. */
export { type Cluster, createApp } from "./app.ts";
export type { Connection, Route } from "./http/route.ts";

// A cluster's gate stands before the routes, and uses their plumbing.
export { authenticate, type Context, type Serve } from "./handler.ts";
export { bodyChunks, declaredBytes, smallBody } from "./http/body.ts";
export { Share } from "./http/budget.ts";
export { deliver } from "./http/delivery.ts";
export { problemReply, RequestError } from "./http/problem.ts";
export { Flow } from "./http/reply.ts";
export { splitUrl } from "./http/url.ts";
export type { ClusterStatus } from "./v1/cluster/status.ts";
