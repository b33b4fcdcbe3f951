/**
 * The private socket on which the library asks for its way to the server. For http it is given the
 * address and the request, and calls the server itself, which saves every verb a detour. For https
 * the link is carried here, so that the library needs no TLS.
 */
import { randomBytes } from "node:crypto";
import { setTimeout } from "node:timers/promises";

/** How long the last bytes of a program that has ended may take to reach the server. */
const DRAIN_MS = 5000;
const encoder = new TextEncoder();

export class Switchboard implements Disposable {
  readonly #listener: Deno.Listener<Deno.UnixConn>;
  readonly #calls = new Set<Promise<void>>();

  constructor(readonly path: string, readonly url: URL, readonly token: string) {
    this.#listener = Deno.listen({ transport: "unix", path });
    this.#acceptAll();
  }

  async drain(): Promise<void> {
    await Promise.race([Promise.all(this.#calls), setTimeout(DRAIN_MS)]);
  }

  [Symbol.dispose](): void {
    this.#listener.close();
  }

  async #acceptAll(): Promise<void> {
    for await (const program of this.#listener) {
      // The library reports a link that breaks, with the status that goes with it.
      const call = this.#direct(program).catch(() => {}).then(() => {
        this.#calls.delete(call);
        program[Symbol.dispose]();
      });
      this.#calls.add(call);
    }
  }

  async #direct(program: Deno.Conn): Promise<void> {
    const { url } = this;
    const hostname = url.hostname.replace(/^\[(.*)\]$/, "$1");
    const request = [
      `GET ${url.pathname} HTTP/1.1`,
      `Host: ${url.host}`,
      `Authorization: Bearer ${this.token}`,
      "Connection: Upgrade",
      "Upgrade: websocket",
      "Sec-WebSocket-Version: 13",
      `Sec-WebSocket-Key: ${randomBytes(16).toString("base64")}`,
      "\r\n",
    ].join("\r\n");
    if (url.protocol === "http:") {
      return await writeAll(program, encoder.encode(`${hostname}\n${url.port || 80}\n${request}`));
    }
    const socket = await Deno.connect({ hostname, port: Number(url.port || 443) });
    socket.setNoDelay();
    using server = await Deno.startTls(socket, { hostname, alpnProtocols: ["http/1.1"] });
    await writeAll(server, encoder.encode(request));
    await writeAll(program, encoder.encode("\n"));
    // What a program sent before it died must still go out, though no answer can reach it.
    copy(server, program).then(() => program.closeWrite()).catch(() => {});
    await copy(program, server);
    await server.closeWrite();
  }
}

/** Resolves when either side has ended, in whatever way. */
async function copy(from: Deno.Conn, to: Deno.Conn): Promise<void> {
  const buffer = new Uint8Array(128 * 1024);
  try {
    for (let size; (size = await from.read(buffer)) !== null;) {
      await writeAll(to, buffer.subarray(0, size));
    }
  } catch { /* A reset is an end too. */ }
}

async function writeAll(to: Deno.Conn, bytes: Uint8Array): Promise<void> {
  for (let at = 0; at < bytes.length;) at += await to.write(bytes.subarray(at));
}
