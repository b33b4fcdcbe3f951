import { MAX_OPEN_FILES } from "../wire/limits.ts";
import { CLOSE_WITH_LOCK, OpenMode } from "../wire/libcob.ts";
import { type Answer, ProtocolError, type Request, RequestFlag, Verb } from "../wire/protocol.ts";
import { decodeSelect } from "../wire/select.ts";
import { type Connector, FileConnector, refusalOf } from "./connector.ts";
import type { Session } from "./open-file.ts";
import { deleteFile, openFile } from "./opening.ts";
import { answerTo, Refusal, Status } from "./status.ts";

/** A run unit, in the standard's word: a main program and all that it calls, with their open files. */
export class RunUnit {
  readonly #connectors = new Map<number, Connector>();

  constructor(readonly session: Session) {}

  /** It throws only for a request that no program sends, and for a bug. */
  perform(request: Request): Answer | Promise<Answer> {
    const { verb, file } = request;
    const connector = this.#connectors.get(file);
    connector?.catchUp(request);
    switch (verb) {
      case Verb.open:
      case Verb.deleteFile:
        if (request.flags & RequestFlag.closedWithLock) return { status: Status.closedWithLock };
        return connector ? { status: Status.alreadyOpen } : this.#onClosedFile(request);
      case Verb.close:
        return connector ? this.#close(file, connector) : { status: Status.notOpen };
      case Verb.commit:
        return this.#commit();
    }
    if (verb < Verb.read || verb > Verb.unlock) throw new ProtocolError(`there is no verb ${verb}`);
    if (connector) return performOn(connector, request);
    return { status: verb === Verb.unlock ? Status.success : refusalOf(verb, OpenMode.closed)! };
  }

  /** Returns the answer of the first WRITE that did not get status 00, if there is one. */
  keepPromises(requests: Request[]): Promise<Answer | undefined> {
    const connector = this.#connectors.get(requests[0]!.file);
    if (!(connector instanceof FileConnector)) throw new ProtocolError("nothing was promised");
    return connector.keepPromises(requests).catch((error) => failureOn(connector, error));
  }

  /** The open mode in which a verb has left its file. */
  modeAfter({ verb, file, options, flags }: Request, { status }: Answer): number {
    const isLocked = flags & RequestFlag.closedWithLock ||
      (verb === Verb.close && options === CLOSE_WITH_LOCK && status === Status.success);
    return this.#connectors.get(file)?.mode ?? (isLocked ? OpenMode.locked : OpenMode.closed);
  }

  closeAll(): void {
    for (const [file, connector] of this.#connectors) this.#release(file, connector);
  }

  async #onClosedFile({ verb, file, options: mode, payload }: Request): Promise<Answer> {
    const select = decodeSelect(payload);
    if (verb === Verb.open && (mode < OpenMode.input || mode > OpenMode.extend)) {
      throw new ProtocolError(`there is no open mode ${mode}`);
    }
    try {
      if (verb === Verb.deleteFile) return await deleteFile(this.session, select);
      if (this.#connectors.size >= MAX_OPEN_FILES) {
        throw new Refusal(
          Status.permanentError,
          `A program can have ${MAX_OPEN_FILES} files open.`,
        );
      }
      const { connector, answer } = await openFile(this.session, select, mode);
      if (connector) this.#connectors.set(file, connector);
      return answer;
    } catch (error) {
      return answerTo(error, select.label, Status.fileLocked);
    }
  }

  async #close(file: number, connector: Connector): Promise<Answer> {
    await this.session.changes.durable();
    return this.#release(file, connector);
  }

  #release(file: number, connector: Connector): Answer {
    this.#connectors.delete(file);
    try {
      connector.close();
      return { status: Status.success };
    } catch (error) {
      return failureOn(connector, error);
    }
  }

  async #commit(): Promise<Answer> {
    await this.session.changes.durable();
    for (const connector of this.#connectors.values()) connector.unlock();
    return { status: Status.success };
  }
}

function performOn(connector: Connector, request: Request): Answer | Promise<Answer> {
  try {
    const answer = connector.perform(request);
    return answer instanceof Promise
      ? answer.catch((error) => failureOn(connector, error))
      : answer;
  } catch (error) {
    return failureOn(connector, error);
  }
}

function failureOn({ select }: Connector, error: unknown): Answer {
  return answerTo(error, select.label, Status.recordLocked);
}
