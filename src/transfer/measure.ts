/** Learns an export's length before any of it is sent: always, or only if the export is short. */
import { CHUNK_BYTES, explainOrThrow, MIB, type Store } from "../store/mod.ts";
import { Spool } from "./spool.ts";

/** The disk space for all exports that wait for their readers. */
const MAX_SPOOLED_BYTES = 1024 * MIB;
const SHORT_BYTES = 4 * CHUNK_BYTES;
let spooledBytes = 0;

export type Write = () => AsyncIterable<Uint8Array> | Promise<AsyncIterable<Uint8Array>>;

/** An output that is ready to be sent. It must be closed. */
export interface Output {
  sizeBytes?: number;
  chunks(): AsyncGenerator<Uint8Array>;
  close(): void;
}

/** Writes only the start ahead. A short output so has a length, and its faults are found in time. */
export async function begun(write: Write): Promise<Output> {
  const rest = (await write())[Symbol.asyncIterator]();
  const start: Uint8Array[] = [];
  let sizeBytes = 0;
  let next = await rest.next();
  for (; !next.done; next = await rest.next()) {
    start.push(next.value);
    if ((sizeBytes += next.value.length) > SHORT_BYTES) break;
  }
  return {
    sizeBytes: next.done ? sizeBytes : undefined,
    async *chunks() {
      yield* start.splice(0);
      yield* { [Symbol.asyncIterator]: () => rest };
    },
    close: () => void rest.return?.().catch(() => {}),
  };
}

/**
 * An output and its length. The bytes wait on the disk. If there is no room for them, they are only
 * counted, and later written again: an export is how data is rescued from a full disk.
 */
export class Measured implements Output {
  sizeBytes = 0;
  #spool: Spool | undefined;

  private constructor(readonly write: Write) {}

  /** `write` must give the same bytes each time. Without `keep`, they are only counted. */
  static async of(store: Store, write: Write, keep: boolean): Promise<Measured> {
    const measured = new Measured(write);
    try {
      if (keep) measured.#orDrop(() => measured.#spool = new Spool(store));
      for await (const chunk of await write()) measured.#add(chunk);
      return measured;
    } catch (error) {
      measured.close();
      throw error;
    }
  }

  async *chunks(): AsyncGenerator<Uint8Array> {
    if (this.#spool) return yield* this.#spool.chunks();
    let leftBytes = this.sizeBytes;
    for await (const chunk of await this.write()) {
      // The server would cut the excess off, and the download would look whole.
      if ((leftBytes -= chunk.length) < 0) throw new Error("an export grew between its two passes");
      yield chunk;
    }
  }

  close(): void {
    spooledBytes -= this.#spool?.sizeBytes ?? 0;
    this.#spool?.close();
    this.#spool = undefined;
  }

  #add(chunk: Uint8Array): void {
    this.sizeBytes += chunk.length;
    if (spooledBytes + chunk.length > MAX_SPOOLED_BYTES) this.close();
    if (!this.#spool) return;
    this.#orDrop(() => {
      this.#spool!.add(chunk);
      spooledBytes += chunk.length;
    });
  }

  #orDrop(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.close();
      explainOrThrow(error);
    }
  }
}
