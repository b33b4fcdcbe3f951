/** The file access listener: the setup sequence of 5.1, and its recovery by Table 6. */
import { type Store, StoreError } from "../store/mod.ts";
import { create, eraseOrRename, listDirectory, open, type Request } from "./access/requests.ts";
import { parseSpecification } from "./files/specification.ts";
import { isExtension, Preamble } from "./files/preamble.ts";
import { type Link, LinkEnded } from "./link/link.ts";
import { SeriesEnded } from "./link/series.ts";
import { ACCFUNC, CMPFUNC, has, NAMETYPE } from "./wire/codes.ts";
import { MAX_LINKS_PER_USER } from "./wire/limits.ts";
import { type BadMessage, type Incoming, type Message, outOfTurn } from "./wire/messages.ts";
import { MACCODE } from "./wire/status.ts";

/**
 * A Name message of these types starts another access. A Name of any other type completes a rename.
 */
const NOT_NEW_NAMES = NAMETYPE.default | NAMETYPE.related;

const linksByStore = new WeakMap<Store, Set<Link>>();

/** Serves a link until it ends. It never throws. */
export async function listen(link: Link): Promise<void> {
  const { store, actor: { user } } = link;
  const links = linksByStore.get(store) ?? new Set();
  linksByStore.set(store, links);
  if ([...links].filter(({ actor }) => actor.user === user).length >= MAX_LINKS_PER_USER) {
    return link.end(
      "refused",
      `The user has ${MAX_LINKS_PER_USER} links, which is the limit. Close some.`,
    );
  }
  links.add(link);
  try {
    const setup = new Setup(link);
    for (;;) await setup.take(await link.next());
  } catch (error) {
    if (error instanceof StoreError && error.code === "store-stopped") {
      return link.end("stopping", error.message);
    }
    if (!(error instanceof LinkEnded)) {
      store.log(`A DAP link failed: ${(error as Error)?.stack ?? error}`);
    }
    link.end("failed", "The server failed; its log has more.");
  } finally {
    links.delete(link);
  }
}

/**
 * What the last message led to, which decides what may follow: a bad message's status, a failed
 * access, a directory list that ran to its end, or the end of another access.
 */
type Outcome = "bad message" | "failure" | "listing" | "completion" | undefined;

class Setup {
  #preamble = new Preamble();
  #defaultName = "";
  /**
   * True if the Attributes message was refused. The client must then send it again, unless its
   * access needs none.
   */
  #attributesFailed = false;
  /** The Access message of a rename, which waits for its Name message. */
  #rename: Request | undefined;
  #last: Outcome;

  constructor(readonly link: Link) {}

  async take(message: Incoming): Promise<void> {
    const last = this.#last;
    // An interrupt may come after the access that it was meant for has ended.
    if (message.type === "continue" && last && last !== "bad message") return;
    this.#last = undefined;
    try {
      if (message.type === "bad") this.#refuseBad(message);
      else if (message.type === "complete") this.#complete(message, last);
      else await this.#obey(message, last !== undefined);
    } catch (error) {
      if (error instanceof SeriesEnded) return this.#conclude("completion");
      const { maccode } = this.link.refuse(error, MACCODE.open);
      this.link.dropRestOfBuffer();
      // A failure to close ends the access. After a failure to open, the client may correct it.
      if (maccode === MACCODE.close) this.#conclude("failure");
      else this.#last = maccode === undefined ? "failure" : "bad message";
    }
  }

  #refuseBad({ refusal, partial }: BadMessage): never {
    if (partial?.type === "configuration") this.link.peer = undefined;
    // The Name that follows belongs to this Access, and must not rename an earlier one's file.
    if (partial?.type === "access") this.#rename = undefined;
    if (partial && (partial.type === "attributes" || isExtension(partial))) {
      this.#conclude();
      this.#attributesFailed = true;
    }
    throw refusal;
  }

  async #obey(message: Message, afterStatus: boolean): Promise<void> {
    const { link } = this;
    if (!link.peer && message.type !== "configuration") throw outOfTurn(message);
    const rename = this.#rename;
    if (rename && message.type === "name" && !has(message.nametype, NOT_NEW_NAMES)) {
      await eraseOrRename(rename, parseSpecification(message.namespec));
      return this.#conclude("completion");
    }
    this.#rename = undefined;
    if (rename && !afterStatus) throw outOfTurn(message);

    if (message.type === "configuration") {
      this.#conclude();
      link.configure(message);
    } else if (message.type === "attributes") {
      this.#conclude();
      this.#preamble.attributes = message;
    } else if (isExtension(message) && !this.#attributesFailed) {
      this.#preamble.add(message);
    } else if (message.type === "name") {
      if (has(message.nametype, NAMETYPE.default)) this.#defaultName = message.namespec ?? "";
    } else if (message.type === "access") await this.#access(message);
    else throw outOfTurn(message);
  }

  async #access(message: Message<"access">): Promise<void> {
    const { accfunc, filespec } = message;
    const defaults = this.#defaultName || (accfunc === ACCFUNC.directory ? "*" : "");
    const specification = parseSpecification(filespec, defaults);
    const request = { link: this.link, message, specification, preamble: this.#preamble };
    if (accfunc === ACCFUNC.rename) return void (this.#rename = request);
    if (accfunc === ACCFUNC.directory) {
      return this.#conclude(await listDirectory(request) ? "listing" : "completion");
    }
    if (accfunc === ACCFUNC.erase) await eraseOrRename(request);
    else if (this.#attributesFailed) throw outOfTurn(message);
    else await (accfunc === ACCFUNC.open ? open(request) : create(request));
    this.#conclude("completion");
  }

  #complete(message: Message<"complete">, last: Outcome): void {
    // A Close that crossed the end of a directory list has had its Response.
    if (last === "listing" && message.cmpfunc === CMPFUNC.close) return;
    if (last !== "failure" || message.cmpfunc === CMPFUNC.response) throw outOfTurn(message);
    this.link.respond();
    this.#conclude("completion");
  }

  /** Forgets the setup messages so far. */
  #conclude(outcome?: Outcome): void {
    this.#last = outcome;
    this.#preamble = new Preamble();
    this.#defaultName = "";
    this.#attributesFailed = false;
    this.#rename = undefined;
  }
}
