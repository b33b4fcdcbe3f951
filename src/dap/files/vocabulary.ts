/** Translates between a definition's words, and DAP's bit maps and organizations. */
import type { Definition, RIGHTS } from "../../store/mod.ts";
import { bit, bits, has } from "../wire/codes.ts";

export type Attributes = NonNullable<Definition["attributes"]>;
export type Organization = NonNullable<Attributes["organization"]>;
export type Right = typeof RIGHTS[number];

export function wordsOf<Word>(all: readonly Word[], map: bigint): Word[] {
  return all.filter((_, index) => has(map, bit(index)));
}

export function mapOf<Word>(all: readonly Word[], words: Word[]): bigint {
  return bits(...words.map((word) => all.indexOf(word)));
}

export function organizationOf({ key, attributes }: Definition): Organization {
  if (key !== "sequence") return "indexed";
  // Only as blocks can a file of record numbers hold another system's indexed file.
  const { organization = "sequential", blockMode } = attributes ?? {};
  return organization === "indexed" && !blockMode ? "sequential" : organization;
}

export function holdsBlocks({ key, attributes }: Definition): boolean {
  return key === "sequence" && attributes?.blockMode === true;
}

/** A name from a message, as attributes can keep it. */
export function printable(text = ""): string | undefined {
  return text.replaceAll(/[^ -~]/g, "").trimEnd() || undefined;
}
