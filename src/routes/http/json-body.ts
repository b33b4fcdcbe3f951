/** A body that is read into memory whole: JSON within its limits, or the start of a text. */
import { Buffer } from "node:buffer";
import { setTimeout } from "node:timers/promises";
import { gunzipSync } from "node:zlib";
import { MIB } from "../../store/mod.ts";
import { Spool } from "../../transfer/mod.ts";
import { bodyChunks, declaredBytes, isGzipped, smallBody } from "./body.ts";
import { awaitRoom, SMALL_BYTES } from "./budget.ts";
import { checkShape } from "./json-shape.ts";
import { RequestError } from "./problem.ts";
import type { Call } from "./route.ts";

const MAX_JSON_BYTES = 8 * MIB;
/** The limit on a route that needs no token. */
export const MAX_ANONYMOUS_BYTES = 1024;
/** A body is in memory as its bytes, then as its values, and then as the records that they make. */
const PARSED_COPIES = 3;
const ROOM_WAIT_MS = 30_000;
/** The work on a body of this size holds the thread for long, so such bodies take turns. */
const HEAVY_BYTES = MIB;
const HEAVY_GAP_MS = 10;

type Receiver = Pick<Call<unknown, unknown>, "store" | "actor" | "request" | "share">;

const utf8 = new TextDecoder();
const strictUtf8 = new TextDecoder("utf-8", { fatal: true });

/** Whatever the Content-Type, so that a bare `curl -d` works. An empty body is `{}`. */
export async function readJson(call: Receiver, maxBytes = MAX_JSON_BYTES): Promise<unknown> {
  const declared = declaredBytes(call.request);
  if (declared > maxBytes) throw tooLarge(String(declared), maxBytes);
  const bytes = await readStart(call, maxBytes, declared);
  if (bytes.length > maxBytes) throw tooLarge(`at least ${bytes.length}`, maxBytes);
  if (bytes.length === 0) return {};
  checkShape(bytes);
  try {
    // The strict decoder is slower and takes three times the memory, so it only settles a doubt.
    const text = utf8.decode(bytes);
    return JSON.parse(text.includes("\ufffd") ? strictUtf8.decode(bytes) : text);
  } catch (error) {
    throw new RequestError(
      "invalid-json",
      bytes[0] === 0x1f && bytes[1] === 0x8b
        ? "The body is in gzip. Say so with the header Content-Encoding: gzip."
        : `The body is not JSON in UTF-8: ${(error as Error).message}.`,
    );
  } finally {
    free(bytes);
  }
}

/** Gives a large buffer's memory back at once. V8 would let many of them gather first. */
function free({ buffer, length }: Uint8Array): void {
  if (length > SMALL_BYTES) (buffer as ArrayBuffer).transfer(0);
}

/** The whole body, unpacked, or if that has over `maxBytes`, somewhat more than those. */
export async function readStart(
  call: Receiver,
  maxBytes: number,
  declared = declaredBytes(call.request),
): Promise<Uint8Array> {
  const gzipped = isGzipped(call.request);
  if (!gzipped && declared > 0 && declared <= Math.min(maxBytes, SMALL_BYTES)) {
    return await smallBody(call.request);
  }
  const inbox = new Inbox(call);
  try {
    for await (const chunk of bodyChunks(call.request, { deadline: true })) {
      inbox.add(chunk);
      if (inbox.sizeBytes > maxBytes) break;
    }
    const packed = gzipped && inbox.sizeBytes > 0;
    if (packed && inbox.sizeBytes > maxBytes) throw tooLarge(`over ${maxBytes}`, maxBytes);
    const mostBytes = packed ? maxBytes : inbox.sizeBytes;
    const giveUp = (): AbortSignal => AbortSignal.timeout(ROOM_WAIT_MS);
    await awaitRoom(call, PARSED_COPIES * mostBytes, "parsing", giveUp);
    if (inbox.sizeBytes > HEAVY_BYTES) await heavyTurn();
    const bytes = packed ? unpack(inbox.bytes(), maxBytes) : inbox.bytes();
    call.share.hold(Math.min(call.share.heldBytes, PARSED_COPIES * bytes.length));
    return bytes;
  } finally {
    inbox.close();
  }
}

let lastHeavyTurn = Promise.resolve();

/** Leaves a gap before each turn's work, in which other requests can be served. */
function heavyTurn(): Promise<void> {
  // The first timer can fire only after the work of the turn before, and the second is the gap.
  return lastHeavyTurn = lastHeavyTurn.then(() => setTimeout(0))
    .then(() => setTimeout(HEAVY_GAP_MS));
}

/** Gathers a body in memory while the budget has room for it, and after that on the disk. */
class Inbox {
  sizeBytes = 0;
  #memory = new Uint8Array();
  #spool: Spool | undefined;

  constructor(readonly call: Receiver) {}

  add(chunk: Uint8Array): void {
    const neededBytes = this.sizeBytes + chunk.length;
    if (!this.#spool && neededBytes > this.#memory.length) this.#grow(neededBytes);
    if (this.#spool) this.#spool.add(chunk);
    else this.#memory.set(chunk, this.sizeBytes);
    this.sizeBytes = neededBytes;
  }

  bytes(): Uint8Array {
    return this.#spool?.read() ?? this.#memory.subarray(0, this.sizeBytes);
  }

  close(): void {
    this.#spool?.close();
  }

  #grow(neededBytes: number): void {
    const { store, share } = this.call;
    const gathered = this.bytes();
    const capacity = 2 ** Math.ceil(Math.log2(neededBytes));
    if (share.tryHold(capacity, "receiving")) {
      this.#memory = new Uint8Array(capacity);
      this.#memory.set(gathered);
    } else {
      this.#spool = new Spool(store);
      this.#spool.add(gathered);
      this.#memory = new Uint8Array();
      share.hold(0);
    }
    free(gathered);
  }
}

function unpack(bytes: Uint8Array, maxBytes: number): Uint8Array {
  try {
    return gunzipSync(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), {
      maxOutputLength: maxBytes,
    });
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge(`over ${maxBytes} unpacked`, maxBytes);
    throw new RequestError(
      "invalid-json",
      `Content-Encoding says gzip, but the body cannot be unpacked: ${(error as Error).message}.`,
    );
  }
}

function tooLarge(size: string, maxBytes: number): RequestError {
  const limit = maxBytes === MAX_JSON_BYTES
    ? `for JSON is ${maxBytes}. Send less at a time, or use an import`
    : `on this route is ${maxBytes}`;
  return new RequestError("body-too-large", `The body has ${size} bytes, and the limit ${limit}.`);
}
