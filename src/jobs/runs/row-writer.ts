/** A step's rows as records of a file. Columns go to fields by name. */
import { Buffer } from "node:buffer";
import { codePage } from "../../layout/mod.ts";
import {
  completeRecord,
  type Definition,
  type NewRecord,
  quote,
  RecordView,
  StoreError,
} from "../../store/mod.ts";
import {
  type Extra,
  type TableColumn,
  tableColumnsOf,
  type ValueType,
} from "../../transfer/mod.ts";
import { listed } from "../base/errors.ts";
import type { Into } from "../base/job.ts";
import { type Find, liesInKey, type QuickWriter, quickWriterOf } from "./quick-writer.ts";

export class RowWriter {
  /** By field, how many rows have given a number the value null. */
  readonly blanked = new Map<string, number>();
  readonly #view: RecordView;
  /** Each column that goes to a field, with the names that lead to that field. */
  readonly #fields: { at: number; names: string[]; column: TableColumn }[] = [];
  readonly #extras = new Map<Extra, number>();

  readonly #quick: QuickWriter | undefined;

  /** Refuses columns that name no field, or that leave out a part of the key. */
  constructor(readonly definition: Definition, readonly mode: Into["mode"], names: string[]) {
    this.#view = new RecordView(definition);
    const columns = tableColumnsOf(definition);
    const given = new Set<TableColumn>();
    names.forEach((name, at) => {
      const column = memberNamed(columns, name);
      // Only the key matters to a delete.
      if (mode === "delete" && !(column && this.#isOfKey(column))) return;
      if (!column) {
        const known = listed(columns.flatMap((each) => each.hidden ? [] : each.name));
        throw unfit(
          `The column ${quote(name)} is no field of ${definition.name}, which has ${known}.`,
        );
      }
      if (given.has(column)) throw unfit(`Two columns go to the field ${column.name}.`);
      given.add(column);
      if (column.field) this.#fields.push({ at, names: column.field.path.split("."), column });
      else this.#extras.set(column.extra!, at);
    });
    this.#requireKey(columns, given);
    const paths = this.#fields.map(({ names }) => names.join("."));
    this.#quick = paths.length === names.length ? quickWriterOf(definition, paths) : undefined;
  }

  /** Starts from the record that `find` gives, so that the bytes which no column names are kept. */
  recordOf(row: unknown[], find: Find | undefined): NewRecord {
    const quick = this.#quick?.(row, find);
    if (quick) return quick;
    const { definition } = this;
    const { layout } = this.#view;
    const key = this.#keyIn(row);
    if (key && this.mode === "delete") return { key, data: new Uint8Array() };
    const data = this.#dataIn(row);
    const record = layout && !data
      ? this.#view.parseRecord({ fields: this.#fieldsIn(row) }, { key, find })
      : { key, data: data ?? (key && find?.(key)?.data) ?? new Uint8Array() };
    if (layout && data) record.data = layout.encode(this.#fieldsIn(row), data);
    const isNumberedLater = definition.key === "sequence" && !key;
    return isNumberedLater ? record : completeRecord(definition, record, () => 0);
  }

  #fieldsIn(row: unknown[]): Record<string, never> {
    const fields = Object.create(null);
    for (const { at, names, column } of this.#fields) {
      if (row[at] === null) this.#noteNull(column);
      let group = fields;
      for (let i = 0; i < names.length - 1; i++) group = group[names[i]!] ??= Object.create(null);
      group[names.at(-1)!] = withFieldNames(row[at], column.type);
    }
    return fields;
  }

  /** A null is most often that of an outer join. In a view of another record type it means nothing. */
  #noteNull(column: TableColumn): void {
    const { name, type, field } = column;
    if (field!.shownFor || field!.redefines) return;
    if (this.#isOfKey(column) && !this.#extras.has("keyBytes")) {
      throw unfit(`Field ${name}: null cannot be part of a key.`);
    }
    if (type.kind === "number") this.blanked.set(name, (this.blanked.get(name) ?? 0) + 1);
  }

  #keyIn(row: unknown[]): Uint8Array | undefined {
    const [bytes, text] = [this.#extraIn(row, "keyBytes"), this.#extraIn(row, "key")];
    if (bytes !== undefined) return Buffer.from(bytes, "base64");
    if (text !== undefined) return this.#view.parseKey(text);
    const isNamed = this.#extras.has("key") || this.#extras.has("keyBytes");
    if (isNamed && (this.definition.key !== "sequence" || this.mode === "delete")) {
      throw unfit("Its key is null.");
    }
  }

  #dataIn(row: unknown[]): Uint8Array | undefined {
    const [bytes, text] = [this.#extraIn(row, "dataBytes"), this.#extraIn(row, "data")];
    if (bytes !== undefined) return Buffer.from(bytes, "base64");
    if (text !== undefined) return codePage(this.definition.codePage).encode(text);
    if (this.#extras.has("data") || this.#extras.has("dataBytes")) throw unfit("Its data is null.");
  }

  #extraIn(row: unknown[], extra: Extra): string | undefined {
    const value = row[this.#extras.get(extra) ?? -1] ?? undefined;
    if (typeof value === "object") throw unfit(`Its ${extra} is a list or a struct.`);
    return value === undefined ? undefined : String(value);
  }

  #isOfKey({ field, extra }: TableColumn): boolean {
    return field ? liesInKey(this.definition, field) : extra === "key" || extra === "keyBytes";
  }

  /** A key field that no column names would silently take its initial value. */
  #requireKey(columns: TableColumn[], given: Set<TableColumn>): void {
    const { name, key } = this.definition;
    const has = (...extras: Extra[]): boolean => extras.some((extra) => this.#extras.has(extra));
    if (has("key", "keyBytes")) return;
    if (key === "sequence" && (this.mode === "insert" || this.mode === "replace")) return;
    if (typeof key === "object" && has("data", "dataBytes")) return;
    const keyFields = columns.filter((column) => column.field && this.#isOfKey(column));
    // Another view of the same bytes will do.
    const missing = keyFields.filter(({ field: wanted }) =>
      ![...given].some(({ field }) =>
        field && field.offset < wanted!.offset + wanted!.length &&
        field.offset + field.length > wanted!.offset
      )
    );
    if (keyFields.length > 0 && missing.length === 0) return;
    const wanted = listed(missing.map((column) => column.name)) || "_key";
    throw unfit(`The rows lack the key of ${name}. Add a column for ${wanted}.`);
  }
}

/** Case does not matter, an underscore may stand for a hyphen, and a field's path is a name too. */
function memberNamed<Each extends TableColumn>(members: Each[], name: string): Each | undefined {
  const exact = (text: string): string => text.toUpperCase();
  const loose = (text: string): string => exact(text).replaceAll("-", "_");
  const find = (fold: typeof exact): Each | undefined =>
    members.find((each) =>
      [each.name, each.field?.path ?? each.name].map(fold).includes(fold(name))
    );
  return find(exact) ?? find(loose);
}

/** Spells the members of structs as the copybook does. The layout refuses any that it lacks. */
function withFieldNames(value: unknown, type: ValueType): unknown {
  if (typeof value !== "object" || !value) return value;
  if (Array.isArray(value)) {
    return type.kind === "list" ? value.map((entry) => withFieldNames(entry, type.of)) : value;
  }
  if (type.kind !== "group") return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, each]) => {
      const member = type.members.find((own) => own.name === name) ??
        memberNamed(type.members, name);
      return member ? [member.name, withFieldNames(each, member.type)] : [name, each];
    }),
  );
}

function unfit(message: string): StoreError {
  return new StoreError("invalid-record", message);
}
