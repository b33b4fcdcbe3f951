/** Checks a whole image: its structure, and its records against a definition. */
import {
  type Block,
  compareKeys,
  DamagedBlockError,
  dataAt,
  type ImageSource,
  keyAt,
  MAX_DATA_LENGTH,
  walkImage,
} from "../../ksam/mod.ts";
import { copyBytes, joinBytes } from "../../layout/mod.ts";
import { type Definition, hasLongRecords } from "../schema/definition.ts";
import { StoreError } from "../base/errors.ts";
import { MAX_PROBLEMS } from "../base/limits.ts";
import { coderOf } from "../schema/compression.ts";
import { type Counts, countSizes } from "./counts.ts";
import { trailerKey } from "./long-records.ts";
import type { Pacer } from "../base/pacer.ts";
import { completeRecord, type StoredRecord } from "../schema/record.ts";

export interface ImageProblem {
  block?: number;
  detail: string;
}

export interface ImageReport extends Counts {
  problems: ImageProblem[];
  /** The first record that looks like a trailer in a file that is to have none. */
  suspectedTrailer?: { block: number; maxKeyLength: number };
}

/** `visit` is given each whole record that suits the definition, decompressed if need be. */
export async function checkImage(
  image: ImageSource,
  definition: Definition,
  pacer: Pacer,
  visit?: (record: StoredRecord) => void,
): Promise<ImageReport> {
  const check = new RecordCheck(definition, visit);
  for (const step of walkImage(image)) {
    if (step instanceof DamagedBlockError) check.skipDamage(step);
    else if (step.kind === "data") check.readBlock(step.block);
    if (check.problems.length >= MAX_PROBLEMS && !visit) break;
    if (pacer.due) await pacer.pause();
  }
  check.endRecord();
  return check;
}

/** Joins bases and trailers as they come by, and holds each whole record to the definition. */
class RecordCheck implements ImageReport {
  readonly problems: ImageProblem[] = [];
  recordCount = 0;
  plainBytes: number | undefined;
  storedBytes: number | undefined;
  suspectedTrailer: ImageReport["suspectedTrailer"];
  #record: { block: number; key: Uint8Array; parts: Uint8Array[] } | undefined;
  /** Trailers straight after damage have lost their base to it, and are no problem of their own. */
  #afterDamage = false;

  constructor(readonly definition: Definition, readonly visit?: (record: StoredRecord) => void) {}

  skipDamage({ block, reason }: DamagedBlockError): void {
    this.#report(block, reason);
    this.#record = undefined;
    this.#afterDamage = true;
  }

  readBlock(block: Block): void {
    const { number, bytes } = block;
    const { definition } = this;
    for (const at of block.starts()) {
      const key = copyBytes(keyAt(bytes, at));
      const data = copyBytes(dataAt(bytes, at));
      const continues = this.#continuesRecord(key, data);
      if (!hasLongRecords(definition) || key.length !== definition.maxKeyLength + 1) {
        if (continues) this.suspectedTrailer ??= { block: number, maxKeyLength: key.length - 1 };
        this.endRecord();
        this.#record = { block: number, key, parts: [data] };
        this.#afterDamage = false;
      } else if (continues) {
        this.#record!.parts.push(data);
      } else if (!this.#afterDamage) {
        this.#report(
          number,
          `the key at byte ${at} has a trailer's length, but continues no record`,
        );
      }
    }
  }

  endRecord(): void {
    if (!this.#record) return;
    const { block, key, parts } = this.#record;
    this.#record = undefined;
    this.recordCount++;
    const stored = parts.length === 1 ? parts[0]! : joinBytes(parts);
    const coder = coderOf(this.definition);
    if (coder && !coder.accepts(key, stored)) {
      return this.#report(block, "a record was not coded under the file's compression model");
    }
    const data = coder ? coder.decode(key, stored) : stored;
    if (coder) countSizes(this, this.definition, key, data, stored, 1);
    try {
      const expected = completeRecord(this.definition, { key, data }, () => 0).key;
      if (expected.length !== key.length) {
        this.#report(
          block,
          `a key has ${key.length} bytes, not the ${expected.length} of its record`,
        );
      } else this.visit?.({ key, data });
    } catch (error) {
      if (!(error instanceof StoreError)) throw error;
      this.#report(
        block,
        `a record breaks the file's definition. ${error.message.replace(/\.$/, "")}`,
      );
    }
  }

  #continuesRecord(key: Uint8Array, data: Uint8Array): boolean {
    const record = this.#record;
    return record?.parts.at(-1)?.length === MAX_DATA_LENGTH && data.length > 0 &&
      key.length > record.key.length &&
      compareKeys(key, trailerKey(record.key, key.length - 1, record.parts.length)) === 0;
  }

  #report(block: number, reason: string): void {
    if (this.problems.length < MAX_PROBLEMS) {
      this.problems.push({ block, detail: `block ${block}: ${reason}` });
    }
  }
}
