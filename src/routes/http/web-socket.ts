import { RequestError } from "./problem.ts";
import { splitUrl } from "./url.ts";

/** Refuses a request that opens no WebSocket. `client` names what would. */
export function upgradeToWebSocket(request: Request, client: string): Deno.WebSocketUpgrade {
  try {
    // Deno's own timer sends a ping, which would wait behind the data of a slow reader, and fail.
    return Deno.upgradeWebSocket(request, { idleTimeout: 0 });
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    throw new RequestError(
      "invalid-parameter",
      `${splitUrl(request.url).path} is a WebSocket, and this request does not open one ` +
        `(${error.message}). Use ${client}.`,
    );
  }
}

/** Has `end` called if the server stops while `serve` carries a link. */
export function untilStopped(
  stopping: AbortSignal,
  end: (reason: string) => void,
  serve: () => Promise<unknown>,
): void {
  const stop = (): void => end("The server is shutting down.");
  if (stopping.aborted) return stop();
  stopping.addEventListener("abort", stop);
  serve().finally(() => stopping.removeEventListener("abort", stop));
}
