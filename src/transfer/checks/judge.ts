/** How well records suit a copybook. */
import {
  codePage,
  type FieldInfo,
  type InvalidField,
  type Layout,
  type Span,
} from "../../layout/mod.ts";
import { type Definition, layoutOf } from "../../store/mod.ts";

/** About how many values are decoded to judge one reading of an input. */
const VALUE_BUDGET = 20_000;
const MAX_JUDGED_RECORDS = 200;
/** Bytes that are read as the wrong kind of float are mostly outside this power of ten, either way. */
const LIKELY_EXPONENT = 20;

/** One elementary value of one record. It is null if it is blank or invalid. */
export interface Value extends Span {
  info: FieldInfo;
  value: string | number | null;
  bytes: Uint8Array;
}

/** The shares of some records that show each kind of trouble. */
export interface Verdict {
  faulty: number;
  /** They have a binary number beyond its picture, or a float of an unlikely size. */
  odd: number;
  unread: number;
}

export class Judge {
  readonly layout: Layout;
  /** How many records are worth judging. */
  readonly sampleSize: number;
  /** Whether a record has so many values that only a few other readings can be afforded. */
  readonly isWide: boolean;
  readonly #fields: Map<string, FieldInfo>;
  readonly #blank: number;
  /** The members of each group, by its path, if any two of them show the same bytes. */
  readonly #overlapping: Map<string, FieldInfo[]>;
  readonly #faults = new WeakMap<Uint8Array, InvalidField[]>();
  readonly #values = new WeakMap<Uint8Array, Value[]>();
  readonly #rivals = new Map<string, string[]>();

  /** The definition must have a copybook. */
  constructor(readonly definition: Definition) {
    this.layout = layoutOf(definition)!;
    this.#blank = codePage(definition.codePage).blank;
    this.#fields = new Map(this.layout.fields.map((field) => [field.path, field]));
    const items = this.#fields.values().filter(({ level }) => level !== 66);
    this.#overlapping = new Map(
      Map.groupBy(items, ({ path }) => parentOf(path)).entries().filter(([, members]) =>
        members.some(({ offset }, i) =>
          i > 0 && offset < members[i - 1]!.offset + members[i - 1]!.length
        )
      ),
    );
    const values = this.layout.leaves.reduce(
      (sum, { tables }) => sum + tables.reduce((product, size) => product * size, 1),
      1,
    );
    this.isWide = values > VALUE_BUDGET / 10;
    this.sampleSize = Math.max(2, Math.min(MAX_JUDGED_RECORDS, Math.floor(VALUE_BUDGET / values)));
  }

  /**
   * The invalid fields that show something to be wrong. One in a REDEFINES view does not, if
   * another view of the same bytes is valid, since the record is then of that other kind.
   */
  faults(data: Uint8Array): InvalidField[] {
    return remembered(
      this.#faults,
      data,
      () => this.layout.hasInvalid(data) ? this.#findFaults(data) : [],
    );
  }

  #findFaults(data: Uint8Array): InvalidField[] {
    const { fields, invalid } = this.layout.decode(data);
    const paths = [...new Set(invalid.map(({ field }) => pathOf(field)))]
      .filter((path) => this.#fields.get(path)?.level !== 66);
    const spoiled = new Set(paths.flatMap(lineageOf));
    const isValid = (rival: string): boolean => !spoiled.has(rival) && isShown(fields, rival);
    const faulty = new Set(paths.filter((path) => !this.#rivalsOf(path).some(isValid)));
    return invalid.filter(({ field }) => faulty.has(pathOf(field)));
  }

  /** The values that lie wholly in the record, and share their bytes with no other view. */
  values(data: Uint8Array): Value[] {
    return remembered(this.#values, data, () => this.#findValues(data));
  }

  #findValues(data: Uint8Array): Value[] {
    const { fields } = this.layout.decode(data);
    return this.layout.spansIn(data).flatMap((span) => {
      const path = pathOf(span.field);
      const info = this.#fields.get(path);
      const end = span.offset + span.length;
      if (!info || end > data.length || this.#hasShownRival(path, fields)) return [];
      const value = span.steps.reduce<unknown>((holder, step) => Object(holder)[step], fields);
      const bytes = data.subarray(span.offset, end);
      return { ...span, info, value: value as Value["value"], bytes };
    });
  }

  /** Whether another view shows the same bytes, among a record's `fields`. */
  isShared({ field }: Span, fields: object): boolean {
    return this.#hasShownRival(pathOf(field), fields);
  }

  #hasShownRival(path: string, fields: object): boolean {
    return this.#rivalsOf(path).some((rival) => isShown(fields, rival));
  }

  /** Where the fields end, if data lies beyond them. */
  unreadFrom(data: Uint8Array): number | undefined {
    const end = this.layout.lengthOf(data) ?? this.layout.maxLength;
    return this.hasDataFrom(end, data) ? end : undefined;
  }

  /** Blanks and zero bytes are padding, and all else is data. */
  hasDataFrom(start: number, data: Uint8Array): boolean {
    for (let at = start; at < data.length; at++) {
      if (data[at] !== 0 && data[at] !== this.#blank) return true;
    }
    return false;
  }

  /** Leaves out the first and last of several records, which may be a header and a trailer. */
  verdict(records: Uint8Array[]): Verdict {
    const judged = (records.length > 3 ? records.slice(1, -1) : records).slice(0, this.sampleSize);
    const share = (test: (data: Uint8Array) => boolean): number =>
      judged.filter(test).length / Math.max(1, judged.length);
    return {
      faulty: share((data) => this.faults(data).length > 0),
      odd: this.has("binary", "float") ? share((data) => this.values(data).some(isOdd)) : 0,
      unread: share((data) => this.unreadFrom(data) !== undefined),
    };
  }

  get hasCounters(): boolean {
    return this.#fields.values().some(({ occurs, lists = [] }) =>
      [occurs, ...lists].some((table) => table?.dependingOn)
    );
  }

  has(...types: FieldInfo["type"][]): boolean {
    return this.#fields.values().some(({ type }) => types.includes(type));
  }

  /** The items that show the same bytes as the field, or as one of the groups around it. */
  #rivalsOf(path: string): string[] {
    let rivals = this.#rivals.get(path);
    if (rivals) return rivals;
    const own = this.#fields.get(path);
    const parent = parentOf(path);
    rivals = parent ? [...this.#rivalsOf(parent)] : [];
    for (const other of (own && this.#overlapping.get(parent)) ?? []) {
      const overlaps = other.offset < own!.offset + own!.length &&
        own!.offset < other.offset + other.length;
      if (overlaps && other !== own) rivals.push(other.path);
    }
    this.#rivals.set(path, rivals);
    return rivals;
  }
}

function remembered<Result>(
  results: WeakMap<Uint8Array, Result>,
  data: Uint8Array,
  find: () => Result,
): Result {
  if (!results.has(data)) results.set(data, find());
  return results.get(data)!;
}

export function isOdd({ type, value, info }: Value): boolean {
  const size = Math.abs(Number(value));
  if (type === "float") return size > 0 && Math.abs(Math.log10(size)) > LIKELY_EXPONENT;
  return type === "binary" && info.digits !== undefined &&
    size >= 10 ** (info.digits - (info.scale ?? 0));
}

const pathOf = (label: string): string => label.replace(/\([\d, ]+\)/g, "");
const parentOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf(".")));
const lineageOf = (path: string): string[] => path ? [path, ...lineageOf(parentOf(path))] : [];

/** A view that the record's type does not choose is absent from its fields. */
function isShown(fields: object, path: string): boolean {
  let value: unknown = fields;
  for (const name of path.split(".")) {
    while (Array.isArray(value)) value = value[0];
    value = Object(value)[name];
  }
  return value !== undefined;
}
