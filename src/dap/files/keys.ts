/**
 * Key Definition messages, to a definition and back. Key of reference 0 is the primary key, and the
 * secondary keys from 1 on are the store's alternate keys in their order.
 */
import { MAX_DATA_LENGTH, MAX_KEY_LENGTH } from "../../ksam/mod.ts";
import {
  type AlternateKey,
  alternateKeysOf,
  type Definition,
  keySpanOf,
  MAX_ALTERNATE_KEY_LENGTH,
  MAX_ALTERNATE_KEYS,
} from "../../store/mod.ts";
import { FLG, has } from "../wire/codes.ts";
import type { Message } from "../wire/messages.ts";
import { refusal } from "../wire/status.ts";
import type { Preamble } from "./preamble.ts";
import { type Attributes, printable } from "./vocabulary.ts";

type KeyMessage = Message<"keyDefinition">;
type Segment = { offset: number; length: number };

const MAX_KEY_NAME_LENGTH = 40;

/** A file of record numbers has no keys in DAP, whatever alternate keys it has in the store. */
export function secondaryKeysOf(definition: Definition): AlternateKey[] {
  return definition.key === "sequence" ? [] : alternateKeysOf(definition);
}

export function keyCountOf(definition: Definition): number {
  return definition.key === "sequence" ? 0 : 1 + secondaryKeysOf(definition).length;
}

/** The secondary key with this key of reference, or undefined for the primary key. */
export function keyOfReference(definition: Definition, krf: number): AlternateKey | undefined {
  if (krf === 0 || definition.key === "sequence") return undefined;
  const key = secondaryKeysOf(definition)[krf - 1];
  if (!key) throw refusal("badKeyOfReference");
  return key;
}

/** Whether an Update may change the key. Only a DAP client's definition of it can forbid that. */
export function mayChange({ attributes }: Definition, { name }: AlternateKey): boolean {
  return traitsOf(attributes, name)?.changes ?? true;
}

/** The keys of a new indexed file, with what its attributes must keep of them. */
export function keysToCreate(
  { keys, repeatsKey }: Preamble,
  maxDataLength: number,
): Pick<Definition, "key" | "alternateKeys"> & Pick<Attributes, "secondaryKeys"> {
  if (!keys.get(0)?.segments?.length) throw refusal("noPrimaryKey");
  if (keys.size > 1 + MAX_ALTERNATE_KEYS) throw refusal("tooManyKeys");
  if (repeatsKey || Math.max(...keys.keys()) >= keys.size) throw refusal("badReference");
  // The trailers of a long record need one more byte of key.
  const maxLength = maxDataLength > MAX_DATA_LENGTH ? MAX_KEY_LENGTH - 1 : MAX_KEY_LENGTH;
  const primary = segmentsOf(keys.get(0)!, maxLength, maxDataLength);
  const key = { offset: primary[0]!.offset, length: lengthOf(primary) };

  const messages = Array.from({ length: keys.size - 1 }, (_, index) => keys.get(index + 1)!);
  const names = storeNamesOf(messages);
  const alternateKeys = messages.map((message, index) => ({
    name: names[index]!,
    segments: segmentsOf(message, MAX_ALTERNATE_KEY_LENGTH, maxDataLength),
    duplicates: has(message.flg, FLG.duplicates),
    ...has(message.flg, FLG.null) && { suppress: (message.nul ?? 0).toString(16).padStart(2, "0") },
  }));
  const secondaryKeys = messages.map(({ knm, flg }, index) => ({
    alternateKey: names[index]!,
    keyName: printable(knm) ?? "",
    changes: has(flg, FLG.changes),
  }));
  return messages.length > 0 ? { key, alternateKeys, secondaryKeys } : { key };
}

/** Describes a key that the file has. One that lies apart from the data has a size, but no segment. */
export function keyMessage(definition: Definition, ref: number): KeyMessage {
  const { attributes, maxKeyLength } = definition;
  const key = keyOfReference(definition, ref);
  const segments = key?.segments ?? [keySpanOf(definition)].filter((span) => span !== undefined);
  const flag = (isSet: boolean | undefined, bit: bigint): bigint => isSet ? bit : 0n;
  return {
    type: "keyDefinition",
    flg: flag(key?.duplicates, FLG.duplicates) |
      flag(key && mayChange(definition, key), FLG.changes) |
      flag(key?.suppress !== undefined, FLG.null),
    segments: segments.map(({ offset, length }) => ({ pos: offset, siz: length })),
    ref,
    knm: key
      ? (traitsOf(attributes, key.name)?.keyName ?? key.name.slice(0, MAX_KEY_NAME_LENGTH)) ||
        undefined
      : attributes?.keyName,
    nul: key?.suppress,
    dtp: 0,
    tks: key?.length ?? maxKeyLength,
    mrl: endOf(segments),
  };
}

function traitsOf(
  attributes: Attributes | undefined,
  name: string,
): NonNullable<Attributes["secondaryKeys"]>[number] | undefined {
  return attributes?.secondaryKeys?.find(({ alternateKey }) => alternateKey === name);
}

/** RMS fills up its eight segments with empty ones, which are dropped. */
function segmentsOf({ segments = [] }: KeyMessage, maxLength: number, maxEnd: number): Segment[] {
  const used = segments.filter(({ siz }) => siz > 0)
    .map(({ pos, siz }) => ({ offset: pos, length: siz }));
  if (used.length === 0 || lengthOf(used) > maxLength) throw refusal("badKeySize");
  if (endOf(used) > maxEnd) throw refusal("badKeyPosition");
  return used;
}

function lengthOf(segments: Segment[]): number {
  return segments.reduce((sum, { length }) => sum + length, 0);
}

function endOf(segments: Segment[]): number {
  return Math.max(0, ...segments.map(({ offset, length }) => offset + length));
}

/** Names for `?by=`: each key's own if the store can take it, and otherwise `key1`, `key2` and so on. */
function storeNamesOf(messages: KeyMessage[]): string[] {
  const own = messages.map(({ knm }) => printable(knm)?.toLowerCase().replaceAll(" ", "-") ?? "");
  return own.map((name, index) =>
    /^(?!key\d+$)[\w$][\w.$-]*$/.test(name) && own.indexOf(name) === index
      ? name
      : `key${index + 1}`
  );
}
