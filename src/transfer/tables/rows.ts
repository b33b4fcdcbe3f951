/** Records as the rows of their file's table. */
import { type CodePage, codePage, type Decoded, type Layout } from "../../layout/mod.ts";
import { type Definition, numberOfKey, RecordView } from "../../store/mod.ts";
import type { TableColumn } from "./table.ts";

type Cell = (key: Uint8Array, data: Uint8Array) => unknown;

/** Gives values as records show them. Bytes that are no value of their column give null. */
export class RowReader {
  /** By column, how many records had such bytes in it. */
  readonly invalidCounts = new Map<string, number>();
  readonly #view: RecordView;
  readonly #page: CodePage;
  readonly #cells: Cell[];
  /** The record that is being read, once a column has needed all of it. */
  #decoded: Decoded | undefined;

  constructor(readonly definition: Definition, readonly columns: TableColumn[]) {
    this.#view = new RecordView(definition);
    this.#page = codePage(definition.codePage);
    this.#cells = columns.map((column) => this.#cellOf(column));
  }

  read(key: Uint8Array, data: Uint8Array): unknown[] {
    this.#decoded = undefined;
    return this.#cells.map((cell) => cell(key, data));
  }

  #cellOf({ name, field, extra }: TableColumn): Cell {
    const { layout } = this.#view;
    switch (extra) {
      case undefined:
        return this.#fieldCell(layout!, name, field!.path);
      case "key":
        if (this.definition.key === "sequence") return numberOfKey;
        return (key) => this.#view.keyText(key) ?? this.#countInvalid(name);
      case "data":
        return (_, data) => this.#page.decode(data) ?? this.#countInvalid(name);
      case "keyBytes":
        return (key) => key;
      case "dataBytes":
        return (_, data) => data;
      case "type":
        return this.#typeCell(layout);
      case "invalid":
        return (key, data) => this.invalidNames(key, data);
    }
  }

  /** The fields of a record that are invalid, and its key if no field has that. Null if none is. */
  invalidNames(key: Uint8Array, data: Uint8Array): string[] | null {
    const { layout } = this.#view;
    const names = layout?.hasInvalid(data) ? layout.decode(data).invalid.map((e) => e.field) : [];
    if (!layout && this.#page.decode(data) === undefined) names.push("data");
    const isInFields = layout && this.definition.key;
    if (!isInFields && this.#view.keyText(key) === undefined) names.push(layout ? "_key" : "key");
    return names.length > 0 ? names : null;
  }

  #fieldCell(layout: Layout, name: string, path: string): Cell {
    const quick = layout.quickReader(path);
    const names = path.split(".");
    return (_, data) => {
      const value = quick?.(data);
      if (value !== undefined) return value;
      const { fields, invalid } = this.#decoded ??= layout.decode(data);
      const isInvalid = invalid.some(({ field }) =>
        field.startsWith(path) && /^$|[.(]/.test(field.charAt(path.length))
      );
      if (isInvalid) this.#countInvalid(name);
      return names.reduce(memberOf, fields);
    };
  }

  /** The name of the first view outside any table that a record type has picked. */
  #typeCell(layout: Layout | undefined): Cell {
    const views = (layout?.fields ?? []).filter(({ shownFor }) => shownFor)
      .map(({ name, path }) => ({ name, names: path.split(".") }));
    if (views.length === 0) return () => null;
    return (_, data) => {
      const { fields } = this.#decoded ??= layout!.decode(data);
      return views.find(({ names }) => names.reduce(memberOf, fields) !== null)?.name ?? null;
    };
  }

  #countInvalid(name: string): null {
    this.invalidCounts.set(name, (this.invalidCounts.get(name) ?? 0) + 1);
    return null;
  }
}

/** Returns null for a member of a view that the record does not show. */
export function memberOf(group: unknown, name: string): unknown {
  return group && Object.hasOwn(group, name) ? (group as Record<string, unknown>)[name] : null;
}
