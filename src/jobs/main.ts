/**
 * The SQL process, and the only code that loads DuckDB. It takes requests on its standard input,
 * and ends when that closes, as it does when the server is gone.
 */
import { writeSync } from "node:fs";
import process from "node:process";
import { explain, StoreError } from "../store/mod.ts";
import { invalidSql, overLimit } from "./base/errors.ts";
import { DEFAULT_SQL_LIMITS, PROCESS_OVERHEAD_BYTES } from "./base/limits.ts";
import { type Frame, frameOf, framesIn, type Reply, type Requests } from "./base/protocol.ts";
import { openDatabase } from "./engine/database.ts";
import { Session } from "./engine/session.ts";

type Head = { op: keyof Requests | "records" };

const WATCH_MS = 20;

let limits = DEFAULT_SQL_LIMITS;
let session: Session | undefined;
let closeDatabase: (() => void) | undefined;
/** `records` has no reply, so its failure is that of the next request. */
let unreported: unknown;

async function serve({ head, body }: Frame<Head>): Promise<unknown> {
  if (head.op === "close") return closeDatabase?.();
  if (head.op !== "open") return await session![head.op](head as never, body);
  const request = head as unknown as Parameters<Requests["open"]>[0];
  limits = request.limits;
  const { connection, close } = await openDatabase(request);
  [session, closeDatabase] = [new Session(connection), close];
}

function reply(answer: Reply): void {
  const frame = frameOf(answer);
  for (let at = 0; at < frame.length;) at += writeSync(1, frame, at);
}

/** DuckDB starts each message with the kind of its error. */
function failureOf(cause: unknown): Reply {
  const text = String((cause as Error).message).replace(/\n+LINE \d+:.*/s, "");
  let error = explain(cause);
  if (/max_temp_directory_size/.test(text)) error = overLimit("disk", limits.diskBytes);
  else if (/No space left on device/.test(text)) {
    error = new StoreError("disk-full", "The disk is too full for the SQL. Free some space.");
  } else if (/Out of Memory|failed to (allocate|pin)|could not allocate/i.test(text)) {
    error = overLimit("memory", limits.memoryBytes);
  } else if (/^(?!INTERNAL|FATAL|IO)[\w ]+ Error: /.test(text)) {
    error = invalidSql(text.replace(/^Invalid Input Error: /, "").slice(0, 1000));
  } else if (cause instanceof RangeError) error = invalidSql("The SQL is nested too deeply.");
  if (error instanceof StoreError) return { error: { code: error.code, message: error.message } };
  return { error: { message: (cause as Error).stack ?? text } };
}

/** An orderly exit would wait for DuckDB's threads. */
function die(): void {
  process.kill(Deno.pid, "SIGKILL");
}

// DuckDB counts its tables and its operators' state, but not each value that a function makes.
setInterval(() => {
  if (Deno.memoryUsage().rss <= 1.5 * limits.memoryBytes + PROCESS_OVERHEAD_BYTES) return;
  reply(failureOf(overLimit("memory", limits.memoryBytes)));
  die();
}, WATCH_MS);
// An interrupt from the terminal is for the server, which ends its runs in its own order.
Deno.addSignalListener("SIGINT", () => {});

const frames = framesIn<Head>(Deno.stdin.readable);
const nextFrame = async (): Promise<Frame<Head>> => (await frames.next()).value ?? die();
for (let next = nextFrame();;) {
  const frame = await next;
  // The input is read on during the work, so that its end is noticed at once.
  next = nextFrame();
  const isAnswered = frame.head.op !== "records";
  try {
    if (unreported) throw unreported;
    const value = await serve(frame);
    if (isAnswered) reply({ value });
  } catch (error) {
    unreported = isAnswered ? undefined : error;
    if (isAnswered) reply(failureOf(error));
  }
}
