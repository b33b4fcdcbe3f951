/**
 * The console may import nothing of the server, so it declares the parts of replies that it reads.
 * This file fails the type check if a reply of openapi.yaml no longer fits such a declaration.
 */
import type { components } from "../client/generated/openapi.ts";
import type * as Read from "../src/console/types.ts";

type Sent = components["schemas"];
/** The schema lets these two be left out, but a reply always has them. */
type Definition = Sent["Definition"] & Required<Pick<Sent["Definition"], "blockSize" | "codePage">>;
/** A property that the server never sends would fit too, if it is optional, so the names are checked. */
type Fits<Reply extends Part & Record<Exclude<keyof Part, keyof Reply>, never>, Part> = Reply;

export type Checks = [
  Fits<Sent["User"], Read.User>,
  Fits<Definition, Read.Definition>,
  Fits<Sent["AlternateKey"], Read.AlternateKey>,
  Fits<Sent["File"] & { definition: Definition }, Read.FileInfo>,
  Fits<Sent["Layout"], Read.Layout>,
  Fits<Sent["Layout"]["fields"][number], Read.FieldInfo>,
  Fits<Omit<Sent["Record"], "fields">, Omit<Read.KeyedRecord, "fields">>,
  Fits<Omit<Sent["AuditEntry"], "before" | "after">, Omit<Read.AuditEntry, "before" | "after">>,
];
