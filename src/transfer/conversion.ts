/** One format into another with no store. The records keep their order, and none is held. */
import {
  atPlace,
  completeRecord,
  type Definition,
  explain,
  type NewRecord,
  numberOfKey,
  type StoredRecord,
} from "../store/mod.ts";
import { invalid, type Packer, type TransferOptions, type Writer } from "./base/format.ts";
import { gzipped } from "./base/gzip.ts";
import { type FormatName, writingFormat, type WritingFormatName } from "./formats.ts";
import { type Findings, type Input, openInput } from "./input.ts";
import { outputOf } from "./output.ts";

export type FormatChoice = TransferOptions & { format: FormatName };
export type OutputChoice = TransferOptions & { format: WritingFormatName };

/** Runs a step of the writer's, so that the caller can tell its refusals from the reader's. */
type Writing = <Result>(step: () => Result) => Result;
type Save = (output: ReadableStream<Uint8Array>) => Promise<void>;

export class Conversion {
  /** How many records the latest reading of the input has found. */
  count = 0;
  readonly #writer: Writer | Packer;
  #input: Input | undefined;
  #isOutgrown = false;

  /** `open` gives the input's bytes from their start. It may be called twice. */
  constructor(
    readonly definition: Definition,
    readonly open: () => AsyncIterable<Uint8Array>,
    readonly from: FormatChoice,
    readonly to: OutputChoice,
    readonly writing: Writing,
  ) {
    this.#writer = writing(() => writingFormat(to.format, to).writer(definition, to));
  }

  /**
   * Hands the output to `save`. If that `discardsBroken`, as one that writes a draft does, the input
   * is usually read only once: should a record need more columns, the stream breaks and starts anew.
   */
  async run(save: Save, discardsBroken: boolean): Promise<void> {
    const writer = this.#writer;
    if (discardsBroken && writer.hasOutgrownHead) {
      try {
        return await save(this.#output());
      } catch (error) {
        if (!this.#isOutgrown) throw error;
      }
    } else if (writer.survey) {
      for await (const batch of this.#batches()) {
        for (const record of batch) {
          this.writing(() => atPlace("Record", this.count, () => writer.survey!(record)));
        }
      }
    }
    await save(this.#output());
  }

  /** What looks wrong with the input. It is complete once the output has been read to its end. */
  findings(): Findings {
    return this.#input!.findings();
  }

  #output(): ReadableStream<Uint8Array> {
    const stream = ReadableStream.from(this.#chunks());
    return this.to.gzip ? gzipped(stream) : stream;
  }

  async *#chunks(): AsyncGenerator<Uint8Array> {
    const writer = this.#writer;
    yield* outputOf(writer, this.#batches());
    this.#isOutgrown = writer.hasOutgrownHead?.() ?? false;
    if (this.#isOutgrown) throw invalid("The input changed between its two readings.");
  }

  async *#batches(): AsyncGenerator<Iterable<StoredRecord>> {
    const { definition } = this;
    const input = this.#input = openInput(this.from.format, this.open(), this.from);
    let highest = 0;
    const highestNumber = (): number => highest;
    const complete = (record: NewRecord & { place: number }): StoredRecord => {
      const whole = atPlace(
        input.unit,
        record.place,
        () => completeRecord(definition, record, highestNumber),
      );
      if (definition.key === "sequence") highest = Math.max(highest, numberOfKey(whole.key));
      this.count++;
      return whole;
    };
    this.count = 0;
    try {
      for await (const batch of input.batches(definition)) yield Iterator.from(batch).map(complete);
    } catch (error) {
      throw explain(error, definition.name);
    }
  }
}
