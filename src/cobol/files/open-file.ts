import { compareKeys } from "../../ksam/mod.ts";
import {
  type Actor,
  type KeyedFile,
  keyOfNumber,
  type Lease,
  type Records,
  type Store,
} from "../../store/mod.ts";
import { MAX_RELATIVE_KEY, type Select } from "../wire/select.ts";
import { Binding, type BoundKey, valueIn } from "./binding.ts";
import type { Changes } from "./changes.ts";
import { Refusal, Status } from "./status.ts";

/** What the files of one program share. */
export interface Session {
  store: Store;
  changes: Changes;
  /** Its `signal` fires when the program has gone. */
  actor: Actor;
  /** Takes back all that the program has been sent ahead or promised. */
  recall(): void;
}

/** A file as one OPEN has it. Each has a lease of its own, so that two in one program exclude each other. */
export class OpenFile {
  #binding: Binding;

  constructor(
    readonly session: Session,
    readonly actor: Actor,
    readonly lease: Lease<Actor>,
    readonly file: KeyedFile,
    readonly select: Select,
    readonly mode: number,
    /** Nobody else can write to the file while it is open. */
    readonly isExclusive: boolean,
  ) {
    this.#binding = new Binding(select, file.definition);
  }

  get binding(): Binding {
    return this.#binding;
  }

  /** Throws if the file has been taken from the program, or no longer fits its SELECT. */
  check(): void {
    const { file, lease, select } = this;
    lease.signal.throwIfAborted();
    if (this.session.store.file(this.actor, file.name) !== file) {
      throw new Refusal(Status.permanentError, `File ${file.name} was deleted while it was open.`);
    }
    if (file.definition === this.#binding.definition) return;
    try {
      this.#binding = new Binding(select, file.definition);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      throw new Refusal(Status.permanentError, `The file was redefined. ${error.message}`);
    }
  }

  /** The records in the order of one of the program's keys. Number 0 is also that of record numbers. */
  recordsBy(keyNumber: number): Records {
    return this.file.content.recordsBy(this.#binding.keys[keyNumber]?.by);
  }

  /** The value, as the file has it, that a record area gives one of the keys. */
  valueOf(keyNumber: number, area: Uint8Array): Uint8Array {
    const binding = this.#binding;
    const key: BoundKey = binding.keys[keyNumber]!;
    const stored = binding.toFile(area);
    const value = valueIn(key, stored);
    const unsigned = binding.conversion?.withoutPlusSigns(stored);
    if (!unsigned) return value;
    const other = valueIn(key, unsigned);
    const records = this.recordsBy(keyNumber);
    return compareKeys(other, value) !== 0 && !records.get(value) && records.get(other)
      ? other
      : value;
  }
}

/** The key of a record number, if a RELATIVE KEY can name such a record. */
export function keyOfRelative(number: number): Uint8Array | undefined {
  return number >= 1 && number <= MAX_RELATIVE_KEY ? keyOfNumber(number) : undefined;
}
