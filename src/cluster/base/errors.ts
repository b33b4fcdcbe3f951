import { RequestError } from "../../routes/mod.ts";
import { StoreError } from "../../store/mod.ts";

/** A fault that only the operator can mend. It ends the server. */
export function unusable(message: string): StoreError {
  return new StoreError("unusable-directory", message);
}

export function isUnusable(error: unknown): boolean {
  return error instanceof StoreError && error.code === "unusable-directory";
}

/** The refusal of a request that has not been begun, and so can be sent again to any node. */
export function unavailable(reason: string): RequestError {
  return new RequestError(
    "cluster-unavailable",
    `${reason} Nothing was done. Try again shortly, here or at another node.`,
  );
}

/** The failure of a request that was under way when its leader was lost. */
export function outcomeUnknown(reason: string): StoreError {
  return new StoreError(
    "store-stopped",
    `${reason} The request may or may not have been carried out. Send it again with the same ` +
      "Idempotency-Key, or read what it was to change.",
  );
}

export function messageOf(error: unknown): string {
  return (error as Error)?.message || String((error as { code?: string })?.code ?? error);
}
