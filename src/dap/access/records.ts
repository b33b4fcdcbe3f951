/** The rules of record access, by organization. Each function runs inside one transaction. */
import { Buffer } from "node:buffer";
import { compareKeys } from "../../ksam/mod.ts";
import {
  type Definition,
  keyOfNumber,
  keySpanOf,
  MAX_RECORD_NUMBER,
  numberOfKey,
  type Records,
  scanRange,
  type StoredRecord,
} from "../../store/mod.ts";
import type { Changes } from "../files/open-file.ts";
import { holdsBlocks, organizationOf } from "../files/vocabulary.ts";
import { has, RAC, ROP } from "../wire/codes.ts";
import { numberOf } from "../wire/fields.ts";
import { refusal } from "../wire/status.ts";
import type { Item, Position, Stream } from "./stream.ts";

/** The position just after a record that is being stored. */
type Placed = Position & { key: Uint8Array };

/** The records from a position to the end of the file. */
export function* recordsFrom(
  records: Records,
  { key, unread, atEnd }: Position,
): Generator<StoredRecord, void> {
  if (atEnd) return;
  const range = { [unread ? "from" : "after"]: key, reverse: false };
  for (const pointer of scanRange(records, range)) yield pointer.read();
}

export function recordAt(records: Records, position: Position): StoredRecord | undefined {
  return recordsFrom(records, position).next().value ?? undefined;
}

/**
 * Finds a record by its number or its key. A key that is shorter than the file's matches any key
 * that starts with it.
 */
export function findByKey(
  records: Records,
  rop: bigint,
  given: Uint8Array | undefined,
): StoredRecord {
  const { definition } = records;
  const key = definition.key === "sequence"
    ? keyOfNumber(checkNumber(definition, given && numberOf(given)))
    : checkKey(definition, given);
  const first = recordAt(records, { key, unread: true });
  let found = first;
  if (has(rop, ROP.greater)) {
    // Where keys have any length, one that exists is taken as whole.
    const whole = !keySpanOf(definition) && first && compareKeys(first.key, key) === 0;
    const last = whole ? key : Buffer.alloc(definition.maxKeyLength, 0xff).fill(key, 0, key.length);
    found = recordAt(records, { key: last });
  } else if (!has(rop, ROP.orGreater) && first) {
    if (compareKeys(first.key.subarray(0, key.length), key) !== 0) found = undefined;
  }
  if (!found) throw refusal("recordNotFound");
  return found;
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

export function updateRecord(changes: Changes, stream: Stream, data: Uint8Array): StoredRecord {
  const { definition } = changes.records;
  const { key } = unchanged(changes.records, stream);
  checkRecord(definition, data);
  if (compareKeys(keyInside(definition, data) ?? key, key) !== 0) throw refusal("keyChanged");
  changes.put({ key, data });
  return { key, data };
}

/** Stores a record, or refuses it before anything has changed. */
export function putRecord(
  changes: Changes,
  { rac, rop }: Stream,
  position: Position,
  item: Item,
): { key: Uint8Array; position: Position } {
  const { records, records: { definition } } = changes;
  const { data } = item;
  checkRecord(definition, data);
  const numbered = definition.key === "sequence";
  const placed: Placed = numbered
    ? placeNumbered(records, rac, rop, position, item)
    : { key: keyInside(definition, data) ?? checkKey(definition, item.key) };
  const { key, atEnd } = placed;
  if (!atEnd && !has(rop, ROP.updateIf) && records.get(key)) {
    throw refusal(numbered ? "recordExists" : "duplicateKey");
  }
  changes.put({ key, data });
  return { key, position: rac === RAC.keyed && !atEnd ? position : placed };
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

function checkKey({ maxKeyLength }: Definition, key: Uint8Array | undefined): Uint8Array {
  if (!key?.length) throw refusal("badKey");
  if (key.length > maxKeyLength) throw refusal("keyTooLong");
  return key;
}

function keyInside(definition: Definition, data: Uint8Array): Uint8Array | undefined {
  const span = keySpanOf(definition);
  return span && data.subarray(span.offset, span.offset + span.length);
}
