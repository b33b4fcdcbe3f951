import { setImmediate } from "node:timers/promises";
import { Hono } from "hono";
import { z } from "zod";
import { RESERVED_NAMES } from "../compat/mod.ts";
import { type Actor, noteRequest, quote, requireRole, type Store } from "../store/mod.ts";
import { readJson } from "./http/body.ts";
import { ROUTE_GROUPS } from "./groups.ts";
import { Metrics } from "./http/metrics.ts";
import { pageReply, PAGES } from "./pages.ts";
import { problemReply, RequestError } from "./http/problem.ts";
import type { Route, Services } from "./http/route.ts";
import { decodeComponent, parseQuery, segmentOf, splitUrl } from "./http/url.ts";
import { validate } from "./http/validate.ts";

const NOTHING = z.strictObject({});
const BEARER = /^Bearer +(.+)$/i;
const ANONYMOUS: Actor = { user: { name: "", role: "reader", files: [] }, via: "rest" };

/** What may be logged of a request. Its path could hold a key, so it has the route's instead. */
export interface RequestFacts {
  method: string;
  route: string;
  status: number;
  user?: string;
  durationMs: number;
}

export function createApp(services: Services, onReply?: (facts: RequestFacts) => void): Hono {
  const metrics = new Metrics(services.store, services.shadow);
  const { store, store: { log } } = services;
  store.reserve(RESERVED_NAMES);
  // Routes match the path as it was sent, so that no escape in a key is decoded twice.
  const app = new Hono({ getPath: (request) => splitUrl(request.url).path });
  const routes = Object.values(ROUTE_GROUPS).flat();
  for (const route of routes) {
    const serve = handlerOf(route, services, metrics, onReply);
    app.on(
      route.method,
      route.path.replaceAll(/\{(\w+)\}/g, ":$1"),
      (context) => serve(context.req.raw),
    );
  }
  for (const [path, name] of Object.entries(PAGES)) app.get(path, () => pageReply(name));
  app.notFound((context) => problemReply(whyUnrouted(routes, store, context.req.raw), log));
  app.onError((error) => problemReply(error, log));
  return app;
}

/** Authenticates, checks the role, the query and the body, and only then calls the route. */
function handlerOf(
  route: Route,
  services: Services,
  metrics: Metrics,
  onReply?: (facts: RequestFacts) => void,
): (request: Request) => Promise<Response> {
  const { store, shadow, stopping, store: { log } } = services;
  const querySchema: z.ZodType = route.query ?? NOTHING;
  const defaults = querySchema.safeParse({}).data;
  const places = new Map(
    route.path.split("/").flatMap((segment, i) =>
      segment.startsWith("{") ? [[segment.slice(1, -1), i] as const] : []
    ),
  );
  const action = route.summary[0]!.toLowerCase() + route.summary.slice(1).replace(/( \(|, ).*/, "");
  const takesJson = route.method !== "GET" && !route.rawBody;

  const tally = metrics.tallyOf(route.id);

  return async (request) => {
    await gathered();
    const startMs = onReply || tally.timesNext ? performance.now() : undefined;
    let actor = ANONYMOUS;
    let response: Response;
    try {
      if (route.role !== "anyone") {
        requireRole(actor = authenticate(store, request), route.role, action);
      }
      const { path, search } = splitUrl(request.url);
      const query = search === "" && defaults
        ? defaults
        : validate(querySchema, parseQuery(search), "query parameter");
      const body = takesJson
        ? validate(route.body ?? NOTHING, await readJson(request), "property")
        : undefined;
      const param = (name: string): string => decodeComponent(segmentOf(path, places.get(name)!));
      const call = { store, shadow, stopping, metrics, actor, request, param, query, body };
      response = await route.handle(call);
    } catch (error) {
      response = problemReply(error, log);
    }
    const { status } = response;
    const durationMs = startMs === undefined ? undefined : performance.now() - startMs;
    tally.add(status, durationMs);
    onReply?.({
      method: request.method,
      route: route.path,
      status,
      user: actor.user.name || undefined,
      durationMs: +durationMs!.toFixed(3),
    });
    return response;
  };
}

let gathering: Promise<void> | undefined;

/**
 * Lets the requests that have already arrived be served in one run. Between two system calls our
 * code stays in the processor's caches, which gives a third more reads a second.
 */
function gathered(): Promise<void> {
  return gathering ??= setImmediate().then(() => {
    gathering = undefined;
    noteRequest();
  });
}

function authenticate(store: Store, request: Request): Actor {
  const token = BEARER.exec(request.headers.get("authorization") ?? "")?.[1];
  const user = token && store.authenticate(token);
  if (user) return { user, via: "rest" };
  throw new RequestError(
    "unauthorized",
    token
      ? "The token is not known. It may have been revoked."
      : "Send the header Authorization: Bearer TOKEN. The admin's token is in admin.token, in the data directory.",
    { "www-authenticate": "Bearer" },
  );
}

function whyUnrouted(routes: Route[], store: Store, request: Request): RequestError {
  const { path } = splitUrl(request.url);
  if (path.startsWith("/v1/")) authenticate(store, request);
  const values = path.split("/");
  const allow = routes.filter((route) => {
    const segments = route.path.split("/");
    return segments.length === values.length &&
      segments.every((segment, i) => segment.startsWith("{") ? values[i] : segment === values[i]);
  }).map(({ method }) => method).join(", ");
  if (allow) {
    return new RequestError(
      "method-not-allowed",
      `${quote(path)} takes ${allow}, not ${request.method}.`,
      { allow },
    );
  }
  const hint = path.length > 1 && path.endsWith("/")
    ? "A trailing slash is never ignored; in a key, write a slash as %2F."
    : "/openapi.yaml lists the routes.";
  return new RequestError("route-not-found", `There is no route ${quote(path)}. ${hint}`);
}
