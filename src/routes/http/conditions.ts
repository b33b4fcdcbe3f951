/** If-Match and If-None-Match, for single records and for the operations of a transaction. */
import { DUPLICATE } from "../../ksam/mod.ts";
import {
  etagOf,
  type Precondition,
  quote,
  type StoredRecord,
  StoreError,
} from "../../store/mod.ts";

export interface Conditions {
  ifMatch?: string | null;
  ifNoneMatch?: string | null;
}

export function conditionsOf({ headers }: Request): Conditions {
  return { ifMatch: headers.get("if-match"), ifNoneMatch: headers.get("if-none-match") };
}

/** A tag may come without its quotes, as shells make them awkward. */
export function listsRecord(tags: string, record: StoredRecord, allowWeak = false): boolean {
  const own = etagOf(record).replaceAll('"', "");
  return tags.replaceAll('"', "").split(",").map((tag) => tag.trim())
    .some((tag) => tag === "*" || tag === own || (allowWeak && tag === `W/${own}`));
}

/** With `absenceCode`, If-Match also fails on an absent record, with the thesis's code for it. */
export function precondition(
  { ifMatch, ifNoneMatch }: Conditions,
  absenceCode?: () => number,
): Precondition {
  return (current) => {
    if (typeof ifMatch === "string") {
      if (!current && absenceCode) {
        throw failed("If-Match needs the record to exist, and it does not.", absenceCode());
      }
      if (current && !listsRecord(ifMatch, current)) {
        const own = etagOf(current);
        throw failed(
          `If-Match gave ${quote(ifMatch)}, but the record's ETag is ${own}. Read it again.`,
        );
      }
    }
    if (ifNoneMatch && current && listsRecord(ifNoneMatch, current, true)) {
      throw failed("If-None-Match rules out the record that exists.", DUPLICATE);
    }
  };
}

function failed(message: string, ksamCode?: number): StoreError {
  return new StoreError("precondition-failed", message, { ksamCode });
}
