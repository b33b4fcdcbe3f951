/** A COBOL program's link, over a WebSocket. The code that serves it is loaded for the first one. */
import { z } from "zod";
import type { Link } from "../../cobol/mod.ts";
import { json, type Route, route } from "../http/route.ts";
import { untilStopped, upgradeToWebSocket } from "../http/web-socket.ts";

export const cobolRoutes: Route[] = [
  route({
    id: "openCobolLink",
    method: "GET",
    path: "/v1/cobol",
    summary: "Open a COBOL program's link, as a WebSocket",
    description: "`ksam run` uses it. Its messages may change from one release to the next, so a " +
      "request that opens no WebSocket gets their version.",
    role: "reader",
    replies: {
      101: { description: "The link is open, and waits for a verb" },
      200: {
        description: "The version of the link's messages",
        json: z.object({ protocol: z.int() }).meta({ examples: [{ protocol: 1 }] }),
      },
    },
    async handle({ store, actor: { user }, request, connection, stopping }) {
      const cobol = await import("../../cobol/mod.ts");
      if (!request.headers.has("upgrade")) return json({ protocol: cobol.PROTOCOL_VERSION });
      const { socket, response } = upgradeToWebSocket(request, "ksam run");
      connection?.carry(socket);
      socket.onopen = () => {
        const link = new cobol.Link(store, user, {
          send: (message) => socket.readyState === WebSocket.OPEN && socket.send(message),
          unsentBytes: () => socket.bufferedAmount,
          close: () => socket.close(),
        });
        serve(socket, link, stopping);
      };
      return response;
    },
  }),
];

function serve(socket: WebSocket, link: Link, stopping: AbortSignal): void {
  socket.binaryType = "arraybuffer";
  socket.onclose = () => link.hangUp();
  socket.onmessage = ({ data }) => {
    if (typeof data === "string") link.end("The link takes no text frames.");
    else link.receive(new Uint8Array(data));
  };
  untilStopped(stopping, (reason) => link.end(reason), () => link.ended);
}
