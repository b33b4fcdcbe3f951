// Writes client/generated/ from openapi.yaml, so that the client knows every route of its build.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { parse } from "yaml";

/** These are sent by POST only because they have a body. They change nothing. */
const READS_BY_POST = [
  "queryRecords",
  "totalRecords",
  "compareFiles",
  "verifyFile",
  "previewImport",
  "runSql",
];

/** Lists the routes that can be repeated after a lost reply, and says why each can. */
export function repeatableRoutes({ paths }) {
  const routes = {};
  for (const [path, methods] of Object.entries(paths)) {
    for (const [method, { operationId, parameters = [] }] of Object.entries(methods)) {
      const name = `${method.toUpperCase()} ${path}`;
      if (method === "get" || READS_BY_POST.includes(operationId)) routes[name] = "read";
      else if (parameters.some(({ name }) => name === "Idempotency-Key")) routes[name] = "keyed";
    }
  }
  return routes;
}

export async function generateClient() {
  const { default: ts } = await import("typescript");
  const { default: typesOf, astToString } = await import("openapi-typescript");
  const text = readFileSync("openapi.yaml", "utf8");
  const bytes = ts.factory.createTypeReferenceNode("string | Uint8Array | Blob");
  const types = await typesOf(text, {
    // A property with a default may be left out of a request.
    defaultNonNullable: false,
    transform: ({ format }) => format === "binary" ? bytes : undefined,
  });
  const routes = JSON.stringify(repeatableRoutes(parse(text)), null, 2);
  mkdirSync("client/generated", { recursive: true });
  writeFileSync("client/generated/openapi.ts", astToString(types));
  writeFileSync(
    "client/generated/repeatable.ts",
    `export const REPEATABLE: Record<string, "read" | "keyed"> = ${routes};\n`,
  );
}

if (process.argv.includes("--write")) await generateClient();
