/** A route is one declaration, from which both its handler and its OpenAPI entry are made. */
import type { z } from "zod";
import type { Shadow } from "../../shadow/mod.ts";
import type { Actor, Role, Store } from "../../store/mod.ts";
import type { Metrics } from "./metrics.ts";
import type { ProblemCode } from "./problem.ts";

/** What the routes serve. */
export interface Services {
  store: Store;
  shadow: Shadow;
  /** Fires when the server is asked to stop, so that replies that have no end can end. */
  stopping: AbortSignal;
}

export interface Call<Query, Body> extends Services {
  metrics: Metrics;
  actor: Actor;
  request: Request;
  /** A path parameter, decoded. */
  param(name: string): string;
  query: Query;
  body: Body;
}

export interface Reply {
  description: string;
  json?: z.ZodType;
  /** The media types in which it may come as raw bytes. */
  raw?: string[];
  headers?: Record<string, string>;
}

export interface PathParameter {
  description: string;
  example: string;
  /** What a value that names nothing gets. */
  problem?: ProblemCode;
}

export interface Route<Query = unknown, Body = unknown> {
  id: string;
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  path: string;
  summary: string;
  description?: string;
  /** The least role. The store has the last word; this refuses early, before a body is read. */
  role: Role | "anyone";
  /** Path parameters other than the common ones. */
  params?: Record<string, PathParameter>;
  query?: z.ZodObject & z.ZodType<Query>;
  body?: z.ZodType<Body>;
  /** Describes a body that the handler reads itself. With `body`, it is text or that JSON. */
  rawBody?: string;
  headers?: Record<string, string>;
  replies: Record<number, Reply>;
  /** Beside those that follow from its role, path and body. */
  problems?: ProblemCode[];
  handle(call: Call<Query, Body>): Response | Promise<Response>;
}

/** Only infers the handler's types. */
export function route<Query, Body>(declaration: Route<Query, Body>): Route {
  return declaration as Route;
}

export function json(value: unknown, status = 200, headers?: Record<string, string>): Response {
  // Deno takes ten times as long over headers that are given to the constructor.
  const response = status === 200 ? Response.json(value) : Response.json(value, { status });
  for (const name in headers) response.headers.set(name, headers[name]!);
  return response;
}

export function noContent(): Response {
  return new Response(null, { status: 204 });
}
