/** A WebSocket, passed on to the leader. When either side ends, so does the other. */
import type { Buffer } from "node:buffer";
import { WebSocket as LeaderSocket } from "ws";
import { type Connection, RequestError } from "../../routes/mod.ts";
import { MIB } from "../../store/mod.ts";
import { messageOf } from "../base/errors.ts";
import { POLL_MS, STATEMENT_MS } from "../base/timing.ts";
import { replyOf, targetOf, Unreached } from "./forward.ts";
import { headersForLeader } from "./headers.ts";

/** The leader is not read while this much waits for the client. */
const PAUSE_BYTES = MIB;
/** A client cannot be made to wait, so its link ends once this much waits for the leader. */
const MAX_UNSENT_BYTES = 64 * MIB;
const GOING_AWAY = 1001;
/** These codes report that a socket ended with none, and may not be sent. */
const NO_CODE = 1005;
const BROKEN = 1006;

/** Answers with the leader's refusal, or else opens the client's socket too. */
export function relayLink(
  leader: string,
  request: Request,
  connection: Connection | undefined,
  signal: AbortSignal,
): Promise<Response> {
  const upstream = new LeaderSocket(new URL(targetOf(leader, request), leader), {
    headers: headersForLeader(request),
    handshakeTimeout: STATEMENT_MS,
    perMessageDeflate: false,
  });
  return new Promise((resolve, reject) => {
    upstream.on("error", (error) => reject(new Unreached(messageOf(error))));
    upstream.on("unexpected-response", (_, incoming) => {
      replyOf(incoming, "GET").then(resolve, reject).finally(() => upstream.terminate());
    });
    upstream.on("open", () => {
      try {
        const { socket, response } = Deno.upgradeWebSocket(request, { idleTimeout: 0 });
        connection?.carry(socket);
        join(socket, upstream, signal);
        resolve(response);
      } catch (error) {
        upstream.terminate();
        const reason = `The request does not open a WebSocket (${messageOf(error)}).`;
        reject(new RequestError("invalid-parameter", reason));
      }
    });
  });
}

function join(client: WebSocket, upstream: LeaderSocket, signal: AbortSignal): void {
  const cut = (): void => upstream.terminate();
  const opened = new Promise((resolve) => client.onopen = resolve);
  const readOn = (): void => {
    if (client.readyState !== WebSocket.OPEN || client.bufferedAmount < PAUSE_BYTES) {
      upstream.resume();
    } else setTimeout(readOn, POLL_MS);
  };
  upstream.pause();
  opened.then(readOn);
  signal.addEventListener("abort", cut);
  if (signal.aborted) cut();

  client.binaryType = "arraybuffer";
  client.onmessage = ({ data }) =>
    upstream.bufferedAmount > MAX_UNSENT_BYTES ? cut() : upstream.send(data);
  client.onclose = () => {
    upstream.resume();
    upstream.close();
  };
  upstream.on("message", (data: Buffer, isBinary) => {
    if (client.readyState !== WebSocket.OPEN) return;
    client.send(isBinary ? data : data.toString());
    if (client.bufferedAmount < PAUSE_BYTES || upstream.isPaused) return;
    upstream.pause();
    readOn();
  });
  upstream.on("close", (code, reason) => {
    signal.removeEventListener("abort", cut);
    opened.then(() => {
      if (code === BROKEN) client.close(GOING_AWAY, "The cluster's leader was lost.");
      else client.close(code === NO_CODE ? undefined : code, code === NO_CODE ? "" : `${reason}`);
    });
  });
}
