import { createHash } from "node:crypto";
import { CHUNK_BYTES } from "../base/limits.ts";

/** The SHA-256 of an import's records, which are added in key order. docs/shadow.md defines it. */
export class ImportDigest {
  readonly #hash = createHash("sha256");
  /** Records are gathered here, since a call of the hash costs more than hashing a record. */
  readonly #waiting = new Uint8Array(CHUNK_BYTES);
  #waitingBytes = 0;

  add(key: Uint8Array, data: Uint8Array): void {
    const bytes = this.#waiting;
    const size = 3 + key.length + data.length;
    if (this.#waitingBytes + size > bytes.length) this.#flush();
    const at = this.#waitingBytes;
    bytes[at] = key.length;
    bytes[at + 1] = data.length;
    bytes[at + 2] = data.length >> 8;
    bytes.set(key, at + 3);
    bytes.set(data, at + 3 + key.length);
    this.#waitingBytes += size;
  }

  /** Returns the digest in hexadecimal. */
  finish(): string {
    this.#flush();
    return this.#hash.digest("hex");
  }

  #flush(): void {
    this.#hash.update(this.#waiting.subarray(0, this.#waitingBytes));
    this.#waitingBytes = 0;
  }
}
