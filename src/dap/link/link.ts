/** A logical link: buffers and interrupts on one side, and messages, one at a time, on the other. */
import type { Actor, Pacer, Store } from "../../store/mod.ts";
import { checked } from "../wire/checks.ts";
import { CMPFUNC, has, SYSCAP } from "../wire/codes.ts";
import { answerTo } from "../wire/configuration.ts";
import { decodeBuffer, isLater } from "../wire/decode.ts";
import { Packer } from "../wire/encode.ts";
import {
  MAX_BUFFER_BYTES,
  MAX_INBOX_BYTES,
  MAX_RECEIVED_BYTES,
  MAX_UNSENT_BYTES,
  MAX_WAITING_INTERRUPTS,
} from "../wire/limits.ts";
import { type Incoming, type Message, outOfTurn } from "../wire/messages.ts";
import { type Refusal, refusalOf } from "../wire/status.ts";
import { Inbox } from "./inbox.ts";

/**
 * Why a link ends: the peer left or fell silent, the peer was refused, the server is stopping, or
 * the server failed.
 */
export type Ending = "done" | "refused" | "stopping" | "failed";

interface Transport {
  send(buffer: Uint8Array): void;
  /** How much of what was sent has not yet left. */
  unsentBytes(): number;
  close(ending: Ending, reason: string): void;
}

interface LinkOptions {
  store: Store;
  actor: Actor;
  transport: Transport;
  idleMs: number;
}

/** Thrown through the listener when the link has ended, so that it closes what it has open. */
export class LinkEnded extends Error {}

interface Arrival {
  message: Incoming;
  /**
   * The number of the buffer that the message came in. An interrupt has the number of the buffer
   * before it, plus a half.
   */
  place: number;
}

/** How often a waiting link checks that its user has not been removed. */
const WATCH_MS = 1000;
/**
 * The longest pause between two checks for room to send. A transport does not announce that it has
 * room again, so it is asked: at first soon, then less often.
 */
const MAX_POLL_MS = 50;

export class Link {
  readonly store: Store;
  readonly actor: Actor;
  /** The peer's last good Configuration message. */
  peer: Message<"configuration"> | undefined;

  readonly #options: LinkOptions;
  readonly #inbox: Inbox;
  readonly #packer: Packer;
  readonly #interrupts: Arrival[] = [];
  #buffersReceived = 0;
  #buffersOpened = 0;
  /** The rest of the buffer that is being read, and its first message. */
  #rest: Iterator<Incoming, void> | undefined;
  #head: Arrival | undefined;
  #lastPlace = 0;
  #pacer: Pacer;
  #wake: (() => void) | undefined;
  #ended = false;
  /** Drops a change that is still waiting for its file when the link ends. */
  readonly #gone = new AbortController();

  constructor(options: LinkOptions) {
    const { store, actor, transport } = this.#options = options;
    this.store = store;
    this.actor = { ...actor, signal: this.#gone.signal };
    this.#pacer = store.pacer();
    this.#inbox = new Inbox(() => store.openScratch());
    this.#packer = new Packer(
      { bufferBytes: MAX_BUFFER_BYTES, blocking: false, twoByteLength: false },
      (buffer) => this.#ended || transport.send(buffer),
    );
  }

  /** The agreed BUFSIZ. */
  get bufferBytes(): number {
    return this.#packer.packing.bufferBytes;
  }

  /** Takes a buffer from the transport. */
  receive(buffer: Uint8Array): void {
    if (this.#ended) return;
    const limit = MAX_INBOX_BYTES[this.actor.user.role];
    if (buffer.length > MAX_RECEIVED_BYTES) {
      const reason = `A buffer has ${buffer.length} bytes, and BUFSIZ is ${MAX_BUFFER_BYTES}.`;
      return this.end("refused", reason);
    }
    if (this.#inbox.occupiedBytes > limit) {
      const reason = `The client is over ${limit} bytes ahead of the server's replies.`;
      return this.end("refused", reason);
    }
    try {
      this.#inbox.add(buffer);
    } catch (error) {
      return this.#loseInput(error);
    }
    this.#buffersReceived++;
    this.#wake?.();
  }

  /** Takes an interrupt message, which only Continue Transfer may be. */
  interrupt(bytes: Uint8Array): void {
    if (this.#interrupts.length === MAX_WAITING_INTERRUPTS) {
      return this.end("refused", `Over ${MAX_WAITING_INTERRUPTS} interrupts are waiting.`);
    }
    let message = this.#decode(bytes).next().value!;
    if (message.type !== "continue" && message.type !== "bad") {
      message = { type: "bad", refusal: outOfTurn(message), stream: message.stream };
    }
    this.#interrupts.push({ message, place: this.#buffersReceived + 0.5 });
    this.#wake?.();
  }

  /**
   * Ends the link. Input that still waits is dropped, since nobody would hear what became of it.
   */
  end(ending: Ending, reason = ""): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#gone.abort(new LinkEnded());
    this.#inbox.close();
    this.#options.transport.close(ending, reason);
    this.#wake?.();
  }

  /** Takes the peer's Configuration message, and answers with ours. */
  configure(peer: Message<"configuration">): void {
    this.peer = peer;
    const ours = answerTo(peer);
    this.send(ours);
    this.#packer.packing = {
      bufferBytes: ours.bufsiz!,
      blocking: has(peer.syscap, SYSCAP.blocking),
      twoByteLength: has(peer.syscap, SYSCAP.twoByteLength),
    };
  }

  send(message: Message): void {
    this.#packer.add(message);
  }

  respond(stream?: number): void {
    this.send({ type: "complete", stream, cmpfunc: CMPFUNC.response });
  }

  /** Sends the status of a failure, with the macro code of `phase` unless it has its own. */
  refuse(error: unknown, phase: number, stream?: number): Refusal {
    const refusal = refusalOf(error, this.store.log);
    this.send({ type: "status", stream, stscode: refusal.stscode(phase) });
    return refusal;
  }

  /**
   * Returns the next message, if one has come. It stays the next until `take`. An interrupt keeps
   * its place in the order, unless the caller is `urgent` because it waits for the answer to a
   * status.
   */
  poll(urgent = false): Incoming | undefined {
    return this.#first(urgent)?.message;
  }

  take(urgent = false): Incoming {
    const first = this.#first(urgent)!;
    if (first === this.#head) this.#head = undefined;
    else this.#interrupts.shift();
    this.#lastPlace = first.place;
    return first.message;
  }

  /** Waits for what `poll` would return, but no longer than `withinMs`. */
  async peek(urgent = false, withinMs = Infinity): Promise<Incoming | undefined> {
    if (this.#first(urgent)?.place !== this.#lastPlace) this.#packer.flush();
    await this.pace();
    return await this.#until(() => this.poll(urgent), withinMs);
  }

  async next(urgent = false): Promise<Incoming> {
    const message = await this.peek(urgent);
    if (message?.type === "bad" && message.partial?.type === "status") {
      this.end("refused", "A Status message is bad, and nothing can answer that.");
      throw new LinkEnded();
    }
    return this.take(urgent);
  }

  async nextInterrupt(withinMs: number): Promise<Incoming | undefined> {
    this.#packer.flush();
    return await this.#until(() => this.#interrupts[0], withinMs) && this.take(true);
  }

  /**
   * Drops and returns the unread messages of the present buffer. After an error, those that were
   * sent along with the failed one may no longer be valid.
   */
  dropRestOfBuffer(): Incoming[] {
    const dropped = [];
    while (this.#first(false)?.place === this.#lastPlace && this.#head?.place === this.#lastPlace) {
      dropped.push(this.take());
    }
    return dropped;
  }

  /** Waits for a slow reader, lets other work in, and throws if the link has ended. */
  async pace(): Promise<void> {
    if (!this.#hasRoom()) await this.#until(() => this.#hasRoom() || undefined, Infinity, 1);
    if (this.#pacer.due) await this.#pacer.pause();
    this.#throwIfEnded();
  }

  #hasRoom(): boolean {
    return this.#options.transport.unsentBytes() <= MAX_UNSENT_BYTES;
  }

  *#decode(buffer: Uint8Array): Generator<Incoming, void> {
    for (const message of decodeBuffer(buffer, () => isLater(this.peer ?? {}))) {
      yield checked(message);
    }
  }

  #first(urgent: boolean): Arrival | undefined {
    const [interrupt] = this.#interrupts;
    if (urgent && interrupt) return interrupt;
    while (!this.#head) {
      const message = this.#rest?.next().value;
      if (message) {
        this.#head = { message, place: this.#buffersOpened };
      } else {
        const buffer = this.#takeBuffer();
        if (!buffer) return interrupt;
        this.#buffersOpened++;
        this.#rest = this.#decode(buffer);
      }
    }
    return interrupt && interrupt.place < this.#head.place ? interrupt : this.#head;
  }

  #takeBuffer(): Uint8Array | undefined {
    try {
      return this.#inbox.take();
    } catch (error) {
      this.#loseInput(error);
      throw new LinkEnded();
    }
  }

  /**
   * Ends the link because input was lost. No status could tell the client which messages to repeat.
   */
  #loseInput(error: unknown): void {
    this.store.log(`A DAP link could not keep its input on disk: ${(error as Error).message}`);
    this.end("failed", "The server's disk is full or failing.");
  }

  /** Waits until `look` finds something. Only here can a link be idle. */
  async #until<Found>(
    look: () => Found | undefined,
    withinMs: number,
    pollMs = WATCH_MS,
  ): Promise<Found | undefined> {
    const { idleMs } = this.#options;
    const startMs = performance.now();
    for (let waitedMs = 0;; waitedMs = performance.now() - startMs) {
      const found = look();
      if (found || waitedMs >= withinMs) return found;
      if (waitedMs >= idleMs) this.end("done", `The link was idle for ${idleMs / 1000} s.`);
      if (!this.#ended) await this.#sleep(Math.min(pollMs, withinMs - waitedMs, idleMs - waitedMs));
      this.#throwIfEnded();
      if (pollMs < MAX_POLL_MS) pollMs = 1 + waitedMs / 10;
      this.#pacer = this.store.pacer();
    }
  }

  async #sleep(delayMs: number): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    const timer = setTimeout(this.#wake = resolve, delayMs);
    await promise;
    clearTimeout(timer);
  }

  #throwIfEnded(): void {
    if (!this.store.knows(this.actor.user)) {
      this.end("refused", "The token was revoked.");
    }
    if (this.#ended) throw new LinkEnded();
  }
}
