/** Field-wise compression of records. docs/compression.md specifies the model and the coding. */
export { Coder, MAX_GROWTH } from "./coder.ts";
export { CompressionError } from "./errors.ts";
export { MAX_MODEL_BYTES, type Model, modelSchema } from "./model.ts";
export { Trainer } from "./training/trainer.ts";
