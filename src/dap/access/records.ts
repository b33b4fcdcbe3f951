/** The rules of record access, by organization. Each function runs inside one transaction. */
import { Buffer } from "node:buffer";
import { BEYOND_END, compareKeys, SUCCESS } from "../../ksam/mod.ts";
import {
  type Definition,
  keyOfNumber,
  keySpanOf,
  MAX_RECORD_NUMBER,
  numberOfKey,
  type RecordPointer,
  type Records,
  type StoredRecord,
} from "../../store/mod.ts";
import { keyOfReference, mayChange, secondaryKeysOf } from "../files/keys.ts";
import type { Changes } from "../files/open-file.ts";
import { holdsBlocks, organizationOf } from "../files/vocabulary.ts";
import { has, RAC, ROP } from "../wire/codes.ts";
import { numberOf } from "../wire/fields.ts";
import { refusal, type Warning } from "../wire/status.ts";
import type { Item, Position, Stream } from "./stream.ts";

/** The position just after a record that is being stored. */
type Placed = Position & { key: Uint8Array };

/** A record, and its place in the order in which it was found. */
export interface Located extends StoredRecord {
  position: Position;
}

/**
 * Where a stream's sequential access goes on. As in RMS, it keeps to the key by which it came to its
 * place, and only from the start of the file does it follow the key of reference.
 */
export function positionOf(definition: Definition, { position, krf }: Stream): Position {
  return position.key ? position : { ...position, by: keyOfReference(definition, krf)?.name };
}

/** The records from a position to the end of the file. `records` must be in the position's order. */
export function* recordsFrom(
  records: Records,
  { by, key, unread, atEnd }: Position,
): Generator<Located, void> {
  if (atEnd) return;
  const pointer = records.pointer();
  if (key && unread) pointer.pass(key, -1);
  let more = key && !unread ? pointer.pass(key, 1) : pointer.next();
  for (; more; more = pointer.next()) yield locatedAt(pointer, by);
}

export function recordAt(records: Records, position: Position): Located | undefined {
  return recordsFrom(records, position).next().value ?? undefined;
}

function locatedAt(pointer: RecordPointer, by: string | undefined): Located {
  const record = pointer.read();
  return { ...record, position: { by, key: by === undefined ? record.key : pointer.position() } };
}

/**
 * Finds a record by its number, or by its value of the key of reference. A value that is shorter
 * than the key matches any that starts with it. Among duplicates it finds the first.
 */
export function findByKey(
  changes: Changes,
  { rop, krf }: Stream,
  given: Uint8Array | undefined,
): Located {
  const { definition } = changes.records;
  const secondary = keyOfReference(definition, krf);
  const maxLength = secondary?.length ?? definition.maxKeyLength;
  const value = definition.key === "sequence"
    ? keyOfNumber(checkNumber(definition, given && numberOf(given)))
    : checkKey(maxLength, given);
  const pointer = changes.recordsBy(secondary?.name).pointer();
  let found = pointer.seek(value) !== BEYOND_END;
  if (found && has(rop, ROP.greater)) {
    // Where keys vary in length, a value that is a key means that key, and not all that start so.
    const whole = !secondary && !keySpanOf(definition) && compareKeys(pointer.value(), value) === 0;
    const last = whole ? value : Buffer.alloc(maxLength, 0xff).fill(value, 0, value.length);
    found = pointer.seek(last, "gt") !== BEYOND_END;
  } else if (found && !has(rop, ROP.orGreater)) {
    found = compareKeys(pointer.value().subarray(0, value.length), value) === 0;
  }
  if (!found) throw refusal("recordNotFound");
  return locatedAt(pointer, secondary?.name);
}

/** The address of a numbered record is its number. */
export function findByNumberAddress(records: Records, address: number): StoredRecord {
  if (address < 1 || address > records.highestNumber()) throw refusal("badAddress");
  return existing(records, keyOfNumber(address));
}

export function existing(records: Records, key: Uint8Array): StoredRecord {
  const record = records.get(key);
  if (!record) throw refusal("recordDeleted");
  return record;
}

/** The stream's current record, unless someone else has changed it since it was read. */
export function unchanged(records: Records, { current }: Stream): StoredRecord {
  if (!current) throw refusal("noCurrentRecord");
  if (Buffer.compare(existing(records, current.key).data, current.data) !== 0) {
    throw refusal("recordLocked");
  }
  return current;
}

export function updateRecord(
  changes: Changes,
  stream: Stream,
  data: Uint8Array,
): { key: Uint8Array; warning?: Warning } {
  const { definition } = changes.records;
  const { key, data: before } = unchanged(changes.records, stream);
  checkRecord(definition, data);
  if (compareKeys(keyInside(definition, data) ?? key, key) !== 0) throw refusal("keyChanged");
  const warning = checkSecondaryKeys(changes, before, data);
  changes.put({ key, data });
  return { key, warning };
}

/** Stores a record, or refuses it before anything has changed. */
export function putRecord(
  changes: Changes,
  { rac, rop, krf }: Stream,
  position: Position,
  item: Item,
): { key: Uint8Array; position: Position; warning?: Warning } {
  const { records, records: { definition } } = changes;
  const { data } = item;
  checkRecord(definition, data);
  const numbered = definition.key === "sequence";
  const placed: Placed = numbered
    ? placeNumbered(records, rac, rop, position, item)
    : { key: keyInside(definition, data) ?? checkKey(definition.maxKeyLength, item.key) };
  const { key, atEnd } = placed;
  const before = atEnd ? undefined : records.get(key)?.data;
  if (before && !has(rop, ROP.updateIf)) throw refusal(numbered ? "recordExists" : "duplicateKey");
  const warning = checkSecondaryKeys(changes, before, data);
  changes.put({ key, data });
  // A Put does not disturb a pass in the order of a secondary key.
  const stays = rac === RAC.keyed && !atEnd || !numbered && (krf > 0 || position.by !== undefined);
  return { key, position: stays ? position : placed, warning };
}

/** Refuses a change or a duplicate that a secondary key forbids, and warns of one that it allows. */
function checkSecondaryKeys(
  { records: { definition }, recordsBy }: Changes,
  before: Uint8Array | undefined,
  after: Uint8Array,
): Warning | undefined {
  let warning: Warning | undefined;
  for (const key of secondaryKeysOf(definition)) {
    const [old, value] = [key.valueIn(before), key.valueIn(after)];
    if (old && value ? compareKeys(old, value) === 0 : old === value) continue;
    if (before && !mayChange(definition, key)) throw refusal("keyChanged");
    if (!value || recordsBy(key.name).absenceCode(value) !== SUCCESS) continue;
    if (!key.duplicates) throw refusal("duplicateKey");
    warning = "allowedDuplicate";
  }
  return warning;
}

export function checkRecord(definition: Definition, data: Uint8Array): void {
  const { recordLength, maxDataLength, attributes } = definition;
  if (holdsBlocks(definition)) throw refusal("wrongOrganization");
  const span = keySpanOf(definition);
  const least = recordLength ??
    Math.max(span ? span.offset + span.length : 0, attributes?.controlSize ?? 0);
  if (data.length < least || data.length > maxDataLength) throw refusal("badRecordSize");
}

/**
 * Decides where a numbered record goes: at its RECNUM, or else at the KEY of the Control message,
 * or else at the stream's position.
 */
function placeNumbered(
  records: Records,
  rac: number,
  rop: bigint,
  position: Position,
  { recnum, key }: Item,
): Placed {
  const { definition } = records;
  const relative = organizationOf(definition) === "relative";
  const keyed = rac === RAC.keyed;
  const given = keyed
    ? recnum || (key?.length ? numberOf(key) : undefined)
    : relative && recnum || undefined;
  const at = (number: number | undefined): Uint8Array =>
    keyOfNumber(checkNumber(definition, number));
  if (given !== undefined || keyed && !has(rop, ROP.toEnd)) return { key: at(given) };
  if (!position.atEnd && !has(rop, ROP.toEnd)) {
    if (relative) {
      return { key: at(position.key ? numberOfKey(position.key) + Number(!position.unread) : 1) };
    }
    if (recordAt(records, position)) throw refusal("notAtEnd");
  }
  return { key: at(records.highestNumber() + 1), atEnd: true };
}

function checkNumber({ attributes }: Definition, number: number | undefined): number {
  if (!number) throw refusal("badKey");
  if (number > Math.min(attributes?.maxRecordNumber || Infinity, MAX_RECORD_NUMBER)) {
    throw refusal("beyondMaxNumber");
  }
  return number;
}

function checkKey(maxLength: number, key: Uint8Array | undefined): Uint8Array {
  if (!key?.length) throw refusal("badKey");
  if (key.length > maxLength) throw refusal("keyTooLong");
  return key;
}

function keyInside(definition: Definition, data: Uint8Array): Uint8Array | undefined {
  const span = keySpanOf(definition);
  return span && data.subarray(span.offset, span.offset + span.length);
}
