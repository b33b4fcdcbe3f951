const BAR_WIDTH = 30;
const REDRAW_MS = 100;
const MIB = 1024 * 1024;

/** Passes bytes through, and on a terminal shows how many have gone by. */
export function progress(totalBytes?: number): TransformStream<Uint8Array, Uint8Array> {
  if (!Deno.stderr.isTerminal()) return new TransformStream();
  let doneBytes = 0;
  let drawnAtMs = -Infinity;
  const draw = (end: string): void => {
    const share = totalBytes ? Math.min(1, doneBytes / totalBytes) : undefined;
    const bar = share === undefined
      ? ""
      : `[${"#".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH)}] ${
        Math.floor(share * 100)
      }% `;
    Deno.stderr.writeSync(
      new TextEncoder().encode(`\r${bar}${(doneBytes / MIB).toFixed(1)} MiB${end}`),
    );
    drawnAtMs = performance.now();
  };
  return new TransformStream({
    transform(chunk, controller): void {
      doneBytes += chunk.length;
      if (performance.now() - drawnAtMs > REDRAW_MS) draw("");
      controller.enqueue(chunk);
    },
    flush: () => draw("\n"),
  });
}
