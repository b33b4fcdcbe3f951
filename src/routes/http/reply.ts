/** How a handler makes its reply. A large one is a `Flow`, which goes out as the client takes it. */
import { Buffer } from "node:buffer";
import { SMALL_BYTES } from "./budget.ts";

type HeaderValues = Record<string, string>;

/** A reply whose body is a stream. It keeps `heldBytes` in memory until the stream ends. */
export class Flow extends Response {
  constructor(stream: ReadableStream<Uint8Array>, init: ResponseInit, readonly heldBytes = 0) {
    super(stream, init);
  }
}

export function json(value: unknown, status = 200, headers?: HeaderValues): Response {
  return jsonText(JSON.stringify(value), status, headers);
}

export function jsonText(text: string, status = 200, headers?: HeaderValues): Response {
  // Deno takes ten times as long over headers that are given to the constructor.
  const response = text.length > SMALL_BYTES
    ? flowOf(Buffer.from(text), { status })
    : status === 200
    ? new Response(text)
    : new Response(text, { status });
  response.headers.set("content-type", "application/json");
  for (const name in headers) response.headers.set(name, headers[name]!);
  return response;
}

export function noContent(): Response {
  return new Response(null, { status: 204 });
}

/** Bytes that many replies share cost each of them nothing, and have a `heldBytes` of 0. */
export function flowOf(bytes: Uint8Array, init: ResponseInit, heldBytes = bytes.length): Flow {
  let sentBytes = 0;
  const stream = new ReadableStream<Uint8Array>({
    pull(controller) {
      controller.enqueue(bytes.subarray(sentBytes, sentBytes += SMALL_BYTES));
      if (sentBytes >= bytes.length) controller.close();
    },
  }, { highWaterMark: 0 });
  const flow = new Flow(stream, init, heldBytes);
  flow.headers.set("content-length", String(bytes.length));
  return flow;
}

/**
 * JSON that is written piece by piece as the client takes it, unless it turns out to be short.
 * `heldBytes` is the size of the records that the pieces are made from.
 */
export async function jsonFlow(
  pieces: Iterator<string> | AsyncIterator<string>,
  heldBytes: number,
): Promise<Response> {
  const take = async (): Promise<{ text: string; done: boolean }> => {
    let text = "";
    while (text.length < SMALL_BYTES) {
      const next = pieces.next();
      const { done, value } = next instanceof Promise ? await next : next;
      if (done) return { text, done };
      text += value;
    }
    return { text, done: false };
  };
  const first = await take();
  if (first.done) return jsonText(first.text);
  const stream = new ReadableStream<Uint8Array>({
    start: (controller) => controller.enqueue(Buffer.from(first.text)),
    async pull(controller) {
      const { text, done } = await take();
      if (text) controller.enqueue(Buffer.from(text));
      if (done) controller.close();
    },
  }, { highWaterMark: 0 });
  return new Flow(stream, { headers: { "content-type": "application/json" } }, heldBytes);
}
