/** DAP over a WebSocket. It only carries buffers; the listener does the rest. */
import { Buffer } from "node:buffer";
import { z } from "zod";
import {
  type Ending,
  Link,
  LINK_IDLE_SECONDS,
  listen,
  MAX_INTERRUPT_BYTES,
  MAX_ORIGIN_LENGTH,
} from "../../dap/mod.ts";
import { conditionsOf, notModified } from "../http/conditions.ts";
import { type Route, route } from "../http/route.ts";
import { countParameter } from "../http/schemas.ts";
import { untilStopped, upgradeToWebSocket } from "../http/web-socket.ts";

const CLOSE_CODES: Record<Ending, number> = {
  done: 1000,
  stopping: 1001,
  refused: 1008,
  failed: 1011,
};

const originSchema = z.string().regex(
  new RegExp(`^[ -~]{1,${MAX_ORIGIN_LENGTH}}$`),
  `must be 1 to ${MAX_ORIGIN_LENGTH} ASCII characters`,
);
const interruptSchema = z.strictObject({
  interrupt: z.string().max(2 * MAX_INTERRUPT_BYTES).regex(/^([0-9a-f]{2})+$/i),
});

export const dapRoutes: Route[] = [
  route({
    id: "openDapLink",
    method: "GET",
    path: "/v1/dap",
    summary: "Open a DAP 5.6 link, as a WebSocket",
    description: "A binary frame is one buffer, which may block several messages. " +
      'A text frame {"interrupt": "HEX"} is an interrupt message.',
    role: "reader",
    query: z.strictObject({
      origin: originSchema.optional().describe("The caller, as NODE::USER, for the audit trail"),
      idleSeconds: countParameter(LINK_IDLE_SECONDS).default(LINK_IDLE_SECONDS)
        .describe("How long the link may be idle before the server ends it"),
    }),
    replies: { 101: { description: "The link is open, and waits for a Configuration message" } },
    ownConditions: true,
    handle({ store, actor: { user }, request, connection, query, stopping }) {
      const unchanged = notModified(conditionsOf(request), {});
      if (unchanged) return unchanged;
      const { socket, response } = upgradeToWebSocket(request, "a WebSocket client, or ksam fal");
      connection?.carry(socket);
      socket.onopen = () => {
        const link = new Link({
          store,
          actor: { user, via: "dap", origin: query.origin },
          idleMs: query.idleSeconds * 1000,
          transport: {
            send: (buffer) => socket.send(buffer),
            unsentBytes: () => socket.bufferedAmount,
            close: (ending, reason) => socket.close(CLOSE_CODES[ending], reason),
          },
        });
        serve(socket, link, stopping);
      };
      return response;
    },
  }),
];

function serve(socket: WebSocket, link: Link, stopping: AbortSignal): void {
  socket.binaryType = "arraybuffer";
  socket.onclose = () => link.end("done");
  socket.onmessage = ({ data }) => {
    if (typeof data !== "string") return link.receive(new Uint8Array(data));
    const interrupt = parseInterrupt(data);
    if (interrupt) return link.interrupt(interrupt);
    link.end(
      "refused",
      `A text frame must be {"interrupt": "HEX"}, of 1 to ${MAX_INTERRUPT_BYTES} bytes.`,
    );
  };
  untilStopped(stopping, (reason) => link.end("stopping", reason), () => listen(link));
}

function parseInterrupt(text: string): Uint8Array | undefined {
  try {
    return Buffer.from(interruptSchema.parse(JSON.parse(text)).interrupt, "hex");
  } catch {
    return undefined;
  }
}
