/** Routes about the server as a whole. */
import { z } from "zod";
import { exportBackup } from "../../transfer/mod.ts";
import { json, type Route, route } from "../http/route.ts";
import { attachment } from "../http/attachment.ts";

export const serverRoutes: Route[] = [
  route({
    id: "getHealth",
    method: "GET",
    path: "/health",
    summary: "Tell whether the server takes reads and writes",
    role: "anyone",
    replies: {
      200: {
        description: "It does",
        json: z.strictObject({ status: z.literal("ok") }).meta({ examples: [{ status: "ok" }] }),
      },
    },
    problems: ["store-stopped"],
    async handle({ store }) {
      await store.checkHealth();
      return json({ status: "ok" });
    },
  }),
  route({
    id: "getMetrics",
    method: "GET",
    path: "/metrics",
    summary: "Read the figures for Prometheus",
    role: "admin",
    replies: {
      200: { description: "Its text format", raw: ["text/plain; version=0.0.4; charset=utf-8"] },
    },
    handle: async ({ metrics: { registry } }) =>
      new Response(await registry.metrics(), { headers: { "content-type": registry.contentType } }),
  }),
  route({
    id: "getBackup",
    method: "GET",
    path: "/v1/backup",
    summary: "Download one moment of all files, users and history",
    description: "`ksam restore` makes a data directory of it. Writes go on meanwhile.",
    role: "admin",
    replies: { 200: { description: "A tar archive", raw: ["application/x-tar"] } },
    handle: async ({ store, actor }) => attachment(await exportBackup(store, actor)),
  }),
];
