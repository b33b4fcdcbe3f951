/** What the server needs of file descriptors and sockets, and Deno has no call for. */

/** The search for a socket gives up at this descriptor. */
const MAX_SEARCHED = 65_536;
const SHUT_RDWR = 2;
const MSG_PEEK = 2;
const [POLLIN, POLLERR, POLLHUP] = [0x1, 0x8, 0x10];
/** The peer has closed its end. Only Linux has this flag; macOS reports the same as POLLHUP. */
const POLLRDHUP = Deno.build.os === "linux" ? 0x2000 : 0;
const PEEK_BYTES = 4096;
const IPV4_ADDRESS_BYTES = 16;
const IPV6_ADDRESS_BYTES = 28;

const SYMBOLS = {
  getpeername: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  getsockname: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  poll: { parameters: ["buffer", "usize", "i32"], result: "i32" },
  recv: { parameters: ["i32", "buffer", "usize", "i32"], result: "isize" },
  shutdown: { parameters: ["i32", "i32"], result: "i32" },
} as const;

/** The process's limit. Deno reads /proc only with all permissions, so the launcher passes it on. */
export function descriptorLimit(): number {
  try {
    const limit = Deno.env.get("KSAM_OPEN_FILES") ??
      /^Max open files +(\d+)/m.exec(Deno.readTextFileSync("/proc/self/limits"))?.[1];
    return Number(limit) || Infinity;
  } catch {
    return Infinity;
  }
}

type Functions<Symbols extends Deno.ForeignLibraryInterface> = Deno.DynamicLibrary<
  Symbols
>["symbols"];

/** Undefined on a system without such a library or these functions, as on Windows. */
export function openCLibrary<const Symbols extends Deno.ForeignLibraryInterface>(
  symbols: Symbols,
): Functions<Symbols> | undefined {
  try {
    const usual = Deno.build.os === "darwin" ? "libSystem.B.dylib" : "libc.so.6";
    return Deno.dlopen(Deno.env.get("KSAM_LIBC") || usual, symbols).symbols;
  } catch {
    return undefined;
  }
}

export type Socket = Deno.Conn<Deno.NetAddr>;

/** Reaches the sockets that Deno serves through the C library. It never takes a byte from one. */
export class SocketCalls {
  readonly #library: Functions<typeof SYMBOLS>;
  readonly #searched = Math.min(descriptorLimit(), MAX_SEARCHED);
  readonly #address = new Uint8Array(128);
  readonly #length = new Uint32Array(1);
  readonly #peeked = new Uint8Array(PEEK_BYTES);
  /** A socket is mostly near the one before, so a search goes outward from that. */
  #lastFound = 0;

  private constructor(library: Functions<typeof SYMBOLS>) {
    this.#library = library;
  }

  static open(): SocketCalls | undefined {
    const library = openCLibrary(SYMBOLS);
    return library && new SocketCalls(library);
  }

  /** Searches for a socket's descriptor. There is none once the connection is closed or reset. */
  find(socket: Socket): number | undefined {
    for (let i = 0; i < 2 * this.#searched; i++) {
      const descriptor = this.#lastFound + (i % 2 === 0 ? i / 2 : -(i + 1) / 2);
      if (descriptor >= 0 && this.isOf(socket, descriptor)) return this.#lastFound = descriptor;
    }
  }

  /** Whether the descriptor is still this socket's. Its number is used again once it is closed. */
  isOf({ localAddr, remoteAddr }: Socket, descriptor: number): boolean {
    return this.#has(descriptor, "getpeername", remoteAddr) &&
      this.#has(descriptor, "getsockname", localAddr);
  }

  /** The start of what has arrived and is still unread. It lasts until the next call. */
  peek(descriptor: number): Uint8Array {
    const count = this.#library.recv(descriptor, this.#peeked, BigInt(PEEK_BYTES), MSG_PEEK);
    return this.#peeked.subarray(0, Math.max(0, Number(count)));
  }

  /** Whether the peer has closed or reset the connection, even behind bytes that are unread. */
  hasEnded(descriptor: number): boolean {
    // A `pollfd` has the descriptor, the events that are asked for, and those that have happened.
    const entry = Int32Array.of(descriptor, 0);
    const events = new Int16Array(entry.buffer, 4);
    events[0] = POLLIN | POLLRDHUP;
    this.#library.poll(entry, 1n, 0);
    return (events[1]! & (POLLERR | POLLHUP | POLLRDHUP)) !== 0;
  }

  shutDown(descriptor: number): void {
    this.#library.shutdown(descriptor, SHUT_RDWR);
  }

  /** A `sockaddr` has its port at byte 2, and its address at byte 4, or at byte 8 for IPv6. */
  #has(
    descriptor: number,
    end: "getpeername" | "getsockname",
    { hostname, port }: Deno.NetAddr,
  ): boolean {
    const address = this.#address;
    this.#length[0] = address.length;
    if (this.#library[end](descriptor, address, this.#length) !== 0) return false;
    if ((address[2]! << 8 | address[3]!) !== port) return false;
    if (this.#length[0] === IPV4_ADDRESS_BYTES) {
      return address.subarray(4, 8).join(".") === hostname;
    }
    if (this.#length[0] !== IPV6_ADDRESS_BYTES) return false;
    // A URL writes each IPv6 address in only one way.
    const groups = address.subarray(8, 24).toHex().match(/.{4}/g)!.join(":");
    return URL.parse(`http://[${groups}]`)!.host === URL.parse(`http://[${hostname}]`)?.host;
  }
}
