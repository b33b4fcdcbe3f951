import { compareKeys } from "../../ksam/mod.ts";
import { alternateKeysOf, keyOfNumber, numberOfKey, type Transaction } from "../../store/mod.ts";
import { PROMISE_BYTES, WRITES_BEFORE_PROMISE } from "../wire/limits.ts";
import { Access, OpenMode, WRITE_WITH_LOCK } from "../wire/libcob.ts";
import {
  type Answer,
  ReplyFlag,
  type Request,
  REQUEST_BYTES,
  RequestFlag,
  Verb,
} from "../wire/protocol.ts";
import { keyOfRelative, type OpenFile } from "./open-file.ts";
import type { RecordLocks } from "./record-locks.ts";
import { Status } from "./status.ts";

/**
 * WRITE, REWRITE and DELETE on one open file. The store may start a transaction over at its first
 * change, so a verb changes its own state only after that.
 */
export class Writer {
  readonly #isSequential: boolean;
  /** In sequential access, the highest key in the file. */
  #highest: Uint8Array | undefined;
  /** How many WRITEs have come in a row. */
  #streak = 0;

  constructor(readonly open: OpenFile, readonly locks: RecordLocks) {
    this.#isSequential = open.select.access === Access.sequential;
    if (open.mode !== OpenMode.extend) return;
    const pointer = open.file.records.pointer();
    if (pointer.last()) this.#highest = pointer.key();
  }

  /** Whether the library must remember the keys that it writes, for `promise` to be of use. */
  get needsKeysTracked(): boolean {
    const { mode, select } = this.open;
    return mode === OpenMode.output && (!this.#isSequential || select.keys.length > 1);
  }

  count({ verb, flags }: Request): void {
    this.#streak = verb === Verb.write && !(flags & RequestFlag.paused) ? this.#streak + 1 : 0;
  }

  write(transaction: Transaction, request: Request): Answer {
    const { file, binding, select } = this.open;
    const record = this.#recordIn(request);
    if (!record) return { status: Status.badLength };
    const key = this.#newKey(request, record);
    if (!key) return { status: Status.beyondBounds };
    if (this.#isSequential) {
      if (this.#highest && compareKeys(key, this.#highest) <= 0) {
        return { status: Status.outOfSequence };
      }
    } else if (!(request.flags & RequestFlag.promised) && transaction.find(file, key)) {
      return { status: Status.duplicateKey };
    }
    const data = binding.toFile(record);
    const status = this.#statusOfChange(undefined, data);
    transaction.write("insert", file, { key, data });
    this.#settleLocks(transaction, request, key);
    if (!this.#isSequential) return { status };
    this.#highest = key;
    return { status, number: select.isRelative ? numberOfKey(key) : undefined };
  }

  /** `current` is the key of the record that was just read, which sequential access works on. */
  rewrite(transaction: Transaction, request: Request, current?: Uint8Array): Answer {
    const { open, open: { file, binding, select } } = this;
    const record = this.#recordIn(request);
    if (!record) return { status: Status.badLength };
    const key = this.#isSequential ? current : this.#keyIn(request);
    if (this.#isSequential && !select.isRelative) {
      if (compareKeys(open.valueOf(0, record), key!) !== 0) return { status: Status.outOfSequence };
    }
    if (!key) return { status: Status.notFound };
    const old = transaction.find(file, key);
    const data = binding.toFile(record, old?.data);
    if (!old) {
      // Where both 22 and 23 apply, the standard allows either, and GnuCOBOL gives 22.
      file.content.check({ key, after: data });
      return { status: Status.notFound };
    }
    const status = this.#statusOfChange(old.data, data);
    transaction.write("rewrite", file, { key, data });
    this.#settleLocks(transaction, request, key);
    return { status };
  }

  delete(transaction: Transaction, request: Request, current?: Uint8Array): Answer {
    const { file } = this.open;
    const key = this.#isSequential ? current : this.#keyIn(request);
    if (!key || !transaction.find(file, key)) return { status: Status.notFound };
    transaction.delete(file, key);
    this.locks.release(key);
    return { status: Status.success };
  }

  /**
   * Adds to the answer of a WRITE a promise of status 00 for the next ones. It can do so where
   * nobody else writes, and the library can tell that a record's keys are new.
   */
  promise(answer: Answer): Answer {
    const { mode, binding, select, file } = this.open;
    if (answer.status > Status.duplicateFollows || this.#streak < WRITES_BEFORE_PROMISE) {
      return answer;
    }
    if (mode === OpenMode.io || binding.conversion?.translates) return answer;
    const hasOtherUnique = alternateKeysOf(file.definition)
      .some(({ name, duplicates }) => !duplicates && !binding.keys.some(({ by }) => by === name));
    if (hasOtherUnique || (select.keys.length > 1 && !this.needsKeysTracked)) return answer;

    let flags: number = this.needsKeysTracked ? ReplyFlag.ifUnseen : 0;
    let creditBytes = PROMISE_BYTES;
    if (this.#isSequential && select.isRelative) {
      flags |= ReplyFlag.counting;
      const numbersLeft = select.maxNumber - answer.number!;
      creditBytes = Math.min(creditBytes, numbersLeft * (REQUEST_BYTES + binding.shortest));
    } else if (this.#isSequential) flags |= ReplyFlag.ifAscending;
    const promise = { shortest: binding.shortest, longest: select.maxLength, creditBytes };
    return { ...answer, flags, promise };
  }

  /** The record that a request writes, unless its length is not one that the file may have. */
  #recordIn({ payload, length = payload.length }: Request): Uint8Array | undefined {
    const { binding, select } = this.open;
    if (length > select.maxLength || Math.min(length, payload.length) < binding.shortest) return;
    return length < payload.length ? payload.subarray(0, length) : payload;
  }

  #keyIn({ number, payload }: Request): Uint8Array | undefined {
    const { open } = this;
    return open.select.isRelative ? keyOfRelative(number) : open.valueOf(0, payload);
  }

  #newKey(request: Request, record: Uint8Array): Uint8Array | undefined {
    const { open, open: { select } } = this;
    if (!select.isRelative) return open.valueOf(0, record);
    if (!this.#isSequential) return keyOfRelative(request.number);
    const number = this.#highest ? numberOfKey(this.#highest) + 1 : 1;
    return number <= select.maxNumber ? keyOfNumber(number) : undefined;
  }

  /** It is 02 if the change gives one of the program's keys a value that another record has. */
  #statusOfChange(before: Uint8Array | undefined, after: Uint8Array): number {
    const { binding, file } = this.open;
    for (const { by, duplicates } of binding.keys) {
      if (!duplicates || by === undefined) continue;
      const { key, records } = file.content.index(by);
      const [old, value] = [key.valueIn(before), key.valueIn(after)];
      const isNew = value && !(old && compareKeys(old, value) === 0);
      if (isNew && records.get(value)) return Status.duplicateFollows;
    }
    return Status.success;
  }

  #settleLocks(transaction: Transaction, { options }: Request, key: Uint8Array): void {
    const { locks } = this;
    if (!locks.apply || !(options & WRITE_WITH_LOCK)) return;
    locks.releaseSingle();
    locks.take(transaction, key);
  }
}
