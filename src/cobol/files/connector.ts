/** A file connector, in the standard's word: one file of a program, from its OPEN to its CLOSE. */
import type { Lock, Transaction } from "../../store/mod.ts";
import { Access, OpenMode, ReadOption, WRITE_WITH_LOCK } from "../wire/libcob.ts";
import { type Answer, type Request, REQUEST_BYTES, Verb } from "../wire/protocol.ts";
import type { Select } from "../wire/select.ts";
import type { OpenFile } from "./open-file.ts";
import { Reader } from "./reader.ts";
import { RecordLocks } from "./record-locks.ts";
import { Status } from "./status.ts";
import { Writer } from "./writer.ts";

export interface Connector {
  readonly select: Select;
  readonly mode: number;
  /** Takes note of what the program has done without asking. It comes first in every request. */
  catchUp(request: Request): void;
  /** Carries out any verb on records. */
  perform(request: Request): Answer | Promise<Answer>;
  /** Releases its record locks. */
  unlock(): void;
  /** Releases all that it holds. It throws if that had already been taken from it. */
  close(): void;
}

/** The status with which a verb is refused in this open mode and access mode, if it is. */
export function refusalOf(verb: number, mode: number, access?: number): number | undefined {
  switch (verb) {
    case Verb.write: {
      const other = access === Access.sequential ? OpenMode.extend : OpenMode.io;
      return mode === OpenMode.output || mode === other ? undefined : Status.notOpenToWrite;
    }
    case Verb.rewrite:
    case Verb.delete:
      return mode === OpenMode.io ? undefined : Status.notOpenToUpdate;
    default:
      return mode === OpenMode.input || mode === OpenMode.io ? undefined : Status.notOpenToRead;
  }
}

/** An OPTIONAL file that was not there at its OPEN INPUT. */
export class AbsentConnector implements Connector {
  readonly mode = OpenMode.input;
  #hasPosition = true;

  constructor(readonly select: Select) {}

  catchUp(): void {}

  perform({ verb }: Request): Answer {
    const refusal = refusalOf(verb, this.mode, this.select.access);
    if (refusal) return { status: refusal };
    const inSequence = this.#hasPosition ? Status.atEnd : Status.noNextRecord;
    this.#hasPosition = false;
    return { status: verb === Verb.readNext ? inSequence : Status.notFound };
  }

  unlock(): void {}

  close(): void {}
}

export class FileConnector implements Connector {
  readonly select: Select;
  readonly mode: number;
  readonly writer: Writer;
  readonly #reader: Reader;
  readonly #locks: RecordLocks;

  constructor(readonly open: OpenFile) {
    this.select = open.select;
    this.mode = open.mode;
    this.#locks = new RecordLocks(open);
    this.#reader = new Reader(open);
    this.writer = new Writer(open, this.#locks);
    open.lease.signal.addEventListener("abort", open.session.recall);
  }

  catchUp(request: Request): void {
    this.#reader.catchUp(request);
    this.writer.count(request);
  }

  perform(request: Request): Answer | Promise<Answer> {
    const { verb } = request;
    const reader = this.#reader;
    if (verb === Verb.unlock) {
      this.open.check();
      this.unlock();
      return { status: Status.success };
    }
    const { current } = reader;
    reader.current = undefined;
    const refusal = refusalOf(verb, this.mode, this.select.access);
    if (refusal) return { status: refusal };
    if (verb === Verb.start) return this.#look(() => reader.start(request));
    if (verb === Verb.read || verb === Verb.readNext) return this.#read(request);
    if (verb !== Verb.write && this.select.access === Access.sequential && !current) {
      return { status: Status.notRead };
    }
    return this.#change(request, current);
  }

  /** Carries out WRITEs to which status 00 was promised. It returns the first that got another. */
  keepPromises(requests: Request[]): Promise<Answer | undefined> {
    const { writer, mode, select } = this;
    const sizeBytes = requests.reduce(
      (sum, { payload }) => sum + REQUEST_BYTES + payload.length,
      0,
    );
    return this.#transact(sizeBytes, (transaction) => {
      const refusal = refusalOf(Verb.write, mode, select.access);
      if (refusal) return { status: refusal };
      for (const request of requests) {
        const answer = writer.write(transaction, request);
        if (answer.status !== Status.success) return answer;
      }
    });
  }

  unlock(): void {
    this.#locks.release();
  }

  close(): void {
    const { lease, session } = this.open;
    this.#reader.dropAhead();
    lease.signal.removeEventListener("abort", session.recall);
    lease.signal.throwIfAborted();
    lease.end();
  }

  #read(request: Request): Answer | Promise<Answer> {
    if (this.#locks.apply) return this.#readAmongLocks(request);
    return this.#look(() => this.#find(request, always));
  }

  async #readAmongLocks(request: Request): Promise<Answer> {
    const { options } = request;
    const locks = this.#locks;
    locks.releaseSingle();
    for (const sinceMs = performance.now();;) {
      let blocker = undefined as Lock | undefined;
      const read = (transaction?: Transaction): Answer =>
        this.#find(request, (key) => {
          blocker = locks.blockerOf(key, options);
          if (blocker) return false;
          if (transaction) locks.take(transaction, key, Boolean(options & ReadOption.keptLock));
          return true;
        });
      const answer = locks.areTakenBy(options) ? await this.#transact(0, read) : this.#look(read);
      const triesAgain = blocker && options & ReadOption.wait &&
        await locks.waitFor(blocker, sinceMs);
      if (!triesAgain) return answer;
    }
  }

  #find(request: Request, admit: (key: Uint8Array) => boolean): Answer {
    const reader = this.#reader;
    return request.verb === Verb.read
      ? reader.read(request, admit)
      : reader.readNext(request, admit);
  }

  async #change(request: Request, current: Uint8Array | undefined): Promise<Answer> {
    const { verb, payload, options } = request;
    const { writer } = this;
    try {
      return await this.#transact(REQUEST_BYTES + payload.length, (transaction) => {
        if (verb === Verb.write) return writer.promise(writer.write(transaction, request));
        if (verb === Verb.rewrite) return writer.rewrite(transaction, request, current);
        return writer.delete(transaction, request, current);
      });
    } finally {
      if (!(options & WRITE_WITH_LOCK)) this.#locks.releaseSingle();
    }
  }

  /** Reads with no transaction, which would cost a random READ a good part of its time. */
  #look(work: () => Answer): Answer {
    const { session, actor, file } = this.open;
    this.open.check();
    session.changes.follow(actor, file);
    return work();
  }

  #transact<Result>(
    sizeBytes: number,
    work: (transaction: Transaction) => Result,
  ): Promise<Result> {
    const { session, actor, file } = this.open;
    return session.changes.apply(actor, sizeBytes, (transaction) => {
      this.open.check();
      transaction.file(file.name);
      return work(transaction);
    });
  }
}

function always(): boolean {
  return true;
}
