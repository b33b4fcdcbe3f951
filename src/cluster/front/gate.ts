/** What a node does with a request before its route sees it: it serves, waits, forwards or refuses. */
import { setMaxListeners } from "node:events";
import {
  authenticate,
  type Connection,
  type Context,
  deliver,
  Flow,
  problemReply,
  RequestError,
  type Route,
  type Serve,
  Share,
} from "../../routes/mod.ts";
import { quote } from "../../store/mod.ts";
import { outcomeUnknown, unavailable } from "../base/errors.ts";
import { BEAT_MS, PATIENCE_MS, RETRY_MS, STALE_MS } from "../base/timing.ts";
import type { Member } from "../member/member.ts";
import type { Node } from "../member/node.ts";
import type { Seat } from "../member/seat.ts";
import { bodyOf, forward, Unreached } from "./forward.ts";
import { FORWARDED, NOT_BEGUN, POSITION } from "./headers.ts";
import { type Place, placeOf, traitsOf } from "./places.ts";
import { relayLink } from "./relay-link.ts";

const NO_LEADER = "The cluster has no leader that this node can reach.";
const STALE = "This node is cut off from the cluster's database, or is over " +
  `${STALE_MS / 1000} seconds behind.`;

/** A follower that has served no read for this long expects none soon. */
const UNREAD_MS = 100;

/** The gate of one route. */
export class Gate {
  readonly #seat: Seat;
  readonly #place: Place;
  readonly #traits: ReturnType<typeof traitsOf>;

  constructor(
    readonly node: Pick<Node, "identity" | "roster" | "report">,
    readonly member: Member,
    readonly route: Route,
    readonly serve: Serve,
    readonly context: Context,
  ) {
    this.#seat = member.seat;
    this.#place = placeOf(route);
    this.#traits = traitsOf(route);
  }

  readonly handle: Serve = (request, connection) => {
    const seat = this.#seat;
    const nowMs = performance.now();
    if (this.#place === "copy") seat.readMs = nowMs;
    const plain = seat.isFreshAt(nowMs) && request.headers.get(POSITION) === null &&
      (this.member.leads
        ? !seat.leaving && !this.#traits.isOfRuns
        : !this.#needsLeader(request) && seat.promised <= seat.store.journalPosition);
    return plain ? this.#serveHere(request, connection) : this.#handleSlowly(request, connection);
  };

  /**
   * Cursors and locks live on the leader, and only it can keep the receipt of a key. Whoever holds
   * a lock must also read what is current.
   */
  #needsLeader({ headers, url }: Request): boolean {
    if (this.#place !== "copy") return this.#place === "leader";
    if (this.#traits.takesCursor && /[?&]cursor=/.test(url)) return true;
    // Unlike `get`, `has` makes Deno list all the headers.
    return headers.get("lock-token") !== null ||
      (!!this.route.replay && headers.get("idempotency-key") !== null);
  }

  #detours({ headers }: Request): boolean {
    return this.#seat.isDetouring && !this.#traits.needsThisCopy && !headers.has(FORWARDED);
  }

  async #handleSlowly(request: Request, connection: Connection | undefined): Promise<Response> {
    connection?.begin();
    try {
      if (this.#place === "node") return await this.#serveHere(request, connection);
      if (this.#detours(request)) return await this.#passOn(request, connection);
      if (!this.#seat.isFresh) throw unavailable(STALE);
      const needsLeader = this.#needsLeader(request);
      // A follower may learn who has won before the winner does.
      if (needsLeader && !this.member.leads && request.headers.has(FORWARDED)) {
        await this.member.catchUp();
        if (!this.member.leads) throw unavailable(NO_LEADER);
      }
      if (needsLeader && !this.member.leads) return await this.#passOn(request, connection);
      if (!await this.#reach(request.headers.get(POSITION))) {
        if (this.#detours(request)) return await this.#passOn(request, connection);
        throw unavailable("This node could not catch up with the cluster in time.");
      }
      if (this.#traits.isOfRuns && !await this.member.hasRuns()) {
        throw unavailable("This node has yet to read the runs of the leaders before it.");
      }
      if (needsLeader && this.#seat.leaving) throw unavailable("This node is shutting down.");
      return await this.#serveHere(request, connection);
    } catch (error) {
      return this.#refusal(request, error);
    } finally {
      connection?.end();
    }
  }

  async #serveHere(request: Request, connection: Connection | undefined): Promise<Response> {
    const { member } = this;
    const work = Number(this.#place === "leader");
    member.working += work;
    let response = await this.serve(request, connection);
    member.working -= work;
    if (response.status === 401 && !request.bodyUsed && await this.#learnsToken(request)) {
      response = await this.serve(request, connection);
    }
    if (this.#seat.broken && this.#place === "copy") {
      await response.body?.cancel();
      return this.#refusal(request, unavailable(STALE));
    }
    if (this.route.id === "signIn" && response.ok) await this.node.report().catch(() => {});
    if (response.status !== 101) {
      response.headers.set(POSITION, String(this.context.store.journalPosition));
    }
    return response;
  }

  /** A token that this node does not know may have been made a moment ago, on another. */
  async #learnsToken(request: Request): Promise<boolean> {
    if (!request.headers.has("authorization") || !this.#seat.isFresh) return false;
    await Promise.allSettled([this.member.catchUp(), this.node.roster.look()]);
    return this.#knowsToken(request);
  }

  #knowsToken(request: Request): boolean {
    try {
      return !!authenticate(this.context.store, request);
    } catch {
      return false;
    }
  }

  /** Waits until this node has what it has promised, and what the request's header asks for. */
  async #reach(wanted: string | null): Promise<boolean> {
    if (!await this.member.catchUp(this.#seat.promised)) return false;
    if (wanted === null) return true;
    const { store } = this.context;
    const position = wanted === "current" ? undefined : Number(wanted);
    if (position !== undefined && !/^\d{1,15}$/.test(wanted)) {
      throw badPosition(`is ${quote(wanted)}, but must be current, or the number from a reply`);
    }
    if (!await this.member.catchUp(position)) return false;
    if (position !== undefined && position > store.journalPosition) {
      throw badPosition(`is ${position}, but this cluster's log ends at ${store.journalPosition}`);
    }
    return true;
  }

  /**
   * A client reads its own writes at this node, since later reads wait for what a reply promises.
   * To spare them that, the reply waits until this node has the change too. Only where records are
   * being written and none is read does it go at once, so that the log is fetched in large portions.
   */
  async #passOn(request: Request, connection: Connection | undefined): Promise<Response> {
    const seat = this.#seat;
    if (connection?.surplus && this.route.path !== "/health") {
      return await this.serve(request, connection);
    }
    // A stranger is refused here, unless this node is too far behind to know who is one.
    const isKnown = this.#knowsToken(request) || await this.#learnsToken(request);
    if (!isKnown && !seat.isDetouring && this.route.role !== "anyone") {
      authenticate(this.context.store, request);
    }
    const response = await this.#askLeader(request, connection);
    if (response.status === 101) return response;
    if (response.ok && !response.headers.has(POSITION)) {
      await response.body?.cancel();
      throw outcomeUnknown("A server that is no node of the cluster answered at the leader's URL.");
    }
    response.headers.delete(NOT_BEGUN);
    const position = Number(response.headers.get(POSITION));
    if (position > seat.promised) seat.promised = position;
    const unread = performance.now() - seat.readMs > UNREAD_MS;
    if (!unread || !this.#traits.isOfRecords) await this.member.catchUp(position);
    if (!(response instanceof Flow)) return response;
    return deliver(response, new Share(this.context.budget), connection);
  }

  /** Tries each leader in turn, for as long as it is certain that none has begun the request. */
  async #askLeader(request: Request, connection: Connection | undefined): Promise<Response> {
    const seat = this.#seat;
    const opensLink = request.headers.get("upgrade")?.toLowerCase() === "websocket";
    const body = opensLink ? new Uint8Array() : await bodyOf(request);
    const dueMs = performance.now() + PATIENCE_MS;
    let reason = NO_LEADER;
    while (performance.now() < dueMs && !seat.ended.aborted) {
      // This node may have won meanwhile. It then asks itself, as the body has been read.
      const { leader } = seat;
      const url = this.member.leads ? this.node.identity.url : leader?.url;
      const gone = afterGrace(leader?.gone.signal ?? seat.ended);
      try {
        if (url && opensLink) {
          const ended = AbortSignal.any([gone, this.context.stopping]);
          const response = await relayLink(url, request, connection, ended);
          if (response.status === 101 || !response.headers.has(NOT_BEGUN)) return response;
        } else if (url) {
          const response = await forward(url, request, body, gone);
          if (!response.headers.has(NOT_BEGUN) || !(body instanceof Uint8Array)) return response;
        }
      } catch (error) {
        request.signal.throwIfAborted();
        if (!(error instanceof Unreached)) throw error;
        reason = `This node cannot reach the leader at ${url}: ${error.message}.`;
      }
      await seat.rest(RETRY_MS, () => seat.leader !== leader);
      request.signal.throwIfAborted();
    }
    throw unavailable(reason);
  }

  #refusal(request: Request, error: unknown): Response {
    const response = refusalOf(request, error, this.context.log);
    this.context.metrics.tallyOf(this.route.id).add(response.status, undefined);
    return response;
  }
}

export function refusalOf(request: Request, error: unknown, log: (text: string) => void): Response {
  const response = problemReply(error, log);
  const notBegun = error instanceof RequestError && error.code === "cluster-unavailable";
  if (notBegun && request.headers.has(FORWARDED)) response.headers.set(NOT_BEGUN, "1");
  return response;
}

const graces = new WeakMap<AbortSignal, AbortSignal>();

/** Fires a moment after `signal`, since the last replies of a leader may still be on their way. */
function afterGrace(signal: AbortSignal): AbortSignal {
  if (!graces.has(signal)) {
    const later = new AbortController();
    setMaxListeners(0, later.signal);
    const start = (): void => void setTimeout(() => later.abort(), BEAT_MS);
    if (signal.aborted) start();
    else signal.addEventListener("abort", start);
    graces.set(signal, later.signal);
  }
  return graces.get(signal)!;
}

function badPosition(fault: string): RequestError {
  return new RequestError("invalid-parameter", `The header KSAM-Position ${fault}.`);
}
