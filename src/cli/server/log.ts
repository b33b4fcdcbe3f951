/**
 * What the server prints. A full disk, a closed pipe or a reader that has stalled costs lines, and
 * nothing else: no call here throws or waits.
 */
import { Buffer } from "node:buffer";
import { setTimeout } from "node:timers/promises";
import { MIB } from "../../store/mod.ts";

/** Lines are dropped while this much text waits to be written. */
const MAX_WAITING_CHARACTERS = MIB;
const FLUSH_WAIT_MS = 1000;
const NEWLINE = 0x0a;

/** Writes whole lines to a stream in the background, and counts those that it loses. */
export class Outlet {
  #waiting = "";
  #writing: Promise<void> | undefined;
  #lostLines = 0;
  /** A write failed inside a line, so the next one has to end that line first. */
  #torn = false;

  /** `noticeOf` makes the line that reports a loss, once the stream takes lines again. */
  constructor(
    readonly stream: { write(bytes: Uint8Array): Promise<number> },
    readonly noticeOf: (lostLines: number) => string = () => "",
  ) {}

  print(line: string): void {
    if (this.#waiting.length > MAX_WAITING_CHARACTERS) this.#lostLines++;
    else this.#waiting += line;
    this.#writing ??= this.#writeAll();
  }

  /** Resolves when all lines are written or lost, or after a second if the reader has stalled. */
  async flush(): Promise<void> {
    await Promise.race([this.#writing, setTimeout(FLUSH_WAIT_MS, undefined, { ref: false })]);
  }

  async #writeAll(): Promise<void> {
    do {
      const lines = Buffer.from(this.#waiting);
      const lost = this.#lostLines;
      this.#waiting = "";
      const preface = (this.#torn ? "\n" : "") + (lost > 0 ? this.noticeOf(lost) : "");
      const ready = (await this.#write(Buffer.from(preface))).length === 0;
      if (ready) this.#lostLines -= lost;
      const unwritten = ready ? await this.#write(lines) : lines;
      for (const byte of unwritten) if (byte === NEWLINE) this.#lostLines++;
    } while (this.#waiting);
    this.#writing = undefined;
  }

  /** Returns the bytes that the stream did not take. */
  async #write(bytes: Uint8Array): Promise<Uint8Array> {
    while (bytes.length > 0) {
      const count = await this.stream.write(bytes).catch(() => 0);
      if (count === 0) break;
      this.#torn = bytes[count - 1] !== NEWLINE;
      bytes = bytes.subarray(count);
    }
    return bytes;
  }
}

export const standardOutput = new Outlet(Deno.stdout);
export const standardError = new Outlet(
  Deno.stderr,
  (lines) => lineOf("warn", "Lines of this log could not be written, and are lost.", { lines }),
);

/** One JSON object a line, on standard error. No caller gives it a key, a record or a token. */
export function logLine(level: "info" | "warn", message: string, facts?: object): void {
  standardError.print(lineOf(level, message, facts));
}

function lineOf(level: string, message: string, facts?: object): string {
  return `${JSON.stringify({ time: new Date().toISOString(), level, message, ...facts })}\n`;
}
