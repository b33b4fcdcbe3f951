/** A compiled copybook, and all that can be asked of it. */
import type { Settings } from "./base/dialect.ts";
import { LayoutError, type LayoutWarning, quote } from "./base/errors.ts";
import { MAX_VIEWED_BYTES } from "./base/limits.ts";
import { Invalid, type Scalar } from "./codecs/codec.ts";
import { BulkEncoder } from "./plans/bulk-encoder.ts";
import { jsonPlan, type PrintPlan, rowPlan, type RowStyle } from "./plans/print-plan.ts";
import { type Notation, type Printer, printerOf } from "./plans/printers.ts";
import { type Decoded, Decoder } from "./records/decode.ts";
import {
  type Column,
  columnsOf,
  type FieldInfo,
  fieldsOf,
  type Span,
  spansOf,
} from "./records/describe.ts";
import { encodeRecord } from "./records/encode.ts";
import { checkSubscripts, Field, splitSubscripts } from "./records/field.ts";
import { keyAt, type KeyCodec, keyOfItems } from "./records/key.ts";
import { NumberFinder, type StoredNumber } from "./records/numbers.ts";
import { type JsonSchema, schemaOf } from "./records/schema.ts";
import { suggestRecordTypes } from "./records/suggest.ts";
import { invalidityTest } from "./records/validity.ts";
import { type RecordTypes, typeAt } from "./tree/choices.ts";
import { compile, type LayoutOptions } from "./tree/compile.ts";
import { initialBytes } from "./tree/initial.ts";
import type { Choice, Item, Tree } from "./tree/item.ts";
import { findItem, itemsNamed } from "./tree/names.ts";

/** The records of one type, as an export takes them. */
export interface TypeSelection {
  /** The path of the type's view. */
  view: string;
  columns: Column[];
  has(bytes: Uint8Array): boolean;
}

export class Layout {
  /** The length of a record whose tables are all full. */
  readonly maxLength: number;
  /** Whether every record has `maxLength` bytes. */
  readonly isFixed: boolean;
  /** Every setting, whether it was given or follows from the dialect. */
  readonly settings: Settings;
  /** What the copybook was taken in spite of, with one warning of each kind. */
  readonly warnings: LayoutWarning[];
  readonly #tree: Tree;
  readonly #initials = new Map<Item, Uint8Array>();
  /** The numbers of every record, in a layout where they cannot move. */
  #fixedNumbers: StoredNumber[] | undefined;
  #invalidityTest: ((bytes: Uint8Array) => boolean) | undefined;
  #json: { plan: PrintPlan | undefined } | undefined;

  /** Throws a `LayoutError` that names the line, if the copybook cannot be read. */
  constructor(copybook: string, options: LayoutOptions) {
    const { root, items, page, settings, warnings } = this.#tree = compile(copybook, options);
    this.#initials.set(root, initialBytes(root, page, warnings.add));
    this.warnings = warnings.list;
    this.settings = settings;
    this.maxLength = root.size;
    const endsEarly = ({ entry, family, choice, offset, span }: Item): boolean =>
      offset + span < root.size && (entry.level === 1 ||
        Boolean(choice && family!.some((view) => view.offset + view.span === root.size)));
    this.isFixed = !items.some((item) =>
      endsEarly(item) || (settings.occurs === "shrink" && item.entry.occurs?.dependingOn)
    );
  }

  /** The named items, groups too, in the order of the copybook. */
  get fields(): FieldInfo[] {
    return fieldsOf(this.#tree);
  }

  /** Every value that a record can have, with one column for each entry of a table. */
  get columns(): Column[] {
    return columnsOf(
      this.#tree,
      (view) => !view.choice!.types.some(({ shown }) => shown.has(view)),
    );
  }

  /** The named elementary fields, in the order of the copybook. */
  get leaves(): Field[] {
    const leaves = this.#tree.items.filter(({ name, codec }) => name && codec);
    return leaves.map((item) => new Field(item));
  }

  /** Whether it has `recordTypes`. */
  get isTyped(): boolean {
    return this.#tree.choices.length > 0;
  }

  /** Describes the `fields` that `decode` gives for records of at least `minLength` bytes. */
  jsonSchema(minLength = 0): JsonSchema {
    return schemaOf(this.#tree, minLength);
  }

  /** Finds a field by a name such as `LINE(2).QTY`. A group counts only where it could be a key. */
  find(name: string): { field: Field; subscripts: number[] } {
    const { bare, subscripts } = splitSubscripts(name);
    const field = new Field(findItem(this.#tree.items, bare));
    if (field.type === "group") this.keyOfFields([field.path]);
    checkSubscripts(field, subscripts);
    return { field, subscripts };
  }

  /** Reads a record. Bytes that are no value of their field give null, and are listed as invalid. */
  decode(bytes: Uint8Array): Decoded {
    const { fields, invalid, complete, views } = new Decoder(this.#tree, bytes);
    return { fields, invalid, complete, views };
  }

  /**
   * Writes fields over the `stored` record, or over a new one, and returns the result. `length` is
   * the one that every record must have, if there is one. A value that does not fit is refused.
   */
  encode(fields: unknown, stored?: Uint8Array, length?: number): Uint8Array {
    return encodeRecord(this.#tree, (top) => this.#initialOf(top), fields, stored, length);
  }

  /** Returns a quicker `encode` for many new records. It keeps what it learns, so drop it after use. */
  bulkEncoder(length?: number): BulkEncoder {
    const initialOf = (top: Item): Uint8Array => this.#initialOf(top);
    return new BulkEncoder(
      this.#tree,
      (fields, onTrace) => encodeRecord(this.#tree, initialOf, fields, undefined, length, onTrace),
    );
  }

  /**
   * Returns a reader of one field that has the same place in every record, if it is such a field.
   * The reader gives undefined for a value that is invalid or cut short, which `decode` explains.
   */
  quickReader(path: string): ((bytes: Uint8Array) => Scalar | undefined) | undefined {
    const { items } = this.#tree;
    const item = items.find((each) => each.name && each.path === path);
    if (!item?.codec || item.typedView || item.renamed || item.tables.length > 0) return undefined;
    if (items.some(({ shrinks, id }) => shrinks && id < item.id)) return undefined;
    const { codec, offset, size } = item;
    return (bytes) => {
      const value = offset + size <= bytes.length ? codec.read(bytes, offset) : undefined;
      return value instanceof Invalid ? undefined : value;
    };
  }

  /** A quick way to the JSON of the `fields` that `decode` gives. A few rare layouts have none. */
  get jsonPlan(): PrintPlan | undefined {
    return (this.#json ??= { plan: jsonPlan(this.#tree) }).plan;
  }

  /** Compiles a quick way to a record's cells in a row of CSV. A few rare layouts have none. */
  rowPlan(style: RowStyle): PrintPlan | undefined {
    return rowPlan(this.#tree, style);
  }

  /** Whether it has no table and no record type, so that each field has one value at a fixed place. */
  get isFlat(): boolean {
    return !this.isTyped && !this.#tree.items.some(({ occurs, renamed }) => occurs || renamed);
  }

  /** Returns the printer of one of the `leaves` of a flat layout, and the field's place. */
  printerOf(path: string, notation: Notation): { printer: Printer; offset: number } {
    const item = this.#tree.items.find((each) => each.name && each.path === path)!;
    return { printer: printerOf(item, this.#tree.page, notation), offset: item.offset };
  }

  /** Says whether `decode` would list an invalid field, at less cost. */
  hasInvalid(bytes: Uint8Array): boolean {
    return (this.#invalidityTest ??= invalidityTest(this.#tree))(bytes);
  }

  /**
   * Returns the length that a record's counters and type give it. `bytes` may run on past its end.
   * The result is undefined if a counter is blank, invalid or out of range, or the type is not listed.
   */
  lengthOf(bytes: Uint8Array): number | undefined {
    const { certain, extent } = new Decoder(this.#tree, bytes, true);
    return certain ? extent : undefined;
  }

  /** Lists where each elementary value lies in one record. */
  spansIn(bytes: Uint8Array): Span[] {
    return spansOf(this.#tree.root, new Decoder(this.#tree, bytes, true).place);
  }

  /** Lists the zoned numbers of one record, and the fields that are not in its code page. */
  numbersIn(bytes: Uint8Array): StoredNumber[] {
    if (this.#fixedNumbers) return this.#fixedNumbers;
    const { numbers } = new NumberFinder(this.#tree, bytes);
    const canMove = this.isTyped || this.#tree.items.some(({ shrinks }) => shrinks);
    return canMove ? numbers : this.#fixedNumbers = numbers;
  }

  /** Two fields that share a byte, one as text and one not, with no record type to choose by. */
  get clashingFields(): [string, string] | undefined {
    return new NumberFinder(this.#tree, this.#initialOf(this.#tree.root)).clash;
  }

  /** Selects the records of one type, by its value in `recordTypes` or by the name of its view. */
  recordType(name: string): TypeSelection {
    const tree = this.#tree;
    const choices = tree.choices.filter(({ anchor }) => anchor === tree.root);
    const named = itemsNamed(tree.items, name);
    const select = (choice: Choice, byValue: boolean): TypeSelection | undefined => {
      const types = choice.types.filter(({ value, view }) =>
        byValue ? value === name : named.includes(view)
      );
      if (!types[0]) return undefined;
      const { view, shown } = types[0];
      const hides = (other: Item): boolean =>
        other.choice === choice
          ? !shown.has(other)
          : view.lineage.some((outer) => outer !== other && outer.family === other.family) ||
            !other.choice!.types.some((type) => type.shown.has(other));
      return {
        view: view.path,
        columns: columnsOf(tree, hides),
        has: (bytes) =>
          types.includes(typeAt(choice, bytes, choice.field.offset)!) &&
          (choices.length === 1 ||
            new Decoder(tree, bytes, true).views.some(({ id }) => id === view.typedView!.id)),
      };
    };
    for (const byValue of [true, false]) {
      for (const choice of choices) {
        const selection = select(choice, byValue);
        if (selection) return selection;
      }
    }
    const known = choices.flatMap(({ types }) => types).slice(0, 30)
      .map(({ value, view }) => value === undefined ? view.path : `${quote(value)} (${view.path})`);
    throw new LayoutError(
      "unknown-field",
      known.length > 0
        ? `There is no record type ${quote(name)}. The types are ${known.join(", ")}.`
        : `There is no record type ${quote(name)}, since the definition has no recordTypes.`,
    );
  }

  /** Guesses `recordTypes` from some records, for a layout that has views and no record types. */
  suggestRecordTypes(records: Uint8Array[]): RecordTypes[] | undefined {
    return suggestRecordTypes(this.#tree, records);
  }

  /** Makes a key of adjacent fields, each named by its dotted path or by as much of it as is unique. */
  keyOfFields(names: string[]): KeyCodec {
    return keyOfItems(this.#tree, names.map((name) => findItem(this.#tree.items, name)));
  }

  keyAt(offset: number, length: number): KeyCodec {
    return keyAt(this.#tree, offset, length);
  }

  #initialOf(top: Item): Uint8Array {
    const bytes = this.#initials.get(top) ?? initialBytes(top, this.#tree.page);
    if (this.#initials.size * bytes.length < MAX_VIEWED_BYTES) this.#initials.set(top, bytes);
    return bytes;
  }
}
