/** Sends a reply that takes time, and frees what it holds however it ends. */
import type { Share } from "./budget.ts";
import { Flow } from "./reply.ts";
import type { Connection } from "./route.ts";

/** A reply is broken off if its client takes nothing for this long while it holds memory. */
const HOLDING_STALL_MS = 60_000;
/** A download or a feed holds only descriptors and history, so its client may pause for longer. */
const STALL_MS = 300_000;

/** Keeps the connection from counting as idle, and the share held, until the flow has gone out. */
export function deliver(flow: Flow, share: Share, connection: Connection | undefined): Response {
  const reader = flow.body!.getReader();
  const stallMs = flow.heldBytes > 0 ? HOLDING_STALL_MS : STALL_MS;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let ended = false;
  const end = (): void => {
    if (ended) return;
    ended = true;
    clearTimeout(timer);
    share.hold(0);
    connection?.end();
    reader.cancel().catch(() => {});
  };
  const awaitClient = (controller: ReadableStreamDefaultController): void => {
    timer = setTimeout(() => {
      end();
      controller.error(new Error(`Its client took nothing for ${stallMs / 1000} seconds.`));
      connection?.cut();
    }, stallMs);
    Deno.unrefTimer(timer);
  };

  connection?.begin();
  const stream = new ReadableStream<Uint8Array>({
    start: awaitClient,
    async pull(controller) {
      clearTimeout(timer);
      const { done, value } = await reader.read().catch((error) => {
        end();
        throw error;
      });
      if (ended) return;
      if (done) {
        end();
        return controller.close();
      }
      awaitClient(controller);
      controller.enqueue(value);
    },
    cancel: end,
  }, { highWaterMark: 0 });
  return new Response(stream, flow);
}

/** The reply to HEAD: the headers that GET would have, with the length if that is known. */
export async function withoutBody(response: Response): Promise<Response> {
  const head = new Response(null, response);
  if (response instanceof Flow) await response.body!.cancel();
  else if (response.body) {
    head.headers.set("content-length", String((await response.bytes()).length));
  }
  return head;
}

/** Deno says `Content-Length: 0` of a reply to HEAD that has no body, unless it has an empty stream. */
export function withUnknownLength(head: Response): Response {
  if (head.status !== 200 || head.headers.has("content-length")) return head;
  return new Response(ReadableStream.from([]), head);
}
