/** The usual row, written several times as fast as the layout's own encoder would write it. */
import { copyBytes, type Field, type FieldInfo } from "../../layout/mod.ts";
import { type Definition, keySpanOf, layoutOf, type StoredRecord } from "../../store/mod.ts";

export type Find = (key: Uint8Array) => StoredRecord | undefined;

/** Gives undefined for a row that needs the encoder, if only to say what is wrong with it. */
export type QuickWriter = (row: unknown[], find?: Find) => StoredRecord | undefined;

/**
 * Returns a writer only if the key is inside the record, and each column goes to a field that has
 * its own bytes in one place. `paths` has that field's path for each column.
 */
export function quickWriterOf(definition: Definition, paths: string[]): QuickWriter | undefined {
  const [layout, span] = [layoutOf(definition), keySpanOf(definition)];
  if (!layout?.isFixed || layout.isTyped || !span) return undefined;
  const leaves = new Map(layout.leaves.map((leaf) => [leaf.path, leaf]));
  const fields = paths.map((path) => leaves.get(path)) as Field[];
  if (!fields.every((field) => field?.standsAlone)) return undefined;
  const end = span.offset + span.length;
  if (end > layout.maxLength || (definition.recordLength ?? Infinity) < layout.maxLength) {
    return undefined;
  }
  const initial = layout.encode({}, undefined, definition.recordLength);
  if (initial.length > definition.maxDataLength) return undefined;

  const places = new Map(layout.fields.map((place) => [place.path, place]));
  const isOfKey = paths.map((path) => liesInKey(definition, places.get(path)!));
  // A key that is given by its offset can end in the middle of a field.
  const isKeyWhole = "fields" in (definition.key as object);
  const write = (row: unknown[], bytes: Uint8Array, ofKey: boolean): boolean =>
    fields.every((field, i) => isOfKey[i] !== ofKey || field.tryWrite(row[i], bytes));
  return (row, find) => {
    const made = copyBytes(initial);
    if (!write(row, made, true)) return undefined;
    const key = made.subarray(span.offset, end);
    const stored = find?.(key);
    if (stored && stored.data.length < layout.maxLength) return undefined;
    const data = stored ? copyBytes(stored.data) : made;
    if (stored && !isKeyWhole && !write(row, data, true)) return undefined;
    return write(row, data, false) ? { key, data } : undefined;
  };
}

/** Whether some of a field's bytes are the key's. */
export function liesInKey(definition: Definition, { offset, length, occurs }: FieldInfo): boolean {
  const span = keySpanOf(definition);
  const end = offset + length * (occurs?.max ?? 1);
  return !!span && offset < span.offset + span.length && end > span.offset;
}
