import { MIB } from "../store/mod.ts";

const BAR_WIDTH = 30;
const REDRAW_MS = 100;

/** Gives the same bytes, and on a terminal shows how many have gone by. */
export function withProgress(
  stream: ReadableStream<Uint8Array>,
  totalBytes?: number,
): ReadableStream<Uint8Array> {
  return Deno.stderr.isTerminal() ? stream.pipeThrough(progress(totalBytes)) : stream;
}

function progress(totalBytes: number | undefined): TransformStream<Uint8Array, Uint8Array> {
  let doneBytes = 0;
  let drawnAtMs = -Infinity;
  const draw = (end: string): void => {
    const bar = totalBytes ? barOf(Math.min(1, doneBytes / totalBytes)) : "";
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

function barOf(share: number): string {
  const filled = "#".repeat(Math.round(share * BAR_WIDTH));
  return `[${filled.padEnd(BAR_WIDTH)}] ${Math.floor(share * 100)}% `;
}
