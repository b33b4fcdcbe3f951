import { Hono } from "hono";
import { RESERVED_NAMES } from "../compat/mod.ts";
import { quote, type Store } from "../store/mod.ts";
import { ROUTE_GROUPS } from "./groups.ts";
import { authenticate, type Context, handlerOf, type RequestFacts, type Serve } from "./handler.ts";
import { Budget } from "./http/budget.ts";
import { withCors } from "./http/cors.ts";
import { withUnknownLength } from "./http/delivery.ts";
import { Metrics } from "./http/metrics.ts";
import { problemReply, RequestError } from "./http/problem.ts";
import type { ClusterAdmin, Connection, Route, Services } from "./http/route.ts";
import { splitUrl } from "./http/url.ts";
import { pageRoutes } from "./pages.ts";
import { PathRouter } from "./router.ts";

export type App = Hono<{ Bindings: Connection }>;

/** What an app needs of the cluster whose node it serves. */
export interface Cluster extends ClusterAdmin {
  /** Stands before a route, and decides whether `serve` gets a request or another node does. */
  gate(route: Route, serve: Serve, context: Context): Serve;
  addMetrics(registry: Metrics["registry"]): void;
}

/** The second argument of the app's `fetch` is the request's connection, if it came by one. */
export function createApp(
  services: Services & { cluster?: Cluster },
  onReply?: (facts: RequestFacts) => void,
): App {
  const { store, shadow, cluster, corsOrigins = [] } = services;
  store.reserve(RESERVED_NAMES);
  const routes = [...Object.values(ROUTE_GROUPS).flat(), ...pageRoutes];
  const budget = new Budget();
  const context: Context = {
    ...services,
    routes,
    budget,
    metrics: new Metrics(store, shadow, budget),
    log: harmless(store.log),
    onReply: onReply && harmless(onReply),
  };
  cluster?.addMetrics(context.metrics.registry);
  const router = new PathRouter<never>();
  // Routes match the path as it was sent, so that no escape in a key is decoded twice.
  const app: App = new Hono({ router, getPath: (request) => splitUrl(request.url).path });
  for (const route of routes) {
    const own = handlerOf(route, context);
    const serve = cluster?.gate(route, own, context) ?? own;
    app.on(route.method, route.path, ({ req, env }) => serve(req.raw, env));
  }
  app.notFound(({ req }) => problemReply(whyUnrouted(router, store, req.raw), context.log));
  app.onError((error) => problemReply(error, context.log));

  // Hono gives HEAD to the route for GET, and then takes the body away.
  const dispatch = app.fetch;
  const serve: App["fetch"] = (request, connection) =>
    request.method === "HEAD"
      ? Promise.resolve(dispatch(request, connection)).then(withUnknownLength)
      : dispatch(request, connection);
  app.fetch = corsOrigins.length > 0
    ? (request, connection) => withCors(corsOrigins, request, () => serve(request, connection))
    : serve;
  return app;
}

/** A log that fails must not change a reply, least of all that of a write which has been stored. */
function harmless<Entry>(log: (entry: Entry) => void): (entry: Entry) => void {
  return (entry) => {
    try {
      log(entry);
    } catch { /* There is nowhere left to report it. */ }
  };
}

function whyUnrouted(router: PathRouter<never>, store: Store, request: Request): RequestError {
  const { path } = splitUrl(request.url);
  if (path.startsWith("/v1/")) authenticate(store, request);
  const methods = router.methodsOf(path);
  if (methods.length > 0) {
    const allow = [...methods, ...methods.includes("GET") ? ["HEAD"] : []].join(", ");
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
