import { type Actor, explain, type Store, type User } from "../store/mod.ts";
import { Changes } from "./files/changes.ts";
import { RunUnit } from "./files/run-unit.ts";
import { MAX_WAITING_BYTES, SILENCE_MS } from "./wire/limits.ts";
import {
  decodeRequests,
  encodeAnswer,
  encodeNotice,
  ProtocolError,
  ReplyKind,
  type Request,
  RequestFlag,
  Verb,
} from "./wire/protocol.ts";

/** How often a link looks for silence, and for a revoked token. */
const WATCH_EVERY_MS = 5000;

/** What carries a link's messages. */
export interface Transport {
  send(message: Uint8Array): void;
  unsentBytes(): number;
  close(): void;
}

/** The server's end of one program's link. It serves the requests in the order of their arrival. */
export class Link {
  /** Resolves when the link has ended, and the program's locks have gone. */
  readonly ended: Promise<void>;

  readonly #changes: Changes;
  readonly #unit: RunUnit;
  readonly #gone = new AbortController();
  readonly #finished = Promise.withResolvers<void>();
  readonly #watch = setInterval(() => this.#lookAround(), WATCH_EVERY_MS);
  #waiting: Uint8Array[] = [];
  #waitingBytes = 0;
  #silentMs = 0;
  #recalls = 0;
  #isServing = false;
  #hasEnded = false;

  constructor(readonly store: Store, readonly user: User, readonly transport: Transport) {
    const actor: Actor = { user, via: "cobol", signal: this.#gone.signal };
    this.ended = this.#finished.promise;
    this.#changes = new Changes(store, (error) => {
      this.end(`The server could not keep the program's last changes. ${(error as Error).message}`);
    });
    const recall = (): void => {
      this.#recalls++;
      this.#send(encodeNotice(ReplyKind.recall));
    };
    this.#unit = new RunUnit({ store, actor, changes: this.#changes, recall });
  }

  receive(message: Uint8Array): void {
    if (this.#gone.signal.aborted) return;
    this.#silentMs = 0;
    if (message.length === 0) {
      if (this.#isServing) this.#send(encodeNotice(ReplyKind.pulse));
      return;
    }
    // A small message holds more memory than its bytes.
    this.#waitingBytes += costOf(message);
    if (this.#waitingBytes > MAX_WAITING_BYTES) {
      return this.end("The program has sent more than the server asked for.");
    }
    this.#waiting.push(message);
    if (!this.#isServing) this.#serve();
  }

  /** The program has gone. What it had sent is still carried out. */
  hangUp(): void {
    this.#gone.abort();
    if (!this.#isServing) this.#finish();
  }

  /** Ends the link from the server's side. The program prints `why`. */
  end(why: string): void {
    if (this.#hasEnded) return;
    if (!this.#gone.signal.aborted) this.transport.send(encodeNotice(ReplyKind.farewell, why));
    this.#hasEnded = true;
    this.#waiting = [];
    this.transport.close();
    this.hangUp();
  }

  async #serve(): Promise<void> {
    this.#isServing = true;
    try {
      for (let message; (message = this.#waiting.shift());) {
        const requests = decodeRequests(message);
        for (let at = 0; at < requests.length && this.#mayGoOn();) {
          const promised = promisedFrom(requests, at);
          if (promised) await this.#keepPromises(promised);
          else await this.#answer(requests[at]!);
          at += promised?.length ?? 1;
          if (this.#changes.isFarAhead) await this.#changes.durable();
        }
        this.#waitingBytes -= costOf(message);
      }
    } catch (error) {
      this.#fail(error);
    }
    this.#isServing = false;
    if (this.#gone.signal.aborted) this.#finish();
  }

  async #answer(request: Request): Promise<void> {
    const recalls = this.#recalls;
    const pending = this.#unit.perform(request);
    const answer = pending instanceof Promise ? await pending : pending;
    // A recall that went out before the answer would not take back what comes with it.
    if (recalls !== this.#recalls) answer.ahead = answer.promise = undefined;
    this.#send(
      encodeAnswer(answer, this.#unit.modeAfter(request, answer), this.#changes.hasUnsaved),
    );
  }

  async #keepPromises(requests: Request[]): Promise<void> {
    const broken = await this.#unit.keepPromises(requests);
    if (!broken) return;
    const why = broken.cause ?? `Its status would have been ${broken.status}.`;
    this.end(`A WRITE that was given status 00 has failed. ${why}`);
  }

  #send(message: Uint8Array): void {
    if (this.#gone.signal.aborted) return;
    if (this.transport.unsentBytes() <= MAX_WAITING_BYTES) this.transport.send(message);
    else this.end("The program does not read its answers.");
  }

  #mayGoOn(): boolean {
    if (!this.store.knows(this.user)) this.end(`The token of ${this.user.name} has been revoked.`);
    return !this.#hasEnded;
  }

  #lookAround(): void {
    if (!this.#mayGoOn() || (this.#silentMs += WATCH_EVERY_MS) <= SILENCE_MS) return;
    this.end("The program was silent for a minute, so its locks have been released.");
  }

  #fail(cause: unknown): void {
    if (cause instanceof ProtocolError) {
      return this.end(`The server cannot follow the program: ${cause.message}.`);
    }
    this.store.log(`A COBOL program's link failed: ${(explain(cause) as Error).stack}`);
    this.end("The server has met an error of its own, which its log describes.");
  }

  #finish(): void {
    clearInterval(this.#watch);
    this.#unit.closeAll();
    this.#finished.resolve();
  }
}

function costOf({ length }: Uint8Array): number {
  return length + 128;
}

/** The promised WRITEs to one file that start at this request, if it is one. */
function promisedFrom(requests: Request[], start: number): Request[] | undefined {
  const { file } = requests[start]!;
  let end = start;
  for (; requests[end]?.file === file && requests[end]!.flags & RequestFlag.promised; end++) {
    if (requests[end]!.verb !== Verb.write) throw new ProtocolError("only a WRITE can be promised");
  }
  return end > start ? requests.slice(start, end) : undefined;
}
