/** The shadow's own thread, as an object whose methods can be awaited. libSQL blocks its caller. */
import { StoreError, type StoreErrorCode } from "../store/mod.ts";
import type { Methods } from "./worker/main.ts";

/** `behind`: ask again later. `damaged`: only a rebuild helps. `failed`: the disk, a lock, a bug. */
export type Trouble = "behind" | "damaged" | "failed";

export class ShadowError extends Error {
  constructor(readonly trouble: Trouble, message: string) {
    super(message);
  }
}

export interface Answer {
  id: number;
  value?: unknown;
  error?: { message: string; code?: StoreErrorCode; trouble?: Trouble };
}

/** The id of an answer that the thread gives unasked, once it listens. */
export const GREETING = 0;

const WORKER = new URL(`./worker/main${import.meta.url.slice(-3)}`, import.meta.url);

export class Thread {
  readonly #worker = new Worker(WORKER, { type: "module" });
  readonly #calls = new Map<number, PromiseWithResolvers<unknown>>();
  /** Deno drops a message that comes while the thread's modules are still loading. */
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

  /** The buffer `moved` is of no more use to the caller. */
  async call<Name extends keyof Methods>(
    name: Name,
    args: Parameters<Methods[Name]>,
    moved?: Uint8Array<ArrayBuffer>,
  ): Promise<Awaited<ReturnType<Methods[Name]>>> {
    await this.#listening;
    if (this.#ended) throw this.#ended;
    const id = ++this.#lastId;
    this.#worker.postMessage({ id, name, args }, moved ? [moved.buffer] : []);
    return await this.#answerTo(id) as Awaited<ReturnType<Methods[Name]>>;
  }

  /** Lets the calls that are under way finish. */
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
