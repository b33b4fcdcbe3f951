/** The HTTP API. Each route parses, calls one layer down, and shapes the reply. */
export { createApp } from "./app.ts";
export type { Connection } from "./http/route.ts";
