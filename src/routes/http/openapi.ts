/** The OpenAPI description, made from the same declarations and schemas that serve requests. */
import { stringify } from "yaml";
import { z } from "zod";
import manifest from "../../../package.json" with { type: "json" };
import { IDEMPOTENCY_KEY } from "./idempotency.ts";
import { problem, PROBLEM_STATUSES, type ProblemCode } from "./problem.ts";
import type { PathParameter, Reply, Route } from "./route.ts";

type Json = Record<string, unknown>;

const PATH_PARAMETERS: Record<string, PathParameter> = {
  name: {
    description:
      "The file's name. Where it is only read, it can be a generation's, such as people@0",
    example: "people",
    problem: "file-not-found",
  },
  key: { description: "The record's key, in the request's encoding", example: "ADAMS" },
  n: { description: "A block number; the root is 0", example: "1" },
  id: {
    description: "The cursor's id",
    example: "3q2-7wAAAACrze8SNFZ4kA",
    problem: "cursor-not-found",
  },
  user: { description: "The user's name", example: "reports" },
};

const EXAMPLE_DETAILS: Record<number, [ProblemCode, string]> = {
  400: [
    "invalid-parameter",
    'Unknown query parameter "limt": check the spelling, or leave it out.',
  ],
  401: ["unauthorized", "The token is not known. It may have been revoked."],
  403: ["forbidden", "To change records needs the role writer, and reports has the role reader."],
  404: ["file-not-found", 'There is no file named "poeple".'],
  408: ["body-timeout", "No byte of the body came for 60 seconds. Send it again."],
  409: ["duplicate-key", 'File people already has a record with the key "ADAMS".'],
  410: ["history-gone", "The changes after 17 are no longer kept; the oldest is 5201."],
  412: ["precondition-failed", "If-Match needs the record to exist, and it does not."],
  413: ["body-too-large", "The body has 9000000 bytes, and the limit for JSON is 8388608."],
  415: ["unsupported-encoding", 'This route does not take Content-Encoding "br".'],
  416: ["range-not-satisfiable", "The range starts at byte 20000, and the image has 16384."],
  422: ["invalid-record", "The data has 300 bytes, but a record of people has at most 255."],
  423: ["locked", "File people is locked by clerk (cobol, POSTING)."],
  429: ["too-many-cursors", "reports has 1000 open cursors, and the limit is 1000. Close some."],
  500: ["damaged", "File people is damaged at block 7: its bytes do not match its checksum."],
  503: ["store-stopped", "The server is shutting down."],
  507: ["disk-full", "The disk is full (ENOSPC). Free some space and try again."],
};

const NOT_MODIFIED: Record<number, Reply> = { 304: { description: "If-None-Match has matched" } };

const UNDER_LOCK = {
  "Lock-Token": "The ids of the locks that the caller has, separated by commas",
};
const ONCE = {
  [IDEMPOTENCY_KEY]: "Any text of your own, such as a UUID. For 24 hours, the same request with " +
    "the same key changes nothing, and gets the first reply again",
};

const problemSchema = z.object({
  status: z.int(),
  title: z.string(),
  detail: z.string().describe("The cause, and the way out"),
  code: z.string().describe("Stable; later releases may add codes"),
  ksamCode: z.int().optional().describe("The thesis's: 1 not found, 2 beyond the end, 3 duplicate"),
  operation: z.int().optional().describe("The index of a transaction's failing operation"),
  file: z.string().optional(),
  block: z.int().optional(),
  alternateKey: z.string().optional().describe("The key that clashed, or whose index is damaged"),
  holder: z.looseObject({
    lock: z.string(),
    user: z.string(),
    via: z.string(),
    origin: z.string().optional(),
  }).optional().describe("Who has the lock that is in the way"),
  key: z.string().optional().describe("The record that cannot be converted, or has changed since"),
  earliest: z.int().optional().describe("The first later `seq` as of which the file can be had"),
  earliestTime: z.iso.datetime().optional(),
  volume: z.int().optional(),
  volumes: z.int().optional().describe("How many volumes there are to choose from"),
}).loose().meta({ id: "Problem" });

export function openApiYaml(groups: Record<string, Route[]>): string {
  return stringify(openApiDocument(groups), { aliasDuplicateObjects: false, lineWidth: 100 });
}

export function openApiDocument(groups: Record<string, Route[]>): Json {
  const schemas = new Schemas();
  const paths: Record<string, Json> = {};
  for (const [tag, routes] of Object.entries(groups)) {
    for (const route of routes) {
      (paths[route.path] ??= {})[route.method.toLowerCase()] = operation(route, tag, schemas);
    }
  }
  const responses = Object.fromEntries(
    Object.entries(EXAMPLE_DETAILS).map(([status, [code, detail]]) => {
      const codes = Object.entries(PROBLEM_STATUSES).filter(([, own]) => own === Number(status));
      const content = { schema: schemas.of(problemSchema), example: problem(code, detail) };
      const description = `One of: ${codes.map(([name]) => name).join(", ")}`;
      return [`Problem${status}`, {
        description,
        content: { "application/problem+json": content },
      }];
    }),
  );
  return {
    openapi: "3.1.0",
    info: {
      title: "KSAM Server",
      version: manifest.version,
      description: manifest.description,
      license: { name: manifest.license, identifier: manifest.license },
    },
    // The API lies beside this document, under whatever prefix a proxy gives them.
    servers: [{ url: "." }],
    security: [{ token: [] }],
    tags: Object.keys(groups).map((name) => ({ name })),
    paths,
    components: {
      securitySchemes: { token: { type: "http", scheme: "bearer" } },
      schemas: schemas.named,
      responses,
    },
  };
}

function operation(route: Route, tag: string, schemas: Schemas): Json {
  const { id, summary, role, body, rawBody } = route;
  const pathNames = [...route.path.matchAll(/\{(\w+)\}/g)].map((match) => match[1]!);
  const known = { ...PATH_PARAMETERS, ...route.params };
  const text = { type: "string" };
  const changes = route.method !== "GET" && (role === "writer" || role === "admin" || route.replay);
  const locks = changes && route.path.startsWith("/v1/");
  const parameters = [
    ...pathNames.map((name) => {
      const { description, example } = known[name]!;
      return { name, in: "path", required: true, description, schema: text, example };
    }),
    ...Object.entries(route.query?.shape ?? {}).map(([name, schema]) => {
      const { description, ...rest } = schemas.of(schema, "output");
      return {
        name,
        in: "query",
        required: !schema.safeParse(undefined).success,
        description,
        schema: rest,
      };
    }),
    ...Object.entries({ ...route.headers, ...route.replay && ONCE, ...locks && UNDER_LOCK }).map((
      [name, description],
    ) => ({
      name,
      in: "header",
      description,
      schema: text,
    })),
  ];

  const problems: (ProblemCode | undefined)[] = ["invalid-parameter", ...route.problems ?? []];
  problems.push(...pathNames.map((name) => known[name]!.problem));
  if (role !== "anyone") problems.push("unauthorized", "damaged", "store-stopped");
  if (role === "writer" || role === "admin") problems.push("forbidden", "disk-full");
  if (route.method !== "GET") {
    problems.push("invalid-body", "body-timeout", "body-too-large", "unsupported-encoding");
    problems.push("disk-full");
  }
  if (locks) problems.push("locked", "lock-lost", "read-only");
  problems.push("precondition-failed", "server-busy");
  const replies = { ...(route.method === "GET" && NOT_MODIFIED), ...route.replies };
  const statuses = problems.flatMap((code) => code ? [PROBLEM_STATUSES[code]] : []);

  return {
    operationId: id,
    tags: [tag],
    summary,
    description:
      [route.description, role !== "anyone" && `Role: ${role}.`].filter(Boolean).join(" ") ||
      undefined,
    security: role === "anyone" ? [] : undefined,
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: body
      ? {
        required: !body.safeParse({}).success,
        description: rawBody,
        content: {
          ...(rawBody && { "text/plain": { schema: text } }),
          "application/json": schemas.media(body, "input"),
        },
      }
      : rawBody &&
        { description: rawBody, required: true, content: rawContent(["application/octet-stream"]) },
    responses: Object.fromEntries([
      ...Object.entries(replies).map(([status, reply]) => [status, response(reply, schemas)]),
      ...statuses.map((status) => [status, { $ref: `#/components/responses/Problem${status}` }]),
    ]),
  };
}

function response({ description, json, raw = [], headers }: Reply, schemas: Schemas): Json {
  const content = {
    ...(json && { "application/json": schemas.media(json, "output") }),
    ...rawContent(raw),
  };
  return {
    description,
    headers: headers && Object.fromEntries(
      Object.entries(headers).map((
        [name, description],
      ) => [name, { description, schema: { type: "string" } }]),
    ),
    content: json || raw.length > 0 ? content : undefined,
  };
}

function rawContent(mediaTypes: string[]): Json {
  return Object.fromEntries(
    mediaTypes.map((type) => [type, { schema: { type: "string", format: "binary" } }]),
  );
}

/** Converts zod schemas, and gathers those with an `id` as components. */
class Schemas {
  readonly named: Json = {};

  of(schema: z.ZodType, io: "input" | "output" = "output"): Json {
    // As a property of a wrapper, a named schema becomes a reference too.
    const converted = z.toJSONSchema(z.object({ schema }), { io, override: tidy });
    const { $defs, properties } = JSON.parse(
      JSON.stringify(converted).replaceAll('"#/$defs/', '"#/components/schemas/'),
    );
    Object.assign(this.named, $defs);
    return properties.schema;
  }

  media(schema: z.ZodType, io: "input" | "output"): Json {
    const { examples: _, ...converted } = this.of(schema, io);
    return { schema: converted, example: (schema.meta()?.examples as unknown[])[0] };
  }
}

/** Leaves out what only zod needs: ids, and the bounds of a safe integer. */
function tidy({ jsonSchema }: { jsonSchema: z.core.JSONSchema.BaseSchema }): void {
  delete jsonSchema.id;
  if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
  if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
}
