/**
 * The shadow's thread, as an object whose methods can be awaited. The shadow needs a thread because
 * libSQL blocks its caller while it writes.
 */
import { StoreError } from "../store/mod.ts";
import {
  type Answer,
  type Call,
  GREETING,
  LONG_PLACES,
  QUICK_PLACES,
  ShadowError,
} from "./base/protocol.ts";
import type { Methods } from "./worker.ts";

const WORKER = new URL(`./worker${import.meta.url.slice(-3)}`, import.meta.url);

// Each running question occupies one of libSQL's own threads, and so does the `LogCopier`. libSQL
// starts one for each core unless this variable says otherwise, and with too few a quick question
// would wait behind a long one.
Deno.env.set("TOKIO_WORKER_THREADS", String(QUICK_PLACES + LONG_PLACES + 1));

type ResultOf<Name extends keyof Methods> = Awaited<ReturnType<Methods[Name]>>;

interface CallOptions {
  /** Buffers among the arguments that are handed over without a copy. The caller loses them. */
  moved?: Uint8Array<ArrayBuffer>[];
  /** Abandons the call: it rejects at once with the signal's reason, and the thread drops it. */
  signal?: AbortSignal;
}

export class Thread {
  readonly #worker = new Worker(WORKER, { type: "module" });
  readonly #calls = new Map<number, PromiseWithResolvers<unknown>>();
  /** Calls wait for this, since Deno drops a message that comes while the modules are loading. */
  readonly #listening = this.#answerTo(GREETING).catch(() => {});
  #lastId = GREETING;
  #ended: ShadowError | undefined;

  constructor() {
    this.#worker.onmessage = ({ data: { id, value, error } }: MessageEvent<Answer>) => {
      const call = this.#calls.get(id);
      this.#calls.delete(id);
      if (!error) call?.resolve(value);
      else if (error.code) call?.reject(new StoreError(error.code, error.message));
      else call?.reject(new ShadowError(error.trouble!, error.message));
    };
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.#end(new ShadowError("failed", event.message));
    };
  }

  /** Calls one of the thread's methods, and resolves to its result. */
  async call<Name extends keyof Methods>(
    name: Name,
    args: Parameters<Methods[Name]>,
    { moved = [], signal }: CallOptions = {},
  ): Promise<ResultOf<Name>> {
    await this.#listening;
    signal?.throwIfAborted();
    if (this.#ended) throw this.#ended;
    const id = ++this.#lastId;
    const buffers = moved.map(({ buffer }) => buffer);
    this.#worker.postMessage({ id, name, args, moved: buffers } satisfies Call, buffers);
    const abandon = (): void => {
      this.#calls.get(id)?.reject(signal!.reason);
      if (this.#calls.delete(id)) this.#worker.postMessage({ id, abandoned: true } satisfies Call);
    };
    signal?.addEventListener("abort", abandon);
    try {
      return await this.#answerTo(id) as ResultOf<Name>;
    } finally {
      signal?.removeEventListener("abort", abandon);
    }
  }

  /** Ends the thread. Writes that are under way finish, and questions are cut off. */
  async close(): Promise<void> {
    await this.call("close", []).catch(() => {});
    this.#end(new ShadowError("behind", "the shadow was closed"));
  }

  #answerTo(id: number): Promise<unknown> {
    const call = Promise.withResolvers<unknown>();
    this.#calls.set(id, call);
    return call.promise;
  }

  #end(reason: ShadowError): void {
    this.#ended ??= reason;
    this.#worker.terminate();
    for (const call of this.#calls.values()) call.reject(this.#ended);
    this.#calls.clear();
  }
}
