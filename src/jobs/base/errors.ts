import { MIB, StoreError } from "../../store/mod.ts";

export function invalidSql(message: string): StoreError {
  return new StoreError("invalid-query", message);
}

export function overLimit(resource: "memory" | "disk", limitBytes: number): StoreError {
  return new StoreError(
    "query-too-large",
    `The SQL needs more ${resource} than its limit of ${Math.round(limitBytes / MIB)} MiB. ` +
      `Make it smaller, or start the server with a larger --sql-${resource}-mib.`,
  );
}

/** Lists names for a message, and cuts a long list short. */
export function listed(names: string[]): string {
  return names.slice(0, 40).join(", ") + (names.length > 40 ? ", ..." : "");
}
