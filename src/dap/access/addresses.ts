/**
 * Record file addresses, of six bytes as in RMS. A record's place changes with every split, so its
 * address comes from its key, and is valid on any link for as long as the record lives.
 */
import { numberOfKey, scanRange } from "../../store/mod.ts";
import type { OpenFile } from "../files/open-file.ts";
import { bytesOf } from "../wire/fields.ts";
import { REMEMBERED_ADDRESSES } from "../wire/limits.ts";

const ADDRESS_BYTES = 6;
/** How many keys a search looks at between two pauses. */
const SEARCH_STEP = 2000;

/** The addresses of one open file. That of a record number is the number; any other is a hash. */
export class Addresses {
  /** The keys of recent addresses, in the order of their last use. */
  readonly #keys = new Map<number, Uint8Array>();
  #lastFound: Uint8Array | undefined;

  constructor(readonly file: OpenFile, readonly pace: () => Promise<void>) {}

  of(key: Uint8Array): Uint8Array {
    if (this.file.definition.key === "sequence") {
      return Uint8Array.from(bytesOf(numberOfKey(key), ADDRESS_BYTES));
    }
    const address = hashOf(key);
    this.#keys.delete(address);
    // The key is copied, so that it does not keep alive the whole buffer that it came in.
    this.#keys.set(address, Uint8Array.from(key));
    if (this.#keys.size > REMEMBERED_ADDRESSES) this.#keys.delete(this.#keys.keys().next().value!);
    return Uint8Array.from(bytesOf(address, ADDRESS_BYTES));
  }

  /**
   * Finds the key that has this address. A search starts where the last one ended, because clients
   * tend to ask in key order.
   */
  async keyAt(address: number): Promise<Uint8Array | undefined> {
    const known = this.#keys.get(address);
    if (known) return known;
    const middle = this.#lastFound;
    return this.#lastFound = await this.#search(address, middle) ??
      (middle && await this.#search(address, undefined, middle));
  }

  async #search(
    address: number,
    after?: Uint8Array,
    to?: Uint8Array,
  ): Promise<Uint8Array | undefined> {
    for (;; await this.pace()) {
      const last = await this.file.transact(({ records }) => {
        let key: Uint8Array | undefined;
        for (const pointer of scanRange(records, { after, to, reverse: false }).take(SEARCH_STEP)) {
          if (hashOf(key = pointer.key()) === address) break;
        }
        return key;
      });
      if (!last || hashOf(last) === address) return last;
      after = last;
    }
  }
}

/**
 * A key's address: 48 bits from two multiplicative hashes. Clients may keep addresses, so this
 * function must never change.
 */
function hashOf(key: Uint8Array): number {
  let low = 0x811c9dc5;
  let high = 0x9e3779b9;
  for (const byte of key) {
    low = Math.imul(low ^ byte, 0x01000193);
    high = Math.imul(high ^ byte ^ high >>> 15, 0x85ebca6b);
  }
  return (high >>> 16) * 2 ** 32 + (low >>> 0);
}
