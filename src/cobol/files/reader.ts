import { BEYOND_END, compareKeys, type Match, SUCCESS } from "../../ksam/mod.ts";
import {
  explain,
  keyOfNumber,
  MAX_RECORD_NUMBER,
  numberOfKey,
  type RecordPointer,
  type Records,
  type StoredRecord,
  StoreError,
} from "../../store/mod.ts";
import { MAX_AHEAD_BYTES, READS_BEFORE_AHEAD } from "../wire/limits.ts";
import { OpenMode, ReadOption, Relation } from "../wire/libcob.ts";
import {
  type Answer,
  type Outcome,
  OUTCOME_BYTES,
  ProtocolError,
  type Request,
  RequestFlag,
  Verb,
} from "../wire/protocol.ts";
import { keyOfRelative, type OpenFile } from "./open-file.ts";
import { Status } from "./status.ts";

/**
 * The standard's file position indicator. `at` is on a record that START has found, and `past` on
 * one that has been read. `none` follows a READ or START that found nothing.
 */
type Place = "opened" | "at" | "past" | "end" | "beginning" | "none";
type Direction = 1 | -1;

/** Says whether the program may have the record with this key, and locks it if need be. */
export type Admit = (key: Uint8Array) => boolean;

const MATCHES: Record<number, Match | undefined> = {
  [Relation.eq]: "ge",
  [Relation.ge]: "ge",
  [Relation.gt]: "gt",
  [Relation.le]: "le",
  [Relation.lt]: "lt",
};

/** READ and START on one open file. */
export class Reader {
  /** The primary key of the record that the last verb read, if that verb was a READ that succeeded. */
  current: Uint8Array | undefined;

  /** The key of reference, by its number among the program's keys. */
  #keyNumber = 0;
  #place: Place = "opened";
  #position: Uint8Array | undefined;
  #travelled: { records: Records; pointer: RecordPointer } | undefined;

  /** The records that were sent ahead with the last answer. */
  #aheadKeys: Uint8Array[] = [];
  #aheadPositions: Uint8Array[] = [];
  /** How many sequential READs have come in a row, and with which phrases. */
  #streak = 0;
  #streakOptions = 0;

  constructor(readonly open: OpenFile) {}

  /** Moves past the records that the program has had without asking. */
  catchUp({ verb, used, flags, options }: Request): void {
    const sent = this.#aheadKeys.length;
    if (used > sent) throw new ProtocolError(`it has read ${used} of ${sent} records sent ahead`);
    if (used > 0) {
      this.current = this.#aheadKeys[used - 1];
      this.#position = this.#aheadPositions[used - 1];
    }
    const goesOn = verb === Verb.readNext && options === this.#streakOptions &&
      !(flags & RequestFlag.paused);
    this.#streak = !goesOn ? 0 : used < sent ? used : this.#streak + used + 1;
    this.#streakOptions = options;
    this.dropAhead();
  }

  dropAhead(): void {
    if (this.#aheadKeys.length === 0) return;
    this.open.file.watchers.delete(this.#recall);
    this.#aheadKeys = [];
    this.#aheadPositions = [];
  }

  read(request: Request, admit: Admit): Answer {
    const { open } = this;
    const keyNumber = this.#keyNamedBy(request);
    const value = open.select.isRelative
      ? keyOfRelative(request.number)
      : keyNumber >= 0 && open.valueOf(keyNumber, request.payload);
    const pointer = value && this.#pointerBy(keyNumber);
    if (!pointer || pointer.seek(value) !== SUCCESS) return this.#fail(Status.notFound);
    const record = pointer.read();
    if (!admit(record.key)) return { status: Status.recordLocked };
    this.#keyNumber = keyNumber;
    this.#pass(pointer, record);
    const isShared = this.#hasDuplicates && pointer.next() && isSame(pointer.value(), value);
    return this.#outcomeOf(record, isShared, undefined);
  }

  readNext({ options }: Request, admit: Admit): Answer {
    const direction = options & ReadOption.previous ? -1 : 1;
    const exhausted = direction > 0 ? "end" : "beginning";
    if (this.#place === "none" || this.#place === exhausted) return { status: Status.noNextRecord };
    const pointer = this.#pointerBy(this.#keyNumber);
    if (!this.#moveOn(pointer, direction)) {
      this.#place = exhausted;
      return { status: Status.atEnd };
    }
    const record = pointer.read();
    if (!this.#fitsRelativeKey(record)) return this.#fail(Status.numberTooLarge);
    if (!admit(record.key)) return { status: Status.recordLocked };
    this.#pass(pointer, record);

    const wanted = this.#aheadWanted;
    const value = this.#hasDuplicates ? pointer.value() : undefined;
    const more = (wanted > 0 || value !== undefined) && step(pointer, direction);
    const answer: Answer = this.#inSequence(record, more && value && pointer.value(), value);
    if (more && wanted > 0) answer.ahead = this.#readAhead(pointer, direction, wanted);
    return answer;
  }

  start(request: Request): Answer {
    const { options: relation } = request;
    const isAtAnEnd = relation === Relation.first || relation === Relation.last;
    const keyNumber = isAtAnEnd ? 0 : this.#keyNamedBy(request);
    if (keyNumber < 0) return this.#fail(Status.notFound);
    const pointer = this.#pointerBy(keyNumber);
    const found = isAtAnEnd
      ? relation === Relation.first ? pointer.first() : pointer.last()
      : this.#seek(pointer, keyNumber, request);
    if (!found) return this.#fail(Status.notFound);
    this.#keyNumber = keyNumber;
    this.#place = "at";
    this.#position = pointer.position();
    return { status: Status.success };
  }

  /** Compares only as many bytes as the KEY phrase's item has, or as WITH LENGTH says. */
  #seek(pointer: RecordPointer, keyNumber: number, request: Request): boolean {
    const { options: relation, keySize, length = keySize, number, payload } = request;
    const match = MATCHES[relation];
    if (!match) return false;
    if (this.open.select.isRelative) {
      const key = keyOfNumber(Math.min(Math.max(number, 0), MAX_RECORD_NUMBER));
      const code = pointer.seek(key, match);
      return relation === Relation.eq ? code === SUCCESS : code !== BEYOND_END;
    }
    if (length < 1 || length > keySize) return false;
    const bound = this.open.valueOf(keyNumber, payload)
      .fill(match === "gt" || match === "le" ? 0xff : 0, length);
    if (pointer.seek(bound, match) === BEYOND_END) return false;
    return relation !== Relation.eq ||
      isSame(pointer.value().subarray(0, length), bound.subarray(0, length));
  }

  /** The key that a KEY phrase names, or that starts with the item that it names. It is -1 if none. */
  #keyNamedBy({ keyAt, keySize }: Request): number {
    const { isRelative, keys } = this.open.select;
    if (isRelative) return 0;
    if (keyAt < 0) return -1 - keyAt < keys.length ? -1 - keyAt : -1;
    let best = -1;
    let bestFit = 0;
    for (let i = 0; i < keys.length; i++) {
      const { segments, length } = keys[i]!;
      if (segments[0]!.offset !== keyAt) continue;
      const fit = segments.length > 1 ? 1 : length === keySize ? 4 : length > keySize ? 3 : 2;
      if (fit > bestFit) [best, bestFit] = [i, fit];
    }
    return best;
  }

  #pointerBy(keyNumber: number): RecordPointer {
    const records = this.open.recordsBy(keyNumber);
    if (this.#travelled?.records !== records) {
      this.#travelled = { records, pointer: records.pointer() };
    }
    return this.#travelled.pointer;
  }

  #moveOn(pointer: RecordPointer, direction: Direction): boolean {
    if (this.#place === "past") return pointer.pass(this.#position!, direction);
    if (this.#place === "opened" && direction < 0) return false;
    // The record that START found may have gone since, so it is approached from behind.
    if (this.#place === "at" && pointer.pass(this.#position!, -direction as Direction)) {
      return step(pointer, direction);
    }
    return direction > 0 ? pointer.first() : pointer.last();
  }

  #pass(pointer: RecordPointer, { key }: StoredRecord): void {
    this.#place = "past";
    this.#position = this.#keyNumber === 0 ? key : pointer.position();
    this.current = key;
  }

  #fail(status: number): Answer {
    this.#place = "none";
    return { status };
  }

  /** A READ that takes or heeds locks must ask each time. Any other gets more as its streak grows. */
  get #aheadWanted(): number {
    const { mode, isExclusive } = this.open;
    const mayReadAhead = mode === OpenMode.input || isExclusive;
    return mayReadAhead && this.#streak >= READS_BEFORE_AHEAD ? 2 * this.#streak : 0;
  }

  /** Reads on from the record that the pointer is on. Any change to the file recalls the result. */
  #readAhead(pointer: RecordPointer, direction: Direction, wanted: number): Outcome[] {
    const ahead: Outcome[] = [];
    const hasDuplicates = this.#hasDuplicates;
    try {
      for (let size = 0, more = true; more && ahead.length < wanted && size < MAX_AHEAD_BYTES;) {
        const record = pointer.read();
        if (!this.#fitsRelativeKey(record)) break;
        const position = this.#keyNumber === 0 ? record.key : pointer.position();
        const value = hasDuplicates ? pointer.value() : undefined;
        more = step(pointer, direction);
        ahead.push(this.#inSequence(record, more && value && pointer.value(), value));
        this.#aheadKeys.push(record.key);
        this.#aheadPositions.push(position);
        size += OUTCOME_BYTES + record.data.length;
      }
    } catch (cause) {
      // The program learns of damage if it reads that far.
      if (!(explain(cause) instanceof StoreError)) throw cause;
    }
    if (ahead.length > 0) this.open.file.watchers.add(this.#recall);
    return ahead;
  }

  readonly #recall = (): void => {
    this.open.file.watchers.delete(this.#recall);
    this.open.session.recall();
  };

  get #hasDuplicates(): boolean {
    return this.#keyNumber > 0 && this.open.select.keys[this.#keyNumber]!.duplicates;
  }

  #fitsRelativeKey({ key }: StoredRecord): boolean {
    const { isRelative, maxNumber } = this.open.select;
    return !isRelative || numberOfKey(key) <= maxNumber;
  }

  /** The outcome of a sequential READ. The two values are those of a key that allows duplicates. */
  #inSequence(record: StoredRecord, nextValue?: Uint8Array | false, value?: Uint8Array): Outcome {
    const number = this.open.select.isRelative ? numberOfKey(record.key) : undefined;
    return this.#outcomeOf(record, nextValue ? isSame(nextValue, value!) : false, number);
  }

  #outcomeOf({ data }: StoredRecord, duplicateFollows: boolean, number?: number): Outcome {
    const { binding, select } = this.open;
    const status = data.length < select.minLength
      ? Status.wrongLength
      : duplicateFollows
      ? Status.duplicateFollows
      : Status.success;
    return { status, record: binding.toProgram(data), number };
  }
}

function step(pointer: RecordPointer, direction: Direction): boolean {
  return direction > 0 ? pointer.next() : pointer.previous();
}

function isSame(one: Uint8Array, other: Uint8Array): boolean {
  return compareKeys(one, other) === 0;
}
