/** A definition's compression: its coder, and the training of its model. */
import { Coder, type Model, Trainer } from "../../compression/mod.ts";
import type { Pacer } from "../base/pacer.ts";
import type { Definition } from "./definition.ts";
import { keySpanOf, layoutOf } from "./layouts.ts";
import type { StoredRecord } from "./record.ts";

const coders = new WeakMap<Model, Coder>();

/** A file has no coder until it has a model, and until then stores its records as they are. */
export function coderOf({ compressionModel: model }: Definition): Coder | undefined {
  if (model && !coders.has(model)) coders.set(model, new Coder(model));
  return model && coders.get(model);
}

/** Trains a model on the records of a file that asks for compression. */
export class Training {
  readonly #trainer: Trainer;
  #count = 0;

  constructor(readonly definition: Definition) {
    this.#trainer = new Trainer(layoutOf(definition)!, keySpanOf(definition));
  }

  add(data: Uint8Array): void {
    this.#trainer.add(data);
    this.#count++;
  }

  async addAll(records: Iterable<StoredRecord>, pacer: Pacer): Promise<void> {
    for (const { data } of records) {
      this.add(data);
      if (this.#count % 64 === 0 && pacer.due) await pacer.pause();
    }
  }

  /** The definition with its new model. With no records it gets none, and waits for an import. */
  async finish(pacer: Pacer): Promise<Definition> {
    const { compressionModel: _, ...untrained } = this.definition;
    if (this.#count === 0) return untrained;
    for (const steps = this.#trainer.steps();;) {
      const { done, value } = steps.next();
      if (done) return { ...untrained, compressionModel: value };
      if (pacer.due) await pacer.pause();
    }
  }
}
