/** Accepts connections, keeps their number within a limit, and closes those that are idle. */
import { setTimeout } from "node:timers/promises";
import { type Handler, ServedConnection } from "./connection.ts";
import { descriptorLimit, type Socket, SocketCalls } from "./descriptors.ts";

export const MAX_CONNECTIONS = 4096;
/** Deno, the journal and the shadow hold about this many descriptors at all times. */
const FIXED_DESCRIPTORS = 40;
/** When all connections are at work, this many more are let in to be told so, or to ask /health. */
const SURPLUS_CONNECTIONS = 4;
/** How long a newcomer waits for a place before it is let in as surplus. */
const CROWDED_AFTER_MS = 1000;
const RETRY_MS = 25;
const SWEEP_MS = 1000;
const WARN_EVERY_MS = 60_000;

/** How long a connection may go without a request: before its first, and after one. */
interface Patience {
  unusedMs: number;
  usedMs: number;
}

/** A proxy commonly keeps a connection for 60 seconds, and should be the one to close it. */
const PATIENCE: Patience = { unusedMs: 20_000, usedMs: 65_000 };
/** The same while a newcomer waits for a place. */
const CROWDED_PATIENCE: Patience = { unusedMs: 250, usedMs: 750 };

export interface AcceptorOptions {
  maxConnections: number;
  handle: Handler;
  log(message: string): void;
  patience?: Patience;
}

/** Connections get half of the descriptors that are left, and the store the other half. */
export function defaultMaxConnections(): number {
  const half = Math.floor((descriptorLimit() - FIXED_DESCRIPTORS) / 2) - SURPLUS_CONNECTIONS;
  return Math.max(1, Math.min(MAX_CONNECTIONS, half));
}

export class Acceptor {
  /** In the order of their arrival. */
  readonly #connections = new Set<ServedConnection>();
  readonly #calls = SocketCalls.open();
  readonly #sweeper = setInterval(() => this.#sweep(), SWEEP_MS);
  /**
   * Measures idleness. It stands still while the thread is held, since a request may then have come
   * and not been read.
   */
  #clockMs = 0;
  #tickedAtMs = performance.now();
  #fullSinceMs: number | undefined;
  #warnedAtMs = -Infinity;
  #newcomerWaits = false;
  #stopped = false;

  constructor(
    readonly listener: Pick<Deno.Listener<Socket>, "accept" | "close">,
    readonly options: AcceptorOptions,
  ) {
    this.#acceptAll();
  }

  /** Takes no more connections, and resolves when the open requests have been answered. */
  async stop(): Promise<void> {
    this.#stopped = true;
    clearInterval(this.#sweeper);
    this.listener.close();
    await Promise.all([...this.#connections].map((connection) => connection.finish()));
  }

  async #acceptAll(): Promise<void> {
    while (!this.#stopped) {
      try {
        const socket = await this.listener.accept();
        this.#newcomerWaits = true;
        const surplus = !await this.#findPlace();
        this.#newcomerWaits = false;
        if (this.#stopped) socket.close();
        else this.#serve(socket, surplus);
      } catch (error) {
        if (this.#stopped) return;
        // The usual cause is a lack of descriptors. The newcomer waits in the system's queue.
        this.#warn(`A connection could not be accepted: ${(error as Error).message}.`);
        if (!await this.#closeIdlest()) await setTimeout(RETRY_MS);
      }
    }
  }

  #serve(socket: Socket, surplus: boolean): void {
    const { handle, log } = this.options;
    const connection = new ServedConnection(socket, surplus, this.#calls, handle, (error) => {
      log(`A reply was broken off: ${(error as Error)?.message ?? error}`);
      return new Response(null, { status: 500 });
    });
    this.#connections.add(connection);
    connection.closed.then(() => this.#connections.delete(connection));
  }

  /** Waits until there is room for a newcomer. Returns false if it can only be let in as surplus. */
  async #findPlace(): Promise<boolean> {
    const { maxConnections } = this.options;
    while (this.#connections.size >= maxConnections && !this.#stopped) {
      if (await this.#closeIdlest()) continue;
      const fullForMs = performance.now() - (this.#fullSinceMs ??= performance.now());
      const hasSurplusPlace = this.#connections.size < maxConnections + SURPLUS_CONNECTIONS;
      if (fullForMs > CROWDED_AFTER_MS && hasSurplusPlace) {
        this.#warn(`All ${maxConnections} connections are at work, so new ones are refused.`);
        return false;
      }
      await setTimeout(RETRY_MS);
    }
    this.#fullSinceMs = undefined;
    return true;
  }

  /** Gives up one idle connection, if there is any. One that has never been used goes first. */
  async #closeIdlest(): Promise<boolean> {
    this.#tick(2 * RETRY_MS);
    const idle = this.#idleBeyond(CROWDED_PATIENCE);
    const connection = idle.find(({ used }) => !used) ?? idle[0];
    if (!connection) return false;
    this.#connections.delete(connection);
    connection.cut();
    await connection.closed;
    return true;
  }

  #sweep(): void {
    this.#tick(this.#newcomerWaits ? 0 : SWEEP_MS);
    for (const connection of this.#idleBeyond(this.options.patience ?? PATIENCE)) connection.cut();
    for (const connection of this.#connections) connection.look();
  }

  #tick(mostMs: number): void {
    const nowMs = performance.now();
    this.#clockMs += Math.min(mostMs, nowMs - this.#tickedAtMs);
    this.#tickedAtMs = nowMs;
  }

  #idleBeyond({ unusedMs, usedMs }: Patience): ServedConnection[] {
    return [...this.#connections].filter((connection) =>
      connection.idleMs(this.#clockMs) > (connection.used ? usedMs : unusedMs)
    );
  }

  #warn(message: string): void {
    if (performance.now() - this.#warnedAtMs < WARN_EVERY_MS) return;
    this.#warnedAtMs = performance.now();
    this.options.log(`${message} See ulimit -n and --max-connections.`);
  }
}
