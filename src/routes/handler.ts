/** The steps that every request takes, before and after its route's own work. */
import { z } from "zod";
import {
  type Actor,
  type Attempt,
  type Lease,
  ownLeases,
  requireRole,
  type Store,
  type User,
} from "../store/mod.ts";
import { type Budget, Share, SMALL_BYTES } from "./http/budget.ts";
import { checkConditions, conditionalReply, conditionsOf, targetOf } from "./http/conditions.ts";
import { deliver, withoutBody } from "./http/delivery.ts";
import { serveOnce } from "./http/idempotency.ts";
import { MAX_ANONYMOUS_BYTES, readJson } from "./http/json-body.ts";
import type { Metrics } from "./http/metrics.ts";
import { problemReply, RequestError } from "./http/problem.ts";
import { Flow } from "./http/reply.ts";
import type { Call, Connection, Route, Services } from "./http/route.ts";
import { decodeComponent, parseQuery, prefixOf, segmentOf, splitUrl } from "./http/url.ts";
import { validate } from "./http/validate.ts";
import { gathered, isRunOver, nextRun } from "./runs.ts";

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

/** What the handlers of one app share. */
export interface Context extends Services {
  routes: Route[];
  budget: Budget;
  metrics: Metrics;
  log(message: string): void;
  onReply?(facts: RequestFacts): void;
}

export type Serve = (request: Request, connection: Connection | undefined) => Promise<Response>;

class RestActor implements Actor {
  readonly via = "rest";
  attempt: Attempt | undefined = undefined;
  leases: Lease[] | undefined = undefined;
  readonly #request: Request;
  readonly #connection: Connection | undefined;
  #signal: AbortSignal | undefined = undefined;

  constructor(readonly user: User, request: Request, connection: Connection | undefined) {
    this.#request = request;
    this.#connection = connection;
  }

  /** The signals are made when they are first asked for, so only a waiter pays for them. */
  get signal(): AbortSignal {
    return this.#signal ??= this.#connection && this.#request.method !== "GET"
      ? AbortSignal.any([this.#request.signal, this.#connection.departure])
      : this.#request.signal;
  }

  look(): void {
    this.#connection?.look();
  }
}

/** Checks the token, the role, the query, the body and the preconditions, and then calls the route. */
export function handlerOf(
  route: Route,
  { store, shadow, jobs, cluster, stopping, routes, budget, metrics, log, onReply }: Context,
): Serve {
  const querySchema: z.ZodType = route.query ?? NOTHING;
  const defaults = querySchema.safeParse({}).data;
  const places = new Map(
    route.path.split("/").flatMap((segment, i) =>
      segment.startsWith("{") ? [[segment.slice(1, -1), i] as const] : []
    ),
  );
  const action = route.summary[0]!.toLowerCase() + route.summary.slice(1).replace(/( \(|, ).*/, "");
  const isHealth = route.path === "/health";
  const reads = route.method === "GET";
  const takesJson = !reads && !route.rawBody;
  const maxBodyBytes = route.role === "anyone" ? MAX_ANONYMOUS_BYTES : undefined;
  const findTarget = targetOf(route, routes);
  const tally = metrics.tallyOf(route.id);

  const receiveJson = async (call: Call<unknown, unknown>): Promise<void> => {
    const sent = await readJson(call, maxBodyBytes);
    // The body may have taken long enough for the token to end.
    store.requireKnown(call.actor.user);
    const large = call.share.heldBytes > SMALL_BYTES;
    call.body = validate(route.body ?? NOTHING, sent, "property", large);
  };
  const change = (call: Call<unknown, unknown>): Response | Promise<Response> => {
    const conditions = route.ownConditions ? undefined : conditionsOf(call.request);
    if (conditions) checkConditions(conditions, findTarget(call));
    const tokens = call.request.headers.get("lock-token");
    if (tokens) {
      call.actor.leases = ownLeases(
        store,
        call.actor,
        tokens.split(",").map((id) => id.trim()),
      );
    }
    return route.handle(call);
  };
  const steps = { receive: takesJson ? receiveJson : undefined, perform: change };

  return async (request, connection) => {
    connection?.begin();
    // A check of health waits for no run, since each turn that it waits can hold a large request.
    if (!isHealth) {
      await gathered();
      while (isRunOver()) await nextRun();
    }
    const startMs = onReply || tally.timesNext ? performance.now() : undefined;
    const share = new Share(budget);
    let actor = ANONYMOUS;
    let response: Response;
    try {
      if (connection?.surplus && !isHealth) throw crowded();
      if (route.role !== "anyone") {
        requireRole(actor = authenticate(store, request, connection), route.role, action);
      }
      const { path, search } = splitUrl(request.url);
      const query = search === "" && defaults
        ? defaults
        : validate(querySchema, parseQuery(search), "query parameter");
      const param = (name: string): string => decodeComponent(segmentOf(path, places.get(name)!));
      const call: Call<unknown, unknown> = {
        store,
        shadow,
        jobs,
        cluster,
        stopping,
        metrics,
        actor,
        request,
        connection,
        share,
        param,
        query,
        body: undefined,
      };
      const key = reads ? null : request.headers.get("idempotency-key");
      if (reads) {
        const conditions = route.ownConditions ? undefined : conditionsOf(request);
        response = await route.handle(call);
        if (conditions) response = conditionalReply(conditions, response);
        // Only the reply to a read can be refused, since the work of any other has been done.
        if (response instanceof Flow) share.require(response.heldBytes);
      } else if (key === null) {
        if (takesJson) await receiveJson(call);
        // While the body was awaited, other requests may have used up the run, or its parsing has.
        if (isRunOver()) {
          if (share.heldBytes <= SMALL_BYTES) await gathered();
          while (isRunOver()) await nextRun();
        }
        response = await change(call);
      } else response = await serveOnce(route, call, key, steps);
    } catch (error) {
      response = problemReply(error, log);
    }

    const { status } = response;
    if (status === 201) addPrefix(request, response);
    if (connection?.surplus) response.headers.set("connection", "close");
    share.settle(response instanceof Flow ? response.heldBytes : 0);
    if (reads && request.method === "HEAD") {
      share.hold(0);
      response = await withoutBody(response);
    } else if (response instanceof Flow) response = deliver(response, share, connection);
    connection?.end();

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

export function authenticate(store: Store, request: Request, connection?: Connection): Actor {
  const token = BEARER.exec(request.headers.get("authorization") ?? "")?.[1];
  const user = token && store.authenticate(token);
  if (user) return new RestActor(user, request, connection);
  throw new RequestError(
    "unauthorized",
    token
      ? "The token is not known. It may have been revoked or replaced."
      : "Send the header Authorization: Bearer TOKEN. The admin's token is in admin.token, in the data directory.",
  );
}

function addPrefix(request: Request, { headers }: Response): void {
  const prefix = prefixOf(request);
  if (prefix && headers.has("location")) headers.set("location", prefix + headers.get("location"));
}

function crowded(): RequestError {
  return new RequestError(
    "server-busy",
    "All the connections that the server allows are at work. Nothing was changed. Try again shortly.",
  );
}
