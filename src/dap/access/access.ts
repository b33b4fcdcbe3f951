/** An open file, from its Acknowledge to the Access Complete that closes it (5.2 and 5.3). */
import { areaMessage, describe } from "../files/description.ts";
import { keyCountOf, keyOfReference } from "../files/keys.ts";
import { isExtension, Preamble } from "../files/preamble.ts";
import { CMPFUNC, CONFUNC, CTLFUNC, DISPLAY, FAC, FOP, has, ROP } from "../wire/codes.ts";
import { numberOf } from "../wire/fields.ts";
import { CONTINUE_GRACE_MS } from "../wire/limits.ts";
import {
  type BadMessage,
  HEADER_FIELDS,
  type Incoming,
  isAbort,
  type Message,
  outOfTurn,
} from "../wire/messages.ts";
import { MACCODE, refusal } from "../wire/status.ts";
import type { Channel } from "./channel.ts";
import { find, get, space } from "./retrieval.ts";
import {
  beginPut,
  beginUpdate,
  deleteCurrent,
  hasRoom,
  itemOf,
  put,
  truncate,
  update,
} from "./storage.ts";
import { isTransfer, Stream } from "./stream.ts";

/** The Control functions after which records may go on being stored, with no new Control (Put). */
const ASIDES = [CTLFUNC.release, CTLFUNC.free, CTLFUNC.flush, CTLFUNC.extend, CTLFUNC.display];

export class Access {
  readonly #streams = new Map<number, Stream>();
  /** The keys and areas that the next Display or Extend is about. */
  #asked = new Preamble();
  /** True after an abort, while messages are discarded up to the next Access Complete. */
  #clearing = false;
  /** True if an error was reported that belongs to no stream, so that none could be suspended. */
  #troubled = false;
  /**
   * How many refused records were skipped before the client said to. Its Skip for each may still
   * come.
   */
  #presumedSkips = 0;

  /**
   * `fop` is the file options field of the Attributes message. In a series of files, a
   * Configuration message may come between two.
   */
  constructor(
    readonly channel: Channel,
    readonly fop: bigint | undefined,
    readonly inSeries: boolean,
  ) {}

  /**
   * Serves the access until the file is closed, and leaves the Response for the caller to send.
   * Throws if closing fails.
   */
  async run(): Promise<void> {
    const { link } = this.channel;
    for (;;) {
      const message = await link.next(this.#suspended() !== undefined);
      if (message.type === "data") this.channel.count(message.filedata);
      await this.#awaitRecovery(message);
      if (message.type !== "complete" || message.cmpfunc === CMPFUNC.response) {
        await this.#obey(message);
      } else if (await this.#complete(message)) return;
    }
  }

  #suspended(): Stream | undefined {
    return this.#streams.values().find(({ recovery }) => recovery?.suspends);
  }

  /**
   * Keeps a message waiting if it came behind a record that was not stored, until the client says
   * what is to become of that record.
   */
  async #awaitRecovery(message: Incoming): Promise<void> {
    if (message.type === "continue") return;
    const closes = message.type === "complete" && message.cmpfunc !== CMPFUNC.endOfStream;
    const purges = closes && message.cmpfunc === CMPFUNC.purge;
    const streams = closes ? this.#streams.values() : [this.#streams.get(message.stream ?? 0)];
    for (const stream of streams) {
      while (stream?.recovery?.suspends && !(message.type === "data" && hasRoom(stream))) {
        // Clients that send a record at a time often just go on, which is as good as Skip.
        const { warns } = stream.recovery;
        const waiting = stream.unstored.length - (warns ? 0 : 1);
        const mustAnswer = message.type === "data" || waiting > 0 && !purges;
        const graceMs = stream.recovery.pipelined ? CONTINUE_GRACE_MS : 0;
        const answer = await this.channel.link.nextInterrupt(mustAnswer ? Infinity : graceMs);
        if (answer) await this.#obey(answer);
        else {
          forget(stream);
          if (!warns) this.#presumedSkips++;
        }
      }
    }
  }

  async #obey(message: Incoming): Promise<void> {
    const { channel } = this;
    const stream = this.#streams.get(message.stream ?? 0);
    if (this.#clearing) return;
    try {
      if (message.type === "bad") return await this.#refuseBad(message, stream);
      if (channel.fatal) {
        if (message.type === "data" || isAbort(message)) return;
        throw channel.fatal;
      }
      await this.#dispatch(message, stream);
    } catch (error) {
      this.#fail(message, stream, error);
    }
  }

  async #dispatch(message: Message, stream: Stream | undefined): Promise<void> {
    if (isExtension(message)) return this.#asked.add(message);
    switch (message.type) {
      case "control":
        return await this.#control(message, stream);
      case "data":
        return await this.#data(message, this.#connected(message, stream));
      case "continue": {
        const waiting = stream?.recovery ? stream : this.#suspended();
        return await this.#continue(message, waiting ?? stream);
      }
      case "configuration":
        if (this.inSeries && this.#streams.size === 0) return this.channel.link.configure(message);
    }
    throw outOfTurn(message);
  }

  async #refuseBad(
    { refusal: fault, partial }: BadMessage,
    stream: Stream | undefined,
  ): Promise<void> {
    const { channel } = this;
    if ((fault.miccode & 0o77) === HEADER_FIELDS.syspec && fault.maccode === MACCODE.unsupported) {
      channel.fatal = refusal("aborted");
    }
    if (partial?.type !== "data" || !stream || channel.fatal) throw fault;
    // Like any record that is not stored, a bad one holds up those behind it.
    if (stream.expects === "put") {
      return await put(channel, stream, { data: new Uint8Array(0), fault });
    }
    if (stream.expects === "update") stream.expects = undefined;
    throw fault;
  }

  #fail(message: Incoming, stream: Stream | undefined, error: unknown): void {
    const meant = message.type === "bad" ? message.partial : message;
    if (!stream) {
      this.channel.fail(new Stream(message.stream ?? 0), error);
      this.#troubled = true;
      return;
    }
    const pending = stream.recovery?.suspends ? stream.recovery : undefined;
    const repeatable = message.type === "control" && !isStoring(message);
    const recovery = repeatable ? { tryAgain: () => this.#obey(message) } : {};
    this.channel.fail(stream, error, pending ?? recovery);
    // The Data message that belongs to a Control message fails with it.
    if (meant?.type === "control" && isStoring(meant)) {
      const pipelined = meant.ctlfunc === CTLFUNC.put && isTransfer(meant.rac ?? stream.rac);
      stream.expects = pipelined ? "discard all" : "discard one";
    }
  }

  #connected(message: Message, stream: Stream | undefined): Stream {
    if (stream) return stream;
    throw this.#streams.size === 0 ? outOfTurn(message) : refusal("notConnected");
  }

  async #control(message: Message<"control">, known: Stream | undefined): Promise<void> {
    const { channel } = this;
    const { ctlfunc = CTLFUNC.get, key, krf } = message;
    if (known) known.recovery = undefined;
    if (known && !(known.expects === "put" && ASIDES.includes(ctlfunc))) known.expects = undefined;
    if (ctlfunc === CTLFUNC.display || ctlfunc === CTLFUNC.extend) {
      return await this.#display(message);
    }
    if (ctlfunc === CTLFUNC.connect && known) throw refusal("connected");
    const stream = ctlfunc === CTLFUNC.connect
      ? new Stream(message.stream ?? 0)
      : this.#connected(message, known);
    stream.rac = message.rac ?? stream.rac;
    stream.rop = message.rop ?? stream.rop;
    try {
      keyOfReference(channel.file.definition, krf ?? 0);
    } catch (error) {
      stream.current = undefined;
      throw error;
    }
    stream.krf = krf ?? stream.krf;
    const moves = ctlfunc === CTLFUNC.get || ctlfunc === CTLFUNC.put;
    if (moves && stream.inTransfer && this.#streams.size > 1) throw refusal("transferMode");

    switch (ctlfunc) {
      case CTLFUNC.connect:
        return this.#connect(stream);
      case CTLFUNC.get:
        return await get(channel, stream, key);
      case CTLFUNC.find:
        return await find(channel, stream, key);
      case CTLFUNC.put:
        return beginPut(channel, stream, key);
      case CTLFUNC.update:
        return beginUpdate(channel, stream);
      case CTLFUNC.delete:
        return await deleteCurrent(channel, stream);
      case CTLFUNC.truncate:
        return await truncate(channel, stream);
      case CTLFUNC.spaceForward:
      case CTLFUNC.spaceBackward: {
        const blocks = key ? numberOf(key) : 0;
        return await space(channel, stream, ctlfunc === CTLFUNC.spaceForward ? blocks : -blocks);
      }
      case CTLFUNC.rewind:
        Object.assign(stream, { position: {}, current: undefined, nextBlock: 1 });
        break;
      case CTLFUNC.release:
        channel.locks.release(stream, key);
        break;
      case CTLFUNC.free:
        channel.locks.free(stream);
    }
    // A Flush has nothing to do, since every record is durable once it is stored.
    channel.succeed(stream.id);
  }

  #connect(stream: Stream): void {
    if (has(stream.rop, ROP.toEnd)) stream.position = { atEnd: true };
    // Records need no Control (Put) before them unless the options are to change.
    if (has(this.channel.fac, FAC.put)) stream.expects = "put";
    this.#streams.set(stream.id, stream);
    this.channel.link.send({ type: "acknowledge", stream: stream.id });
  }

  /** A file grows by itself, so Extend only shows each area as it is. */
  async #display(
    { ctlfunc, display = DISPLAY.attributes, stream }: Message<"control">,
  ): Promise<void> {
    const { channel, channel: { link, file } } = this;
    const asked = this.#asked;
    this.#asked = new Preamble();
    if (ctlfunc === CTLFUNC.extend) channel.require("put");
    const facts = await file.facts();
    const keyCount = keyCountOf(facts.definition);
    const lacksKey = keyCount > 0 && asked.keys.keys().some((ref) => ref >= keyCount);
    if (lacksKey && has(display, DISPLAY.keyDefinition)) throw refusal("badReference");
    const messages = ctlfunc === CTLFUNC.display
      ? describe(facts, link, display, asked)
      : asked.areas.map((aid) => ({ ...areaMessage(facts), aid }));
    for (const message of messages) link.send({ ...message, stream });
    channel.succeed(stream);
  }

  async #data(message: Message<"data">, stream: Stream): Promise<void> {
    const { expects } = stream;
    if (!stream.recovery?.suspends && !expects?.startsWith("discard")) stream.recovery = undefined;
    if (expects === "update" || expects === "discard one") stream.expects = undefined;
    if (expects === "put") await put(this.channel, stream, itemOf(message));
    else if (expects === "update") await update(this.channel, stream, message.filedata);
    else if (!expects) throw outOfTurn(message);
  }

  async #continue(message: Message<"continue">, stream: Stream | undefined): Promise<void> {
    const { confunc } = message;
    const recovery = stream?.recovery ?? (this.#troubled ? {} : undefined);
    this.#troubled = false;
    if (confunc === CONFUNC.abort) {
      this.#clearing = recovery?.suspends || stream?.expects === "put";
      if (stream) forget(stream);
      return;
    }
    if (confunc === CONFUNC.resume && !recovery?.suspends) return;
    if (confunc === CONFUNC.skip && !recovery && this.#presumedSkips > 0) {
      return void this.#presumedSkips--;
    }
    if (!recovery || confunc === CONFUNC.tryAgain && !recovery.tryAgain) throw outOfTurn(message);
    if (stream) stream.recovery = undefined;
    await (confunc === CONFUNC.tryAgain ? recovery.tryAgain : recovery.skip)?.();
  }

  /** Obeys an Access Complete message, and returns whether the file was closed. */
  async #complete(
    { cmpfunc, fop = this.fop, check, stream = 0 }: Message<"complete">,
  ): Promise<boolean> {
    const { link, file, checksum, fatal } = this.channel;
    this.#clearing = false;
    if (cmpfunc === CMPFUNC.endOfStream) {
      this.channel.locks.free(this.#streams.get(stream));
      this.#streams.delete(stream);
      link.respond(stream);
      return false;
    }
    if (cmpfunc === CMPFUNC.close && checksum !== undefined && (check ?? checksum) !== checksum) {
      link.store.log(
        `${link.actor.user.name}'s DAP transfer of ${file.definition.name} failed its checksum.`,
      );
      link.refuse(refusal("badChecksum"), MACCODE.close);
      link.dropRestOfBuffer();
      this.#troubled = true;
      return false;
    }
    const erase = cmpfunc === CMPFUNC.purge || has(fop, FOP.deleteOnClose) ||
      file.isNew && has(this.fop, FOP.temporary);
    try {
      if (fatal && file.isNew && !erase) throw fatal;
      await file.close(erase);
    } catch (error) {
      // Skip closes by force, and the client expects no error. But the loss of a new file must be
      // reported.
      if (cmpfunc !== CMPFUNC.skip || file.isNew) throw error;
    }
    return true;
  }
}

function isStoring({ ctlfunc }: Message<"control">): boolean {
  return ctlfunc === CTLFUNC.put || ctlfunc === CTLFUNC.update;
}

/** Gives up the record that was not stored, and any behind it. */
function forget(stream: Stream): void {
  stream.dropUnstored();
  stream.recovery = undefined;
}
