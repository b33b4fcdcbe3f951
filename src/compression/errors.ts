/** A model that is inconsistent, or stored bytes that were not coded under the model at hand. */
export class CompressionError extends Error {
  override readonly name = "CompressionError";

  constructor(readonly code: "invalid-model" | "miscoded", message: string) {
    super(message);
  }
}

export function miscoded(cause: string): CompressionError {
  return new CompressionError(
    "miscoded",
    `The record is damaged, or was not coded under this compression model: ${cause}.`,
  );
}
