/** A look at the start of an input, before any of it is read. */
import { Buffer } from "node:buffer";
import { CHUNK_BYTES } from "../../store/mod.ts";

/** Enough for several of the longest records. */
const SAMPLE_BYTES = 128 * 1024;

export interface Sample {
  bytes: Buffer;
  /** Whether the input ends with these bytes. */
  isWhole: boolean;
}

/**
 * Returns the first `size` bytes, and the whole input again in chunks of a bounded size. If the
 * input fails within the sample, the failure is thrown only after the bytes that came before it.
 */
export async function sampled(
  input: AsyncIterable<Uint8Array>,
  size: number = SAMPLE_BYTES,
): Promise<{ sample: Sample; chunks: AsyncGenerator<Uint8Array>; close(): Promise<unknown> }> {
  const source = input[Symbol.asyncIterator]();
  const held: Uint8Array[] = [];
  let heldBytes = 0;
  let ended = false;
  let failure: { error: unknown } | undefined;
  try {
    while (heldBytes <= size && !ended) {
      const { done, value } = await source.next();
      if (done) ended = true;
      else heldBytes += held[held.push(value) - 1]!.length;
    }
  } catch (error) {
    failure = { error };
  }
  const close = async (): Promise<unknown> => await source.return?.();

  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      for (const chunk of held.splice(0)) yield* slices(chunk);
      if (failure) throw failure.error;
      while (!ended) {
        const { done, value } = await source.next();
        if (done) return;
        yield* slices(value);
      }
    } finally {
      await close();
    }
  }
  const bytes = Buffer.concat(held, Math.min(heldBytes, size));
  return { sample: { bytes, isWhole: ended }, chunks: chunks(), close };
}

function* slices(chunk: Uint8Array): Generator<Uint8Array> {
  const size = chunk.length < 2 * CHUNK_BYTES ? chunk.length : CHUNK_BYTES;
  for (let at = 0; at < chunk.length; at += size) yield chunk.subarray(at, at + size);
}
