/**
 * One accepted socket, served by Deno's HTTP code.
 *
 * `Deno.serve` cannot be used: it stops for good at the first failed accept, accepts without limit,
 * and has no way to close one connection. So this file, and no other, calls the function that
 * `Deno.serve` is built on. That is not a public interface, which is why package.json holds Deno to
 * one minor version.
 */
import { setTimeout } from "node:timers/promises";
import type { Connection } from "../../routes/mod.ts";
import type { Socket, SocketCalls } from "./descriptors.ts";

export type Handler = (request: Request, connection: Connection) => Response | Promise<Response>;

type Server = Pick<Deno.HttpServer, "finished" | "shutdown">;

interface Internals {
  serveHttpOnConnection(
    socket: Deno.Conn,
    signal: { addEventListener(type: "abort", listener: () => void): void },
    handle: (request: Request) => Response | Promise<Response>,
    onError: (error: unknown) => Response,
    onListen: () => void,
  ): Server;
  core: {
    internalRidSymbol: symbol;
    internalFdSymbol: symbol;
    createCancelHandle(): number;
    read(id: number, into: Uint8Array): Promise<number>;
    tryClose(id: number): void;
  };
}

const internals: Internals = Reflect.get(Deno, Reflect.get(Deno, "internal"));
const { core } = internals;
const NEWLINE = 0x0a;
const latin1 = new TextDecoder("latin1");

/** How long a stop waits for a WebSocket to be closed from its other end too. */
const WEB_SOCKET_GRACE_MS = 1000;

export class ServedConnection implements Connection {
  /** Resolves when the socket's descriptor is free again. */
  readonly closed: Promise<void>;
  /** Whether a request has ever come. */
  used = false;
  marksEnds = false;
  #openRequests = 0;
  #idleSinceMs: number | undefined;
  #abort: () => void;
  #webSocketClosed: Promise<unknown> | undefined;
  /** It is there once the client has begun to speak. */
  #server: Server | undefined;
  #serverId = 0;
  /** Deno tells it only for a socket without TLS. Any other is searched for when it is needed. */
  #descriptor: number | undefined;
  /** It is there while an open request wants to know of the client's departure. */
  #departure: AbortController | undefined;

  constructor(
    readonly socket: Socket,
    readonly surplus: boolean,
    readonly calls: SocketCalls | undefined,
    handle: Handler,
    onError: (error: unknown) => Response,
  ) {
    this.#descriptor = Reflect.get(socket, core.internalFdSymbol);
    const cutEarly = Promise.withResolvers<never>();
    this.#abort = cutEarly.reject;
    this.closed = Promise.race([cutEarly.promise, this.#learnVersion()])
      .then(() => this.#serve(handle, onError))
      .catch(() => core.tryClose(Reflect.get(socket, core.internalRidSymbol)));
  }

  begin(): void {
    this.#openRequests++;
  }

  end(): void {
    if (--this.#openRequests === 0) this.#departure = undefined;
  }

  get departure(): AbortSignal {
    return (this.#departure ??= new AbortController()).signal;
  }

  /** Deno watches a socket itself only if the request's body came together with its head. */
  look(): void {
    if (!this.calls || !this.#departure) return;
    const descriptor = this.#openDescriptor();
    if (descriptor === undefined || this.calls.hasEnded(descriptor)) this.#departure.abort();
  }

  /** The time counts from the first call after a request, so that requests need not read the clock. */
  idleMs(nowMs: number): number {
    return this.#openRequests > 0 ? 0 : nowMs - (this.#idleSinceMs ??= nowMs);
  }

  cut(): void {
    // Deno keeps a closed TLS socket until its handshake has ended and its last bytes have been
    // taken, which a silent client can put off for ever. After a shutdown, it frees the socket.
    const descriptor = "handshake" in this.socket ? this.#openDescriptor() : undefined;
    if (descriptor !== undefined) this.calls!.shutDown(descriptor);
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
      core.tryClose(this.#serverId);
      this.begin();
      this.#webSocketClosed = new Promise((closed) => webSocket.addEventListener("close", closed));
    });
  }

  /** Lets the open requests finish, and takes no more. */
  async finish(): Promise<void> {
    if (!this.#server) this.cut();
    await this.#shutDown();
    // A COBOL program that is waiting for its user does not answer the frame that closes its link.
    await (this.#webSocketClosed
      ? Promise.race([this.closed, setTimeout(WEB_SOCKET_GRACE_MS)])
      : this.closed);
  }

  /**
   * Deno does not tell a request's HTTP version. So we wait for the first request line, and look at
   * it before Deno takes it. Under TLS only the handshake can be seen, which shows HTTP/2.
   */
  async #learnVersion(): Promise<void> {
    if ("handshake" in this.socket) {
      this.marksEnds = (await (this.socket as Deno.TlsConn).handshake()).alpnProtocol === "h2";
    } else if (this.calls && this.#descriptor !== undefined) {
      // A read of no bytes ends when there are some.
      await core.read(Reflect.get(this.socket, core.internalRidSymbol), new Uint8Array());
      const start = this.calls.peek(this.#descriptor);
      const line = latin1.decode(start.subarray(0, start.indexOf(NEWLINE) + 1));
      this.marksEnds = / HTTP\/(1\.1|2\.0)\r?\n$/.test(line);
    }
  }

  async #serve(handle: Handler, onError: (error: unknown) => Response): Promise<void> {
    // Deno numbers its records in order, so the server's is the next after this one.
    const markId = core.createCancelHandle();
    core.tryClose(markId);
    this.#serverId = markId + 1;
    this.#server = internals.serveHttpOnConnection(
      this.socket,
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
    // After a reset, Deno keeps its record of the connection until a shutdown.
    await this.#server.finished.catch(() => this.#shutDown());
    await this.#webSocketClosed;
  }

  #openDescriptor(): number | undefined {
    const { calls, socket } = this;
    const descriptor = this.#descriptor ??= calls?.find(socket) ?? -1;
    return calls?.isOf(socket, descriptor) ? descriptor : undefined;
  }

  async #shutDown(): Promise<void> {
    await this.#server?.shutdown().catch(() => {});
  }
}
