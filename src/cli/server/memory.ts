/**
 * glibc keeps freed memory that lies between pieces in use, which after a crowd of large requests is
 * over 100 MiB. It gives that back to the system only when it is asked to.
 */
import { MIB } from "../../store/mod.ts";
import { openCLibrary } from "./descriptors.ts";

const REVIEW_MS = 500;
/** Memory that was given back costs time when it is used again, so a steady server is left alone. */
const GROWTH_BYTES = 32 * MIB;
/** A server that has this much besides its pool is near what it promises, and may grow by less. */
const TIGHT_BYTES = 200 * MIB;
const TIGHT_GROWTH_BYTES = 8 * MIB;

/** From now on, gives freed memory back whenever the process has grown. Without glibc it does nothing. */
export function keepTrimming(poolBytes: number): void {
  const library = openCLibrary({
    malloc_trim: { parameters: ["usize"], result: "i32", nonblocking: true },
  });
  if (!library) return;
  let leastBytes = 0;
  const review = async (): Promise<void> => {
    const { rss } = Deno.memoryUsage();
    if (rss > leastBytes + (rss > poolBytes + TIGHT_BYTES ? TIGHT_GROWTH_BYTES : GROWTH_BYTES)) {
      await library.malloc_trim(0n);
      leastBytes = Infinity;
    }
    leastBytes = Math.min(leastBytes, Deno.memoryUsage().rss);
    Deno.unrefTimer(setTimeout(review, REVIEW_MS));
  };
  Deno.unrefTimer(setTimeout(review, REVIEW_MS));
}
