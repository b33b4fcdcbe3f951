/** One file that a run writes, with the rows of every step that goes into it. */
import { Buffer } from "node:buffer";
import {
  type Definition,
  explain,
  type ImportSource,
  type KeyedFile,
  type NewFile,
  type NewRecord,
  RecordView,
  type RunOutput,
  type Snapshot,
  type StoredRecord,
  StoreError,
} from "../../store/mod.ts";
import type { Into } from "../base/job.ts";
import { batchesIn, type Output } from "../process/transfer.ts";
import { RowWriter } from "./row-writer.ts";
import type { RunStep } from "./run.ts";

/** The rows of one step. The store counts all of a file's rows in one sequence of places. */
interface Part {
  step: RunStep;
  writer: RowWriter;
  rows: Output;
  firstPlace: number;
}

/** A failure that is one step's. */
export class StepError extends StoreError {
  constructor(readonly step: string, { code, message, facts }: StoreError) {
    super(code, `Step ${step}: ${message}`, facts);
  }

  /** Any other error is a bug, and is left as it is. */
  static of(step: string, cause: unknown): unknown {
    const error = explain(cause);
    const isNew = error instanceof StoreError && !(error instanceof StepError);
    return isNew ? new StepError(step, error) : error;
  }
}

export class Target implements RunOutput {
  rowCount = 0;
  readonly #parts: Part[] = [];

  /** `origin` is the file as the run has read it, or as the run creates it. */
  constructor(
    readonly name: string,
    readonly mode: RunOutput["mode"],
    readonly origin: { snapshot: Snapshot } | { creates: NewFile },
    /** Is called with the number of rows that have been taken since its last call. It may throw. */
    readonly onRows: (count: number) => void,
  ) {}

  get creates(): NewFile | undefined {
    return "creates" in this.origin ? this.origin.creates : undefined;
  }

  get #snapshot(): Snapshot | undefined {
    return "snapshot" in this.origin ? this.origin.snapshot : undefined;
  }

  get #definition(): Definition {
    return (this.creates ?? this.#snapshot!).definition;
  }

  get warnings(): string[] {
    return this.#parts.flatMap(({ step, writer }) =>
      [...writer.blanked].map(([field, count]) =>
        `${field} is null in ${count} of the rows of step ${step.name}, and so holds no number in ` +
        `those records of ${this.name}. If it should, use coalesce.`
      )
    );
  }

  /** Checks a step's columns, and then takes its rows. */
  async add(
    step: RunStep,
    mode: Into["mode"],
    columns: string[],
    takeRows: () => Promise<Output>,
  ): Promise<void> {
    const writer = new RowWriter(this.#definition, mode, columns);
    this.#parts.push({ step, writer, rows: await takeRows(), firstPlace: this.rowCount + 1 });
    this.rowCount += step.rowCount!;
  }

  sourceFor(file: KeyedFile | undefined): ImportSource {
    const snapshot = this.#snapshot;
    const hasChanged = !!file && file.version !== snapshot!.version;
    if (hasChanged) {
      const isSame = file.id === snapshot!.fileId &&
        JSON.stringify(file.definition) === JSON.stringify(snapshot!.definition);
      if (!isSame || this.mode === "replace") throw conflict(`File ${this.name}`);
    }
    return {
      unit: "Row",
      batches: (_, find) => this.#batches(this.mode === "replace" ? undefined : find, hasChanged),
      deletes: (place) =>
        this.#parts.findLast(({ firstPlace }) => firstPlace <= place)!.writer.mode === "delete",
    };
  }

  blame(error: unknown): unknown {
    const [first, ...others] = this.#parts;
    if (others.length === 0 || error instanceof StepError || !(error instanceof StoreError)) {
      return StepError.of(first!.step.name, error);
    }
    const starts = this.#parts.map(({ step, firstPlace }) => `${step.name} from ${firstPlace}`);
    const message = `${error.message} The rows into ${this.name} count on: ${starts.join(", ")}.`;
    return new StoreError(error.code, message, error.facts);
  }

  close(): void {
    for (const { rows } of this.#parts) rows.file.close();
  }

  async *#batches(
    find: ((key: Uint8Array) => StoredRecord | undefined) | undefined,
    hasChanged: boolean,
  ): AsyncGenerator<(NewRecord & { place: number })[]> {
    for (const { step, writer, rows, firstPlace } of this.#parts) {
      const written = step.written = { file: this.name, inserted: 0, rewritten: 0, deleted: 0 };
      const recordOf = (row: unknown[]): NewRecord => {
        // The writer looks the record up first, and a second search would find the same.
        let found: StoredRecord | undefined;
        const remembering = find && ((key: Uint8Array) => found = find(key));
        const record = writer.recordOf(row, writer.mode === "upsert" ? remembering : undefined);
        const { key } = record;
        const stored = key && (found ?? find?.(key));
        if (key && hasChanged) this.#requireUnchanged(key, stored);
        if (writer.mode === "delete" ? !stored : writer.mode === "insert" && stored) {
          throw this.#wrongKey(key!, stored);
        }
        written[writer.mode === "delete" ? "deleted" : stored ? "rewritten" : "inserted"]++;
        return writer.mode === "delete" ? stored! : record;
      };
      let place = firstPlace;
      for await (const batch of batchesIn(rows)) {
        yield batch.map((row) => {
          try {
            const { key, data } = recordOf(row);
            return { key, data, place: place++ };
          } catch (cause) {
            const error = explain(cause, this.name);
            if (!(error instanceof StoreError)) throw error;
            const message = `Row ${place - firstPlace + 1}: ${error.message}`;
            throw new StepError(step.name, new StoreError(error.code, message));
          }
        });
        this.onRows(batch.length);
      }
    }
  }

  #requireUnchanged(key: Uint8Array, stored: StoredRecord | undefined): void {
    const [then, now] = [this.#snapshot!.records().get(key)?.data, stored?.data];
    if (then && now ? Buffer.compare(then, now) === 0 : then === now) return;
    throw conflict(`The record ${this.#nameOf(key)} of ${this.name}`);
  }

  #wrongKey(key: Uint8Array, stored: StoredRecord | undefined): StoreError {
    const which = `record with the key ${this.#nameOf(key)}`;
    return stored
      ? new StoreError("duplicate-key", `${this.name} has a ${which}. An upsert would rewrite it.`)
      : new StoreError("record-not-found", `${this.name} has no ${which} to delete.`);
  }

  #nameOf(key: Uint8Array): string {
    return new RecordView(this.#definition).nameKey(key);
  }
}

function conflict(subject: string): StoreError {
  return new StoreError(
    "run-conflict",
    `${subject} has changed since the run began. No file was written. Run the job again.`,
  );
}
