/** Moving a record's values into another layout or code page, by the names of their fields. */
import { Buffer } from "node:buffer";
import {
  type CodePage,
  codePage,
  type Column,
  type Decoded,
  type Fields,
  type Layout,
} from "../../layout/mod.ts";
import type { Definition } from "../schema/definition.ts";
import { layoutOf } from "../schema/layouts.ts";
import { invalidRecord } from "../schema/record.ts";
import { Filler, gapsBetween } from "./filler.ts";
import type { Mapping } from "./mapping.ts";
import { FILLER, pairColumns, pathOf } from "./pairing.ts";
import { isSameValue, isVoid, setValue, type Value, valueAt, valueFor } from "./values.ts";

const MAX_FIELDS_NAMED = 10;

/** The same text in another code page. It throws if the bytes are not text, or the page lacks some. */
export function transcode(
  bytes: Uint8Array,
  from: CodePage,
  to: CodePage,
  what: string,
): Uint8Array {
  if (from === to) return bytes;
  const text = from.decode(bytes);
  if (text === undefined) throw invalidRecord(`Its ${what} is not ${from.name} text.`);
  return to.encode(text);
}

/** Returns what gives a record's new data, and throws if anything would be lost. */
export function moverOf(
  from: Definition,
  to: Definition,
  mapping: Mapping,
): (data: Uint8Array) => Uint8Array {
  if (from.copybook === undefined) {
    const [source, target] = [codePage(from.codePage), codePage(to.codePage)];
    return (data) => transcode(data, source, target, "data");
  }
  const mover = new Mover(from, to, mapping);
  return (data) => mover.move(data);
}

class Mover {
  readonly #from: Layout;
  readonly #to: Layout;
  readonly #recordLength: number | undefined;
  readonly #mapping: Mapping;
  /** The old columns that are not dropped, and the new column of each that has one. */
  readonly #sources: Column[];
  readonly #targets: Map<Column, Column>;
  readonly #fillers: [old: Filler, now: Filler];
  /** An old record with the copybook's VALUE clauses. Filler that still has them holds no data. */
  readonly #initial: Uint8Array | undefined;

  constructor(from: Definition, to: Definition, mapping: Mapping) {
    this.#from = layoutOf(from)!;
    this.#to = layoutOf(to)!;
    this.#recordLength = to.recordLength;
    this.#mapping = mapping;
    this.#sources = this.#from.columns.filter((column) => !mapping.drops(pathOf(column)));
    this.#targets = pairColumns(this.#sources, this.#to.columns, mapping.leaves);
    this.#fillers = [new Filler(from), new Filler(to)];
    this.#initial = this.#from.isTyped ? undefined : this.#from.encode({});
  }

  move(data: Uint8Array): Uint8Array {
    const decoded = this.#from.decode(data);
    if (decoded.invalid.length > 0) this.#refuseInvalid(data, decoded);
    const fields: Fields = Object.create(null);
    const moved: [Value, [Column, Column]][] = [];
    const lost = new Set<string>();
    for (const source of this.#sources) {
      const value = valueAt(decoded.fields, source);
      if (value === undefined) continue;
      const target = this.#targets.get(source);
      if (!target) {
        // A table may lose entries that hold nothing.
        if (!this.#mapping.leaves.has(pathOf(source))) lost.add(pathOf(source));
        else if (!isVoid(value, source)) lost.add(source.label);
      } else if (value !== null || !source.optional) {
        setValue(fields, target, valueFor(value, source, target));
        if (value !== null) moved.push([value, [source, target]]);
      }
    }
    if (lost.size > 0) throw wouldBeLost([...lost]);

    const result = this.#to.encode(fields, undefined, this.#recordLength);
    if (!this.#mapping.drops(FILLER)) this.#moveFiller(data, result);
    this.#readBack(result, moved);
    return result;
  }

  /** Bytes that are no value cannot be moved, unless another view of them is valid. */
  #refuseInvalid(data: Uint8Array, { invalid }: Decoded): void {
    const spans = this.#from.spansIn(data);
    const labels = new Set(invalid.map(({ field }) => field));
    const gaps = gapsBetween(spans.filter(({ field }) => !labels.has(field)), data.length);
    const byLabel = new Map(spans.map((span) => [span.field, span]));
    for (const { field, hex, reason } of invalid) {
      const span = byLabel.get(field);
      if (span && this.#mapping.drops(pathOf(span))) continue;
      const uncovered = !span ||
        gaps.some(({ start, end }) => start < span.offset + span.length && end > span.offset);
      if (!uncovered) continue;
      throw invalidRecord(
        `Field ${field} has no value: ${reason}${hex && ` (hex ${hex})`}. ` +
          "Correct the record, or name the field in drop.",
      );
    }
  }

  /** Each run of filler goes, as text, to the run that has its place in the count. */
  #moveFiller(data: Uint8Array, result: Uint8Array): void {
    const [old, now] = this.#fillers;
    const gaps = old.gapsIn(data);
    for (const [i, gap] of gaps.entries()) {
      const content = old.contentOf(data, gap);
      if (content.length === 0) continue;
      const initial = this.#initial && old.contentOf(this.#initial, gap);
      if (initial && Buffer.compare(content, initial) === 0) continue;
      const targets = now.gapsIn(result);
      const isLast = gap.end === data.length && targets.at(-1)?.end === result.length;
      const target = targets.length === gaps.length ? targets[i] : isLast && targets.at(-1);
      const bytes = transcode(content, old.page, now.page, FILLER);
      if (!target || bytes.length > target.end - target.start) {
        throw invalidRecord(
          `The FILLER at byte ${gap.start} holds data for which the new layout has no FILLER ` +
            "that is large enough. Give it a field first, or name FILLER in drop.",
        );
      }
      result.fill(now.page.blank, target.start, target.end).set(bytes, target.start);
    }
  }

  /** A value can be written and yet not come back, as when no view of the new record shows it. */
  #readBack(result: Uint8Array, moved: [Value, [Column, Column]][]): void {
    const { fields } = this.#to.decode(result);
    for (const [value, columns] of moved) {
      const found = valueAt(fields, columns[1]);
      if (isSameValue(value, found, columns)) continue;
      if (found === undefined && isVoid(value, columns[0])) continue;
      const fate = found === undefined ? "be lost" : `become ${JSON.stringify(found)}`;
      throw invalidRecord(`Field ${columns[0].label}: ${JSON.stringify(value)} would ${fate}.`);
    }
  }
}

function wouldBeLost(names: string[]): Error {
  const more = names.length > MAX_FIELDS_NAMED ? ", ..." : "";
  return invalidRecord(
    `The new layout has no place for ${names.slice(0, MAX_FIELDS_NAMED).join(", ")}${more}. ` +
      "Give a field's new name in rename, or name it in drop.",
  );
}
