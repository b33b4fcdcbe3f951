import type { UserEntry } from "../access/users.ts";
import { invariant, unknownCase } from "../base/invariant.ts";
import type { Storage } from "../image/image.ts";
import {
  type CatalogEvent,
  type ImageEvent,
  numberEvents,
  type SingleEvent,
} from "../journal/events.ts";
import type { Journal } from "../journal/journal.ts";
import { KeyedFile } from "./keyed-file.ts";
import { Placement } from "./placement.ts";
import { Receipts } from "./receipts.ts";
import type { CatalogState, Skip } from "./saved-catalog.ts";

/** The files and users as they are now. Only events add, remove or rename them. */
export class Catalog {
  readonly byName = new Map<string, KeyedFile>();
  readonly byId = new Map<number, KeyedFile>();
  readonly users = new Map<string, UserEntry>();
  readonly usersByHash = new Map<string, UserEntry>();
  readonly receipts: Receipts;
  /** The numbers that restores have passed over. */
  skips: Skip[];
  /** The files that have changed in any way since the last checkpoint began, dropped ones too. */
  changedIds = new Set<number>();
  placement = new Placement();
  /** The ids of the contents that are being staged. */
  readonly staging = new Set<number>();
  /** How many events have been applied since the start. */
  version = 0;
  #lastId: number;

  constructor(readonly storage: Storage, state: CatalogState) {
    this.#lastId = state.lastId;
    this.receipts = new Receipts(storage.directory, state.receiptList, state.receipts);
    this.skips = state.skips ?? [];
    for (const entry of state.files) this.#add(new KeyedFile(storage, entry, "home"));
    for (const user of state.users) this.#addUser(user);
  }

  /** An id for a new file, or for a file's new content. */
  newId(): number {
    return ++this.#lastId;
  }

  /** What to save, but for files and receipts, once the images hold all that they have in memory now. */
  state(checkpoint: number, { seq, position, salt }: Journal): CatalogState {
    const users = [...this.users.values()];
    const skips = this.skips.length > 0 ? this.skips : undefined;
    return { checkpoint, seq, position, salt, lastId: this.#lastId, files: [], users, skips };
  }

  /** Applies an event that the journal holds from `firstSeq` on. It touches no disk. */
  apply(whole: CatalogEvent, firstSeq: number, timeMs: number): void {
    this.version++;
    for (const { event, seq } of numberEvents(whole, firstSeq)) {
      const file = this.#applySingle(event, seq, timeMs);
      if (!file) continue;
      // A record's change may have joined the journal while the event was being synced.
      file.lastSeq = Math.max(file.lastSeq, seq);
      this.changedIds.add(file.id);
    }
  }

  /** Gives up the buffers and descriptors of every image. */
  close(): void {
    for (const file of this.byId.values()) for (const image of file.images) image.retire();
  }

  /** Returns the file that the event concerns, if there is one. */
  #applySingle(event: SingleEvent, seq: number, timeMs: number): KeyedFile | void {
    switch (event.op) {
      case "create":
      case "import":
      case "upload":
      case "reorganize":
      case "set-alternate-keys":
        return this.#install(event, timeMs);
      case "rename":
        return this.#rename(this.#file(event.fileId), event.to);
      case "drop":
        this.placement.drop(this.#file(event.fileId).images);
        return this.#remove(this.#file(event.fileId));
      case "set-indexes": {
        const file = this.#file(event.fileId);
        file.amend({ indexes: event.indexes });
        return file;
      }
      case "set-rules":
        return Object.assign(this.#file(event.fileId), { rules: event.rules });
      case "add-user":
        return this.#addUser(event.user);
      case "remove-user":
        this.receipts.forget(event.name);
        return void this.#removeUser(event.name);
      case "rotate-token": {
        const { name, tokenHash, expires } = event;
        return this.#addUser({ ...this.#removeUser(name), tokenHash, expires });
      }
      case "set-expiry":
        // The entry stays the same object, since requests under way still have the right token.
        return void (this.#user(event.name).expires = event.expires);
      case "restore":
        return void (this.skips = [...this.skips, { from: seq - event.skipped, to: seq - 1 }]);
      default:
        return unknownCase(event);
    }
  }

  #install({ op, file: content, supersedes }: ImageEvent, timeMs: number): KeyedFile {
    if (supersedes) {
      const old = this.#remove(this.#file(supersedes.fileId));
      this.placement.retire(old.images);
      this.changedIds.add(old.id);
    }
    this.#lastId = Math.max(this.#lastId, content.id, content.contentId);
    let file = this.byId.get(content.id);
    if (file) this.placement.retire(file.replaceContent(content));
    else this.#add(file = new KeyedFile(this.storage, { ...content, createdMs: timeMs }, "staged"));
    if (op !== "reorganize" && op !== "set-alternate-keys") file.changedMs = timeMs;
    this.placement.bringHome(file.name, file.images);
    return file;
  }

  #rename(file: KeyedFile, to: string): KeyedFile {
    const from = file.name;
    this.byName.delete(from);
    file.amend({ name: to });
    this.#add(file);
    this.placement.bringHome(to, file.images);
    for (const other of this.byId.values()) {
      if (!other.rules.some((rule) => "file" in rule && rule.file === from)) continue;
      other.rules = other.rules.map((rule) =>
        "file" in rule && rule.file === from ? { ...rule, file: to } : rule
      );
      this.changedIds.add(other.id);
    }
    return file;
  }

  #remove(file: KeyedFile): KeyedFile {
    this.byName.delete(file.name);
    this.byId.delete(file.id);
    return file;
  }

  #add(file: KeyedFile): void {
    invariant(!this.byName.has(file.name), "no two files have one name");
    this.byName.set(file.name, file);
    this.byId.set(file.id, file);
  }

  #file(id: number): KeyedFile {
    const file = this.byId.get(id);
    invariant(file, "an event's file exists");
    return file;
  }

  #addUser(user: UserEntry): void {
    invariant(!this.users.has(user.name), "no two users have one name");
    this.users.set(user.name, user);
    this.usersByHash.set(user.tokenHash, user);
  }

  #user(name: string): UserEntry {
    const user = this.users.get(name);
    invariant(user, "an event's user exists");
    return user;
  }

  #removeUser(name: string): UserEntry {
    const user = this.#user(name);
    this.usersByHash.delete(user.tokenHash);
    this.users.delete(name);
    return user;
  }
}
