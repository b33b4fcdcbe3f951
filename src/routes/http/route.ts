/** A route is one declaration, from which both its handler and its OpenAPI entry are made. */
import type { z } from "zod";
import type { Jobs } from "../../jobs/mod.ts";
import type { Shadow } from "../../shadow/mod.ts";
import type { Actor, Role, Store } from "../../store/mod.ts";
import type { Share } from "./budget.ts";
import type { Metrics } from "./metrics.ts";
import type { ProblemCode } from "./problem.ts";

export { json, noContent } from "./reply.ts";

/** What the routes serve. */
export interface Services {
  store: Store;
  shadow: Shadow;
  jobs: Jobs;
  /** Absent on a lone server. */
  cluster?: ClusterAdmin;
  /** Fires when the server is asked to stop, so that replies that have no end can end. */
  stopping: AbortSignal;
  /** The origins whose pages may call the API, or `*`. */
  corsOrigins?: string[];
}

export interface ClusterAdmin {
  /** The reply of `GET /v1/cluster`. */
  status(): Promise<object>;
  /** It refuses a node that is up. */
  forgetNode(id: string): Promise<void>;
}

/** The socket that a request came by. The server closes one that has nothing open for long. */
export interface Connection {
  /** It was accepted beyond the limit on connections, so its requests only get a 503. */
  readonly surplus: boolean;
  /** The client is known to speak HTTP/1.1 or HTTP/2, which mark the end of a reply of any length. */
  readonly marksEnds: boolean;
  /** Fires for the open requests when `look`, which is also called each second, finds no client. */
  readonly departure: AbortSignal;
  look(): void;
  /** A request or a long reply has begun. Each call is matched by one of `end`. */
  begin(): void;
  end(): void;
  /** Closes the socket at once, whatever is under way. */
  cut(): void;
  /** Keeps the socket open for a WebSocket that a request has asked for. */
  carry(webSocket: WebSocket): void;
}

/** Something that exists, and that a precondition can be about. */
export interface Target {
  etag?: string;
}

export interface Call<Query, Body> extends Services {
  metrics: Metrics;
  actor: Actor;
  request: Request;
  connection: Connection | undefined;
  /** The memory that the request holds, of what all bodies and replies share. */
  share: Share;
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
  /** The least role that may call it. The store checks again; this refuses before a body is read. */
  role: Role | "anyone";
  /** Path parameters other than the common ones. */
  params?: Record<string, PathParameter>;
  query?: z.ZodObject & z.ZodType<Query>;
  body?: z.ZodType<Body>;
  /** Describes a body that the handler reads itself. With `body`, it is text or that JSON. */
  rawBody?: string;
  headers?: Record<string, string>;
  /** The handler checks If-Match and If-None-Match itself, in one step with its work. */
  ownConditions?: boolean;
  /** What the preconditions of a change are about, where the path does not tell. */
  target?(call: Call<unknown, unknown>): Target | undefined;
  replies: Record<number, Reply>;
  /** The problems that it can give, beside those that follow from its role, path and body. */
  problems?: ProblemCode[];
  handle(call: Call<Query, Body>): Response | Promise<Response>;
  /**
   * Answers a request that has been carried out under the same Idempotency-Key, from the outcome
   * that was kept with its change. A route without this refuses that header.
   */
  replay?(call: NoInfer<Call<Query, Body>>, outcome: unknown): Response | Promise<Response>;
}

/** Returns the declaration as it is. The call lets TypeScript infer the query and the body. */
export function route<Query, Body>(declaration: Route<Query, Body>): Route {
  return declaration as Route;
}
