/** Two things about file descriptors for which Deno has no call. */

/** The search for a socket gives up at this descriptor. */
const MAX_SEARCHED = 65_536;
const SHUT_RDWR = 2;
const IPV4_ADDRESS_BYTES = 16;
const IPV6_ADDRESS_BYTES = 28;

const SYMBOLS = {
  getpeername: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  getsockname: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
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

/**
 * Deno keeps a closed TLS socket until its handshake has ended and its last bytes have been taken,
 * which a silent client can put off for ever. So we find the socket among our own descriptors, and
 * shut it down through the C library. Deno then meets the end of the stream, and frees it.
 */
export class SocketBreaker {
  readonly #library: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];
  readonly #searched = Math.min(descriptorLimit(), MAX_SEARCHED);
  readonly #address = new Uint8Array(128);
  readonly #length = new Uint32Array(1);
  /** Sockets are mostly broken in the order of their descriptors, so a search starts at the last. */
  #lastFound = 0;

  private constructor(path: string) {
    this.#library = Deno.dlopen(path, SYMBOLS).symbols;
  }

  /** Undefined on a system without such a library, as on Windows. */
  static open(): SocketBreaker | undefined {
    try {
      const usual = Deno.build.os === "darwin" ? "libSystem.B.dylib" : "libc.so.6";
      return new SocketBreaker(Deno.env.get("KSAM_LIBC") || usual);
    } catch {
      return undefined;
    }
  }

  shutDown({ localAddr, remoteAddr }: Deno.Conn<Deno.NetAddr>): void {
    for (let i = 0; i < this.#searched; i++) {
      const descriptor = (this.#lastFound + i) % this.#searched;
      if (
        this.#has(descriptor, "getpeername", remoteAddr) &&
        this.#has(descriptor, "getsockname", localAddr)
      ) {
        this.#library.shutdown(this.#lastFound = descriptor, SHUT_RDWR);
        return;
      }
    }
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
