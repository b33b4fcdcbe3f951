/**
 * One accepted socket, served by Deno's HTTP code.
 *
 * `Deno.serve` cannot be used: it stops for good at the first failed accept, accepts without limit,
 * and has no way to close one connection. So this file, and no other, calls the function that
 * `Deno.serve` is built on. That is not a public interface, which is why package.json holds Deno to
 * one minor version.
 */
import type { Connection } from "../../routes/mod.ts";
import type { SocketBreaker } from "./descriptors.ts";

export type Socket = Deno.Conn<Deno.NetAddr>;
export type Handler = (request: Request, connection: Connection) => Response | Promise<Response>;

interface Internals {
  serveHttpOnConnection(
    socket: Deno.Conn,
    signal: { addEventListener(type: "abort", listener: () => void): void },
    handle: (request: Request) => Response | Promise<Response>,
    onError: (error: unknown) => Response,
    onListen: () => void,
  ): Pick<Deno.HttpServer, "finished" | "shutdown">;
  core: {
    internalRidSymbol: symbol;
    resources(): Record<string, string>;
    tryClose(id: number): void;
  };
}

const internals: Internals = Reflect.get(Deno, Reflect.get(Deno, "internal"));

export class ServedConnection implements Connection {
  /** Resolves when the socket's descriptor is free again. */
  readonly closed: Promise<void>;
  /** Whether a request has ever come. */
  used = false;
  #openRequests = 0;
  #idleSinceMs: number | undefined;
  #abort!: () => void;
  #webSocketClosed: Promise<unknown> | undefined;
  readonly #server: Pick<Deno.HttpServer, "finished" | "shutdown">;

  constructor(
    readonly socket: Socket,
    readonly surplus: boolean,
    readonly breaker: SocketBreaker | undefined,
    handle: Handler,
    onError: (error: unknown) => Response,
  ) {
    this.#server = internals.serveHttpOnConnection(
      socket,
      // Deno's listener throws once the connection has ended. A real signal would make that fatal.
      { addEventListener: (_, abort) => this.#abort = abort },
      (request) => {
        this.used = true;
        this.#idleSinceMs = undefined;
        return handle(request, this);
      },
      onError,
      () => {},
    );
    // After a reset or a failed handshake, Deno keeps its record of the connection until a shutdown.
    this.closed = this.#server.finished.catch(() => this.#shutDown()).then(async () => {
      await this.#webSocketClosed;
    });
  }

  begin(): void {
    this.#openRequests++;
  }

  end(): void {
    this.#openRequests--;
  }

  /** The time counts from the first call after a request, so that requests need not read the clock. */
  idleMs(nowMs: number): number {
    return this.#openRequests > 0 ? 0 : nowMs - (this.#idleSinceMs ??= nowMs);
  }

  cut(): void {
    this.breaker?.shutDown(this.socket);
    try {
      this.#abort();
    } catch { /* It has ended already. */ }
  }

  /**
   * Deno closes a server's WebSockets when the server ends, and this server ends at the upgrade.
   * The `open` event comes just before that, and a server whose record is gone closes nothing.
   */
  carry(webSocket: WebSocket): void {
    webSocket.addEventListener("open", () => {
      const { core } = internals;
      const socketId: number = Reflect.get(this.socket, core.internalRidSymbol);
      // Deno numbers its records in order, and each socket is served before the next is accepted.
      const [serverId] = Object.entries(core.resources())
        .find(([id, kind]) => kind === "http" && Number(id) > socketId)!;
      core.tryClose(Number(serverId));
      this.begin();
      this.#webSocketClosed = new Promise((closed) => webSocket.addEventListener("close", closed));
    });
  }

  /** Lets the open requests finish, and takes no more. */
  async finish(): Promise<void> {
    await this.#shutDown();
    await this.closed;
  }

  #shutDown(): Promise<void> {
    return this.#server.shutdown().catch(() => {});
  }
}
