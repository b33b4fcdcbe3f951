import { z } from "zod";
import { auditRoutes } from "./audit.ts";
import { blockRoutes } from "./blocks.ts";
import { compatRoutes } from "./compat.ts";
import { dapRoutes } from "./dap.ts";
import { cursorRoutes } from "./cursors.ts";
import { fileRoutes } from "./files.ts";
import { layoutRoutes } from "./layout.ts";
import { openApiDocument, openApiYaml } from "./openapi.ts";
import { queryRoutes } from "./queries.ts";
import { recordRoutes } from "./records.ts";
import { json, type Route, route } from "./route.ts";
import { serverRoutes } from "./server.ts";
import { signInRoutes } from "./sign-in.ts";
import { transactionRoutes } from "./transactions.ts";
import { transferRoutes } from "./transfers.ts";
import { userRoutes } from "./users.ts";

let documentJson: object | undefined;
let documentYaml: string | undefined;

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
  Files: [...fileRoutes, ...layoutRoutes, ...blockRoutes],
  Records: [...recordRoutes, ...transactionRoutes],
  Cursors: cursorRoutes,
  Transfers: transferRoutes,
  Queries: queryRoutes,
  Audit: auditRoutes,
  "Command codes": compatRoutes,
  DAP: dapRoutes,
  Users: [...userRoutes, ...signInRoutes],
  Server: [...serverRoutes, ...openApiRoutes],
};
