/** The words of a definition's `attributes`, in the order of the values and bits they stand for. */
import type { Definition } from "../store/mod.ts";
import { bit, bits, has } from "./codes.ts";

export type Attributes = NonNullable<Definition["attributes"]>;

/** RFM. The last two come from version 7. */
export const RECORD_FORMATS = [
  "undefined",
  "fixed",
  "variable",
  "variable-with-control",
  "stream",
  "stream-lf",
  "stream-cr",
] as const;

/** RAT. */
export const RECORD_ATTRIBUTES = [
  "fortran",
  "carriage-return",
  "print",
  "no-span",
  "embedded",
  "cobol",
  "line-sequenced",
  "macy11",
] as const;

/** PROTSYS and its fellows. */
export const RIGHTS = [
  "read",
  "write",
  "execute",
  "delete",
  "append",
  "list",
  "update",
  "protect",
  "extend",
] as const;

export function wordsOf<Word>(all: readonly Word[], map: bigint): Word[] {
  return all.filter((_, index) => has(map, bit(index)));
}

export function mapOf<Word>(all: readonly Word[], words: Word[]): bigint {
  return bits(...words.map((word) => all.indexOf(word)));
}

export function organizationOf(
  { key, attributes }: Definition,
): NonNullable<Attributes["organization"]> {
  if (key !== "sequence") return "indexed";
  // Only as blocks can a file of record numbers hold another system's indexed file.
  const { organization = "sequential", blockMode } = attributes ?? {};
  return organization === "indexed" && !blockMode ? "sequential" : organization;
}

export function holdsBlocks({ key, attributes }: Definition): boolean {
  return key === "sequence" && attributes?.blockMode === true;
}
