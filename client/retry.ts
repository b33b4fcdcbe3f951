/** Sends a request again, wherever that cannot make a change twice. */

/** A `read` changes nothing, and a `keyed` route makes its change once for each Idempotency-Key. */
export type Repeatable = "read" | "keyed";

export interface RetryOptions {
  /** How many times a request is sent again. It is 5 unless given, and 0 turns retries off. */
  retries?: number;
  /** How long one try may take. There is no limit unless one is given. */
  timeoutMs?: number;
  fetch?: (request: Request) => Promise<Response>;
}

const DEFAULT_RETRIES = 5;
const FIRST_PAUSE_MS = 200;
const MAX_PAUSE_MS = 30_000;
/** A proxy gives these when it has lost the server's reply, or cannot reach the server. */
const GATEWAY_STATUSES = [502, 503, 504];

export async function sendWithRetries(
  request: Request,
  kind: Repeatable | undefined,
  { retries = DEFAULT_RETRIES, timeoutMs, fetch: send = fetch }: RetryOptions,
): Promise<Response> {
  if (kind === "keyed" && !request.headers.has("idempotency-key")) {
    request.headers.set("idempotency-key", randomKey());
  }
  const body = request.body ? await request.arrayBuffer() : null;
  for (let done = 0;; done++) {
    const limits = timeoutMs === undefined ? [] : [AbortSignal.timeout(timeoutMs)];
    const signal = AbortSignal.any([request.signal, ...limits]);
    let pauseMs = FIRST_PAUSE_MS * 2 ** done * (1 + Math.random());
    try {
      const response = await received(await send(new Request(request, { body, signal })));
      if (done >= retries || !(await isWorthRepeating(response, kind))) return response;
      pauseMs = Math.max(pauseMs, 1000 * Number(response.headers.get("retry-after")) || 0);
      await response.body?.cancel();
    } catch (error) {
      // With no reply, nobody knows whether the change was made.
      if (!kind || done >= retries || request.signal.aborted) throw error;
    }
    await pause(Math.min(pauseMs, MAX_PAUSE_MS), request.signal);
  }
}

/** Reads a JSON reply to its end, so that one that breaks off counts as lost. */
async function received(response: Response): Promise<Response> {
  const isJson = /[/+]json\b/.test(response.headers.get("content-type") ?? "");
  return isJson && response.body ? new Response(await response.arrayBuffer(), response) : response;
}

async function isWorthRepeating(response: Response, kind?: Repeatable): Promise<boolean> {
  if (!GATEWAY_STATUSES.includes(response.status)) return false;
  const problem = await response.clone().json().catch(() => undefined);
  // This refusal promises that nothing has changed, so any request can follow it.
  if (problem?.code === "server-busy") return true;
  return kind !== undefined && problem?.code !== "query-timeout";
}

/** `randomUUID` would do, but a browser has it only on HTTPS pages. */
function randomKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}

function pause(ms: number, signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const abort = (): void => {
      clearTimeout(timer);
      reject(signal.reason);
    };
    const timer = setTimeout(() => {
      signal.removeEventListener("abort", abort);
      resolve();
    }, ms);
    signal.addEventListener("abort", abort, { once: true });
  });
}
