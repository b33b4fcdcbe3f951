/** Finding which key of one file is which key of another, across code pages and layouts. */
import { codePage } from "../../layout/mod.ts";
import { explainOrThrow, StoreError } from "../base/errors.ts";
import type { Definition } from "../schema/definition.ts";
import { keyCodecOf, keySpanOf, layoutOf } from "../schema/layouts.ts";
import { RecordView } from "../schema/record-view.ts";
import { pairPaths } from "./pairing.ts";

/** Gives the key that a record of the other file would have here, unless it could have none. */
export type KeyMatch = (key: Uint8Array) => Uint8Array | undefined;

/** Returns undefined if the same key is the same bytes in both, which then have the same order. */
export function keyMatchOf(here: Definition, there: Definition): KeyMatch | undefined {
  const [own, other] = [keyCodecOf(here), keyCodecOf(there)];
  const order = own?.paths && other?.paths && orderOfParts(here, there, own.paths, other.paths);
  const inOrder = !order || order.every((part, i) => part === i);
  if (inOrder && haveKeysAlike(here, there)) return undefined;
  if (order) {
    return (key) => {
      const values = other!.toValues(key);
      return values && own!.fromValues(order.map((part) => values[part]!));
    };
  }
  const [ownView, otherView] = [new RecordView(here), new RecordView(there)];
  const page = codePage(there.codePage);
  // A key inside a record that has no copybook is not padded from its text, so it needs its blanks.
  const keepsBlanks = !own && keySpanOf(here) && there.key !== "sequence";
  return (key) => {
    const text = (keepsBlanks ? undefined : otherView.keyText(key)) ?? page.decode(key);
    try {
      const match = text === undefined ? undefined : ownView.parseKey(text);
      return match && match.length <= here.maxKeyLength ? match : undefined;
    } catch (cause) {
      explainOrThrow(cause);
      return undefined;
    }
  };
}

function haveKeysAlike(here: Definition, there: Definition): boolean {
  if (here.key === "sequence" || there.key === "sequence") return here.key === there.key;
  if (here.codePage !== there.codePage) return false;
  const [own, other] = [here, there].map(traitsOfKey);
  if (own && other) return own === other;
  const lengths = [here, there].map((definition) => keySpanOf(definition)?.length);
  return !own && !other || lengths[0] === lengths[1];
}

/** All that decides the bytes of a key which is made of fields. */
function traitsOfKey(definition: Definition): string | undefined {
  const key = keyCodecOf(definition);
  if (!key) return undefined;
  const { fields, settings } = layoutOf(definition)!;
  const parts = fields.filter(({ type, offset, length }) =>
    type !== "group" && offset < key.offset + key.length && offset + length > key.offset
  ).map(({ type, offset, length, picture }) => [type, offset - key.offset, length, picture]);
  return JSON.stringify([key.length, parts, settings]);
}

/**
 * For each field of this key, its place in the other. Fields that differ in name are taken in their
 * order, unless one of them is in the other layout too, where it is then no part of the key.
 */
function orderOfParts(
  here: Definition,
  there: Definition,
  own: string[],
  other: string[],
): number[] | undefined {
  const [from, to] = [here, there].map((each) => layoutOf(each)!.leaves.map(({ path }) => path));
  const pairs = pairPaths(from!, to!);
  const places = own.map((path) => pairs.has(path) ? other.indexOf(pairs.get(path)!) : undefined);
  const paired = new Set(pairs.values());
  if (places.includes(-1) || other.some((path, i) => paired.has(path) && !places.includes(i))) {
    throw new StoreError(
      "invalid-query",
      `Records are matched by key, but ${here.name} has the key ${own.join(", ")} and ` +
        `${there.name} has ${other.join(", ")}.`,
    );
  }
  if (own.length !== other.length) return undefined;
  const rest = [...other.keys()].filter((i) => !places.includes(i));
  return places.map((place) => place ?? rest.shift()!);
}
