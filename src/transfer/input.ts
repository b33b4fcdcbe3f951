/** The one way in: an input's records for an import, a preview or a conversion, and what looks wrong. */
import {
  atPlace,
  completeRecord,
  type Definition,
  type FindStored,
  type ImportSource,
  type PlacedRecord,
  StoreError,
} from "../store/mod.ts";
import { invalid, type TransferOptions } from "./base/format.ts";
import { gunzipped } from "./base/gzip.ts";
import { sampled } from "./base/sample.ts";
import type { Warning } from "./base/warning.ts";
import { ZeroCheck } from "./checks/keys.ts";
import { plainMistake } from "./checks/look-alikes.ts";
import { remedyFor } from "./checks/remedy.ts";
import { Tally } from "./checks/tally.ts";
import { hasRoom, type Reading } from "./checks/trial.ts";
import { formatFor, type FormatName } from "./formats.ts";

export interface Findings {
  /** How many of the records that were read have an invalid field. */
  invalid: number;
  warnings: Warning[];
}

export function openInput(
  format: FormatName,
  chunks: AsyncIterable<Uint8Array>,
  options: TransferOptions,
): Input {
  return new Input(format, chunks, options);
}

/** An input in some format, which is watched for signs of a misreading. It can be read only once. */
export class Input implements ImportSource {
  readonly unit: ImportSource["unit"];
  readonly #source: ImportSource;
  readonly #warnings = new Map<string, Warning>();
  /** The unpacked bytes, once their start has been looked at. */
  #chunks: AsyncIterable<Uint8Array> | undefined;
  #tally: Tally | undefined;
  #zeros: ZeroCheck | undefined;
  #foundGzip = false;
  /** A failure of the bytes' own source, which no other way of reading them would mend. */
  #sourceFailure: unknown;

  constructor(
    readonly format: FormatName,
    readonly sent: AsyncIterable<Uint8Array>,
    readonly options: TransferOptions,
  ) {
    this.#source = formatFor(format, options).read(this.#counted(), options, (warning) => {
      if (!this.#warnings.has(warning.code)) this.#warnings.set(warning.code, warning);
    });
    this.unit = this.#source.unit;
  }

  /** The first records that were read, and the start of the input's bytes. */
  get reading(): Reading | undefined {
    return this.#tally?.reading;
  }

  async *batches(
    definition: Definition,
    find?: FindStored,
  ): AsyncGenerator<Iterable<PlacedRecord>> {
    const { format, options } = this;
    const unpacked = gunzipped(this.sent, options, () => this.#foundGzip = true);
    const { sample, chunks, close } = await sampled(unpacked);
    const reading: Reading = { format, options, definition, sample, records: [] };
    this.#chunks = chunks;
    this.#tally = new Tally(reading, this.unit);
    this.#zeros = find && new ZeroCheck(definition, (key) => find(key) !== undefined);
    try {
      const mistake = !options.force && plainMistake(reading);
      if (mistake) throw invalid(`${mistake} If the input is right as it is, add force=true.`);
      try {
        for await (const batch of this.#source.batches(definition, find)) yield this.#watch(batch);
      } catch (error) {
        throw this.#advised(error);
      }
    } catch (error) {
      throw this.#keepingGzip(error);
    } finally {
      await close();
    }
  }

  /** What the records that have been read so far show. */
  findings(): Findings {
    const warnings = [...this.#tally?.warnings() ?? [], ...this.#warnings.values()];
    if (this.#zeros?.warning) warnings.push(this.#zeros.warning);
    return { invalid: this.#tally?.invalid ?? 0, warnings };
  }

  /** Adds the likely cause to the store's refusal of a key, which a misread often leads to. */
  explain(error: unknown): unknown {
    if (!(error instanceof StoreError) || error.code !== "duplicate-key") return error;
    const [cause] = this.#tally?.warnings() ?? [];
    return cause ? withAdvice(error, cause.detail) : error;
  }

  async *#counted(): AsyncGenerator<Uint8Array> {
    let totalBytes = 0;
    try {
      for await (const chunk of this.#chunks!) {
        totalBytes += chunk.length;
        yield chunk;
      }
    } catch (error) {
      throw this.#sourceFailure = error;
    }
    this.reading!.totalBytes = totalBytes;
  }

  *#watch(batch: Iterable<PlacedRecord>): Generator<PlacedRecord> {
    const tally = this.#tally!;
    const { definition } = tally.reading;
    for (const record of batch) {
      const { data, place } = record;
      if (!hasRoom(definition, data.length)) {
        try {
          atPlace(this.unit, place, () => completeRecord(definition, record, () => 0));
        } catch (error) {
          throw this.#advised(error, data.length);
        }
      }
      tally.add(data, place);
      this.#zeros?.check(record, this.unit, place);
      yield record;
    }
  }

  #advised(error: unknown, refusedLength?: number): unknown {
    const isOfInput = error instanceof StoreError && error.code === "invalid-import" &&
      error !== this.#sourceFailure && this.reading!.definition.key;
    const advice = isOfInput && remedyFor(this.reading!, refusedLength);
    return advice ? withAdvice(error, advice) : error;
  }

  /** `force` alone would take a gzip file's bytes raw, so advice that names it must name `gzip` too. */
  #keepingGzip(error: unknown): unknown {
    if (!this.#foundGzip || !(error instanceof StoreError) || error === this.#sourceFailure) {
      return error;
    }
    const message = error.message.replace("force=true", "gzip=true and force=true");
    return new StoreError(error.code, message, error.facts);
  }
}

function withAdvice({ code, message, facts }: StoreError, advice: string): StoreError {
  return new StoreError(code, `${message} ${advice}`, facts);
}
