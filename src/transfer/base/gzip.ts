/** gzip around any format, unpacked a chunk at a time and only up to a limit. */
import { CHUNK_BYTES, MIB, StoreError } from "../../store/mod.ts";
import { invalid, type TransferOptions } from "./format.ts";
import { sampled } from "./sample.ts";

/** An input may unpack to this much whatever its size, and beyond it to `MAX_RATIO` times its size. */
const FREE_BYTES = 64 * MIB;
const MAX_RATIO = 200;
const MAX_UNPACKED_BYTES = 16 * 1024 * MIB;
const HEADER_BYTES = 10;

/** Tests the magic number, the one method that RFC 1952 has, and its reserved flags. */
function hasGzipHeader(bytes: Uint8Array): boolean {
  const [first, second, method, flags] = bytes;
  return bytes.length >= HEADER_BYTES && first === 0x1f && second === 0x8b && method === 8 &&
    flags! < 0x20;
}

/**
 * Takes off the gzip that `gzip` declares, and then, unless `force` is set, one that its header
 * shows. A `.gz` file that is sent with a Content-Encoding has both. `onFound` hears of the second.
 */
export async function* gunzipped(
  input: AsyncIterable<Uint8Array>,
  { gzip, force }: TransferOptions = {},
  onFound?: () => void,
): AsyncGenerator<Uint8Array> {
  // Both layers are measured against the bytes that were sent, so that their ratios do not multiply.
  let sentBytes = 0;
  async function* counted(): AsyncGenerator<Uint8Array> {
    for await (const chunk of input) {
      sentBytes += chunk.length;
      yield chunk;
    }
  }
  const limit = (): number =>
    Math.min(Math.max(FREE_BYTES, MAX_RATIO * sentBytes), MAX_UNPACKED_BYTES);

  const outer = gzip ? unpack(counted(), limit, "") : counted();
  if (force) return yield* outer;
  const { sample, chunks } = await sampled(outer, HEADER_BYTES);
  if (!hasGzipHeader(sample.bytes)) return yield* chunks;
  onFound?.();
  yield* unpack(chunks, limit, " If it only starts like gzip, add force=true.");
}

export function gzipped(stream: ReadableStream<Uint8Array>): ReadableStream<Uint8Array> {
  const packer = new CompressionStream("gzip") as TransformStream<Uint8Array, Uint8Array>;
  return stream.pipeThrough(packer);
}

class OverLimit extends StoreError {
  constructor(limitBytes: number) {
    super(
      "invalid-import",
      `The gzip input expands past the limit of ${limitBytes} bytes. The limit is ${MAX_RATIO} ` +
        `times its size, at least ${FREE_BYTES / MIB} MiB and at most ` +
        `${MAX_UNPACKED_BYTES / 1024 / MIB} GiB. Unpack it, and send it as it is.`,
    );
  }
}

async function* unpack(
  input: AsyncIterable<Uint8Array>,
  limit: () => number,
  advice: string,
): AsyncGenerator<Uint8Array> {
  const { sample, chunks, close } = await sampled(input, Math.floor(FREE_BYTES / MAX_RATIO));
  try {
    // A dry run over the start refuses most inputs that are too large before a record is sorted.
    try {
      for await (const _ of inflate([sample.bytes], limit, advice));
    } catch (error) {
      if (error instanceof OverLimit) throw error;
    }
    yield* inflate(chunks, limit, advice);
  } finally {
    await close();
  }
}

/** Reads any number of members. Only zero bytes, as a tape pads with, may follow the last. */
async function* inflate(
  chunks: AsyncIterable<Uint8Array> | Uint8Array[],
  limit: () => number,
  advice: string,
): AsyncGenerator<Uint8Array> {
  const { createGunzip } = await import("node:zlib");
  const damaged = (reason: string): StoreError =>
    invalid(
      `The gzip input is damaged or cut short (${reason}). Move it again, as binary.${advice}`,
    );
  const gunzip = createGunzip({ chunkSize: CHUNK_BYTES });
  let wake = (): void => {};
  let ended = false;
  gunzip.on("readable", () => wake()).on("error", () => wake()).on("end", () => {
    ended = true;
    wake();
  });

  let unpackedBytes = 0;
  async function* outputUntil(isDone: () => boolean): AsyncGenerator<Uint8Array> {
    for (;;) {
      if (gunzip.errored) throw damaged(gunzip.errored.message);
      const output: Uint8Array | null = gunzip.read();
      if (output) {
        if ((unpackedBytes += output.length) > limit()) throw new OverLimit(limit());
        yield output;
      } else if (ended || isDone()) return;
      else await new Promise<void>((resolve) => wake = resolve);
    }
  }

  try {
    let fedBytes = 0;
    for await (const chunk of chunks) {
      if (gunzip.bytesWritten === fedBytes) {
        let taken = false;
        gunzip.write(chunk, () => {
          taken = true;
          wake();
        });
        yield* outputUntil(() => taken);
      }
      const unused = chunk.subarray(Math.max(0, gunzip.bytesWritten - fedBytes));
      if (unused.some((byte) => byte !== 0)) throw damaged("other bytes follow its end");
      fedBytes += chunk.length;
    }
    gunzip.end();
    yield* outputUntil(() => false);
  } finally {
    gunzip.destroy();
  }
}
