import { Buffer } from "node:buffer";
import { z } from "zod";
import { auditRoutes } from "./v1/audit.ts";
import { blockRoutes } from "./v1/blocks.ts";
import { cobolRoutes } from "./v1/cobol.ts";
import { clusterRoutes } from "./v1/cluster/routes.ts";
import { compatRoutes } from "./v1/compat/routes.ts";
import { dapRoutes } from "./v1/dap.ts";
import { cursorRoutes } from "./v1/cursors.ts";
import { fileRoutes } from "./v1/files.ts";
import { imageRoutes } from "./v1/images.ts";
import { jobRoutes } from "./v1/jobs.ts";
import { layoutRoutes } from "./v1/layout.ts";
import { lockRoutes } from "./v1/locks.ts";
import { openApiDocument, openApiYaml } from "./http/openapi.ts";
import { compareRoute } from "./v1/past/compare.ts";
import { generationRoutes } from "./v1/past/generations.ts";
import { redefineRoute } from "./v1/past/redefine.ts";
import { undoRoute } from "./v1/past/undo.ts";
import { queryRoutes } from "./v1/queries.ts";
import { recordSchemaRoute } from "./v1/record-schema.ts";
import { recordRoutes } from "./v1/records.ts";
import { flowOf } from "./http/reply.ts";
import { type Route, route } from "./http/route.ts";
import { serverRoutes } from "./v1/server.ts";
import { signInRoutes } from "./v1/sign-in.ts";
import { transactionRoutes } from "./v1/transactions.ts";
import { transferRoutes } from "./v1/transfers.ts";
import { userRoutes } from "./v1/users.ts";

let documentJson: Uint8Array | undefined;
let documentYaml: Uint8Array | undefined;

const openApiRoutes: Route[] = [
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
    handle() {
      documentJson ??= Buffer.from(JSON.stringify(openApiDocument(ROUTE_GROUPS)));
      return flowOf(documentJson, { headers: { "content-type": "application/json" } }, 0);
    },
  }),
  route({
    id: "getOpenApiYaml",
    method: "GET",
    path: "/openapi.yaml",
    summary: "This description, as YAML",
    role: "anyone",
    replies: { 200: { description: "OpenAPI 3.1", raw: ["application/yaml"] } },
    handle() {
      documentYaml ??= Buffer.from(openApiYaml(ROUTE_GROUPS));
      return flowOf(documentYaml, { headers: { "content-type": "application/yaml" } }, 0);
    },
  }),
];

/** Every route, under its OpenAPI tag. */
export const ROUTE_GROUPS: Record<string, Route[]> = {
  Files: [...fileRoutes, ...layoutRoutes, recordSchemaRoute, ...blockRoutes],
  Records: [...recordRoutes, ...transactionRoutes],
  Cursors: cursorRoutes,
  Locks: lockRoutes,
  Transfers: [...transferRoutes, ...imageRoutes],
  Generations: [...generationRoutes, compareRoute, undoRoute, redefineRoute],
  Queries: queryRoutes,
  Jobs: jobRoutes,
  Audit: auditRoutes,
  "Command codes": compatRoutes,
  DAP: dapRoutes,
  COBOL: cobolRoutes,
  Users: [...userRoutes, ...signInRoutes],
  Server: [...serverRoutes, ...clusterRoutes, ...openApiRoutes],
};
