/**
 * Where in the journal the receipts of recent requests lie. Their outcomes stay there, so a key
 * costs the same memory whatever its reply.
 */
import type { Receipt } from "../access/attempt.ts";
import type { Directory } from "../base/directory.ts";
import { MAX_RECEIPTS_PER_USER, RECEIPT_MS } from "../base/limits.ts";
import { type ListMark, SavedList } from "./saved-list.ts";

/** The oldest receipts go this many at a time, since a map is slow to find its first again and again. */
const SURPLUS = 1000;

type Kept = [user: string, id: string, digest: string, timeMs: number, position: number];
/** A line with only a name says that the user was removed. */
export type ReceiptLine = Kept | [user: string];

export const RECEIPT_LIST = new SavedList<ReceiptLine>("receipts");

export class Receipts {
  /** By user and then by id, the oldest first. */
  readonly #byUser = new Map<string, Map<string, Kept>>();
  #unsaved: ReceiptLine[] = [];
  /** The last list that was written. A checkpoint that failed may have written it. */
  #mark: ListMark | undefined;

  /** They are in the list that `mark` names, or else in `lines`, as a backup has them. */
  constructor(directory: Directory, mark: ListMark | undefined, lines: ReceiptLine[] = []) {
    this.#mark = mark;
    this.#unsaved = lines;
    for (const line of mark ? RECEIPT_LIST.read(directory, mark) : lines) this.#apply(line);
  }

  get hasUnsaved(): boolean {
    return this.#unsaved.length > 0;
  }

  /** `position` is that of the durable frame which holds the receipt. */
  add(user: string, { id, digest }: Receipt, timeMs: number, position: number): void {
    this.#record([user, id, digest, timeMs, position]);
  }

  /** A later user of the same name must not be given this one's replies. */
  forget(user: string): void {
    if (this.#mark || this.#byUser.has(user)) this.#record([user]);
  }

  find(user: string, id: string, nowMs: number): { digest: string; position: number } | undefined {
    const kept = this.#byUser.get(user)?.get(id);
    return kept && !isOld(kept, nowMs) ? { digest: kept[2], position: kept[4] } : undefined;
  }

  all(): ReceiptLine[] {
    return [...this.#byUser.values()].flatMap((own) => [...own.values()]);
  }

  /** Lets old receipts go, and makes the others durable as they are now. */
  async save(directory: Directory, nowMs: number): Promise<ListMark | undefined> {
    if (!this.#mark && !this.hasUnsaved) return undefined;
    let count = 0;
    for (const own of this.#byUser.values()) {
      dropWhile(own, (kept) => isOld(kept, nowMs));
      count += own.size;
    }
    const changed = [...this.#unsaved];
    const contents = { count, changed, all: () => this.all() };
    this.#mark = await RECEIPT_LIST.prepare(directory, this.#mark, contents)();
    this.#unsaved = this.#unsaved.slice(changed.length);
    return this.#mark;
  }

  #record(line: ReceiptLine): void {
    this.#unsaved.push(line);
    this.#apply(line);
  }

  #apply(line: ReceiptLine): void {
    if (line.length === 1) return void this.#byUser.delete(line[0]);
    const [user, id] = line;
    const own = this.#byUser.get(user) ?? new Map<string, Kept>();
    this.#byUser.set(user, own);
    own.delete(id);
    own.set(id, line);
    if (own.size < MAX_RECEIPTS_PER_USER + SURPLUS) return;
    dropWhile(own, () => own.size > MAX_RECEIPTS_PER_USER);
  }
}

function isOld([, , , timeMs]: Kept, nowMs: number): boolean {
  return nowMs - timeMs >= RECEIPT_MS;
}

function dropWhile(own: Map<string, Kept>, goes: (kept: Kept) => boolean): void {
  for (const [id, kept] of own) {
    if (!goes(kept)) return;
    own.delete(id);
  }
}
