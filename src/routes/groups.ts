import { z } from "zod";
import { auditRoutes } from "./audit.ts";
import { blockRoutes } from "./blocks.ts";
import { compatRoutes } from "./compat.ts";
import { dapRoutes } from "./dap.ts";
import { cursorRoutes } from "./cursors.ts";
import { fileRoutes } from "./files.ts";
import { layoutRoute } from "./layout.ts";
import { openApiDocument, openApiYaml } from "./openapi.ts";
import { queryRoutes } from "./queries.ts";
import { recordRoutes } from "./records.ts";
import { json, type Route, route } from "./route.ts";
import { transactionRoutes } from "./transactions.ts";
import { transferRoutes } from "./transfers.ts";
import { userRoutes } from "./users.ts";

let documentJson: object | undefined;
let documentYaml: string | undefined;

const serverRoutes: Route[] = [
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
    handle({ store }) {
      store.refuseIfUnwritable();
      return json({ status: "ok" });
    },
  }),
  route({
    id: "getOpenApiJson",
    method: "GET",
    path: "/openapi.json",
    summary: "This description, as JSON",
    role: "anyone",
    replies: {
      200: {
        description: "OpenAPI 3.1",
        json: z.looseObject({ openapi: z.string() }).meta({ examples: [{ openapi: "3.1.0" }] }),
      },
    },
    handle: () => json(documentJson ??= openApiDocument(ROUTE_GROUPS)),
  }),
  route({
    id: "getOpenApiYaml",
    method: "GET",
    path: "/openapi.yaml",
    summary: "This description, as YAML",
    role: "anyone",
    replies: { 200: { description: "OpenAPI 3.1", raw: ["application/yaml"] } },
    handle: () =>
      new Response(documentYaml ??= openApiYaml(ROUTE_GROUPS), {
        headers: { "content-type": "application/yaml" },
      }),
  }),
];

/** Every route, under its OpenAPI tag. */
export const ROUTE_GROUPS: Record<string, Route[]> = {
  Files: [...fileRoutes, layoutRoute, ...blockRoutes],
  Records: [...recordRoutes, ...transactionRoutes],
  Cursors: cursorRoutes,
  Transfers: transferRoutes,
  Queries: queryRoutes,
  Audit: auditRoutes,
  "Command codes": compatRoutes,
  DAP: dapRoutes,
  Users: userRoutes,
  Server: serverRoutes,
};
