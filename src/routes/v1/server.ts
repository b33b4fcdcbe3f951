/** Routes about the server as a whole. */
import { z } from "zod";
import { requireWholeAdmin } from "../../store/mod.ts";
import { BACKUP_MEDIA_TYPE, exportBackup } from "../../transfer/mod.ts";
import { attachment } from "../http/attachment.ts";
import { awaitTurn } from "../http/bulk-body.ts";
import { conditionsOf, notModified } from "../http/conditions.ts";
import { json, type Route, route } from "../http/route.ts";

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
    description: "A reader whose `files` is empty can do this and nothing else.",
    role: "reader",
    replies: {
      200: { description: "Its text format", raw: ["text/plain; version=0.0.4; charset=utf-8"] },
    },
    async handle({ store, metrics: { registry } }) {
      // This brings ksam_writable up to date, which then gives the verdict.
      await store.checkHealth().catch(() => {});
      const headers = { "content-type": registry.contentType };
      return new Response(await registry.metrics(), { headers });
    },
  }),
  route({
    id: "getBackup",
    method: "GET",
    path: "/v1/backup",
    summary: "Download one moment of all files, users and history",
    description: "`ksam restore` makes a data directory of it. Writes go on meanwhile.",
    role: "admin",
    replies: { 200: { description: "A tar archive", raw: [BACKUP_MEDIA_TYPE] } },
    ownConditions: true,
    async handle(call) {
      const { store, actor, request } = call;
      requireWholeAdmin(actor, "take a backup");
      const unchanged = notModified(conditionsOf(request), {}, "backup");
      if (unchanged) return unchanged;
      // Only taking a backup would tell its length, and that is audited.
      if (request.method === "HEAD") {
        return new Response(null, { headers: { "content-type": BACKUP_MEDIA_TYPE } });
      }
      await awaitTurn(call);
      return attachment(await exportBackup(store, actor));
    },
  }),
];
