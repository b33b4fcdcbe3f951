import { Buffer } from "node:buffer";
import { Failure } from "./failure.ts";

/** Writes to standard output. Returns false once the reader has gone, as `head` does. */
export function print(output: Uint8Array | string): boolean {
  const bytes = typeof output === "string" ? Buffer.from(output) : output;
  try {
    for (let done = 0; done < bytes.length;) done += Deno.stdout.writeSync(bytes.subarray(done));
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.BrokenPipe) return false;
    throw new Failure(`Cannot write to standard output: ${(error as Error).message}`);
  }
}
