import type { DiskFile } from "../../ksam/mod.ts";
import type { Actor } from "../access/users.ts";
import { JOURNAL } from "../base/directory.ts";
import { internalsOf, type Store } from "../core/store.ts";
import type { RecordChange } from "../journal/entry.ts";
import { changesPath, newFrame, sealFrame } from "../journal/frame.ts";

const CHANGES_PER_FRAME = 256;

/**
 * The changes of an import that builds a file anew from its existing records. They may be too many
 * for one journal entry, so they go to a file that the entry names, numbered from 0.
 */
export class ImportChanges {
  count = 0;
  readonly #file: DiskFile;
  readonly #frame = newFrame();
  #position = 0;
  #waiting: RecordChange[] = [];

  constructor(readonly store: Store, readonly actor: Actor, contentId: number) {
    this.#file = internalsOf(store).directory.open(changesPath(contentId), "create");
  }

  add(change: RecordChange): void {
    if (this.#waiting.push(change) === CHANGES_PER_FRAME) this.#writeFrame();
  }

  async sync(): Promise<void> {
    if (this.#waiting.length > 0) this.#writeFrame();
    await internalsOf(this.store).directory.sync(this.#file);
    await internalsOf(this.store).directory.syncDirectory(JOURNAL);
  }

  close(): void {
    this.#file.close();
  }

  #writeFrame(): void {
    const { user, via, origin } = this.actor;
    const entry = {
      timeMs: this.store.now(),
      user: user.name,
      via,
      origin,
      changes: this.#waiting,
    };
    this.#frame.clear();
    this.#frame.add(this.count, entry);
    const frame = sealFrame(this.#frame, internalsOf(this.store).journal.salt, this.#position);
    this.#file.write(frame, this.#position);
    this.#position += frame.length;
    this.count += this.#waiting.length;
    this.#waiting = [];
  }
}
