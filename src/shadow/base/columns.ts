/**
 * A file's records as rows: `key`, `data`, and a column `f0`, `f1`, ... for each field. A field in a
 * table is a JSON array. With record types, `views` lists the views that the record shows, and the
 * fields of all others are null. The SQL made here holds numbers of ours, and nothing that a user
 * wrote.
 */
import { Buffer, isAscii } from "node:buffer";
import { type CodePage, codePage, type Field, type Values } from "../../layout/mod.ts";
import {
  type Definition,
  type Encoding,
  explainOrThrow,
  keySpanOf,
  RecordView,
  type StoredRecord,
  StoreError,
  type Subject,
  subjectOf,
  withKey,
} from "../../store/mod.ts";
import { type Kind, kindOf, type Operand, type Stored } from "./kinds.ts";

/** SQLite allows 2,000 columns. Further fields share one, `more`, as a JSON array. */
export const MAX_FIELD_COLUMNS = 1900;

const ASCII_BYTES = new Uint8Array(128).map((_, byte) => byte);
const ASCII = String.fromCharCode(...ASCII_BYTES);

export type Row = (Stored | null)[];

/** Something that a request can name: a field, a group, the key or the data. */
export interface Column {
  subject: Subject;
  /** The name that messages use: the field's path, with any subscripts. */
  label: string;
  sql: string;
  /** True if `sql` gives a JSON array of values, and not a single one. */
  repeats: boolean;
  /** SQL that is true where the record's type shows the value, which in a table is the row `entry`. */
  shown?: string;
  /**
   * How the field's values are stored. The key, the data and a group are bytes, and have no kind.
   */
  kind?: Kind;
  operand(literal: string | number): Operand;
  /** Encodes a piece of a value for `prefix` or `contains`. A piece is never padded or trimmed. */
  piece(literal: string | number): Uint8Array;
  /** The text that stands for some bytes, if any does. Only a column of bytes has this method. */
  textOf?(bytes: Uint8Array): string | undefined;
  /** The column's value in a record, both as a reply shows it and as the row stores it. */
  valueIn(record: StoredRecord, subscripts?: number[]): Shown;
}

export interface Shown {
  value: string | number | null;
  stored: Stored | null;
  encoding?: "base64";
}

export class Columns {
  readonly view: RecordView;
  readonly leaves: { field: Field; kind: Kind; sql: string }[];
  /** The table's columns with their types, in the order of a row. */
  readonly declared: [name: string, type: string][] = [["key", "BLOB"], ["data", "BLOB"]];
  /**
   * True if rows also keep the key as text, and the data too if there is no copybook, because
   * SQLite could not show those bytes as they are. Where it can, the data's text is left empty.
   */
  readonly keepsText: boolean;
  readonly #page: CodePage;
  readonly #extendsAscii: boolean;

  constructor(readonly definition: Definition) {
    this.view = new RecordView(definition);
    this.#page = codePage(definition.codePage);
    this.#extendsAscii = this.#page.decode(ASCII_BYTES) === ASCII;
    const { layout } = this.view;
    this.leaves = (layout?.leaves ?? []).map((field, i) => ({
      field,
      kind: kindOf(field),
      sql: i < MAX_FIELD_COLUMNS ? `f${i}` : `(more ->> ${i - MAX_FIELD_COLUMNS})`,
    }));
    this.keepsText = !["utf8", "ascii"].includes(definition.codePage) ||
      definition.key === "sequence" || layout !== undefined;

    if (this.keepsText) {
      this.declared.push(["key_text", "TEXT"], [layout ? "invalid" : "data_text", "TEXT"]);
    }
    for (const { field, kind, sql } of this.leaves.slice(0, MAX_FIELD_COLUMNS)) {
      this.declared.push([sql, field.tables.length > 0 ? "TEXT" : kind.type]);
    }
    if (this.leaves.length > MAX_FIELD_COLUMNS) this.declared.push(["more", "TEXT"]);
    if (layout?.isTyped) this.declared.push(["views", "TEXT"]);
  }

  rowOf({ key, data }: StoredRecord): Row {
    if (!this.keepsText) return [key, data];
    const keyText = this.view.keyText(key) ?? null;
    if (!this.view.layout) {
      const text = this.#extendsAscii && isAscii(data) ? "" : this.#page.decode(data);
      return [key, data, keyText, text ?? null];
    }

    const { fields, invalid, views } = this.view.layout.decode(data);
    const row: Row = [key, data, keyText, invalid.length > 0 ? JSON.stringify(invalid) : null];
    const more: Values[] = [];
    for (const { field, kind } of this.leaves) {
      const stored = storeAll(kind, field.valuesIn(fields));
      if (row.length === 4 + MAX_FIELD_COLUMNS) more.push(stored);
      else row.push(Array.isArray(stored) ? JSON.stringify(stored) : stored);
    }
    if (more.length > 0) row.push(JSON.stringify(more));
    if (this.view.layout.isTyped) {
      row.push(JSON.stringify(views.map(({ id, indexes }) => `${id}$${pathOf(indexes)}`)));
    }
    return row;
  }

  /** SQL for the key as text, or for the data of a file with no copybook. It may give null. */
  textOf(name: "key" | "data"): string {
    const asItIs = `CAST(${name} AS TEXT)`;
    if (!this.keepsText) return asItIs;
    return name === "key" ? "key_text" : `iif(data_text = '', ${asItIs}, data_text)`;
  }

  named(name: string, encoding?: Encoding): Column {
    const subject = subjectOf(this.definition, name);
    const column = typeof subject === "string" || subject.field.type === "group"
      ? this.#bytes(subject, new RecordView(this.definition, encoding))
      : this.#leaf(subject);
    const naming = <Result>(parse: () => Result): Result => {
      try {
        return parse();
      } catch (cause) {
        const { message } = explainOrThrow(cause);
        throw new StoreError("invalid-query", `Cannot compare ${column.label}: ${message}`);
      }
    };
    return {
      ...column,
      operand: (literal) => naming(() => column.operand(literal)),
      piece: (literal) => naming(() => column.piece(literal)),
    };
  }

  /** The column of the record's key, even in a file that has a field named "key". */
  key(): Column {
    return this.#bytes("key", this.view);
  }

  #leaf(subject: Exclude<Subject, string>): Column {
    const { field, subscripts } = subject;
    const { kind, sql } = this.leaves.find((leaf) => leaf.field.path === field.path)!;
    const path = pathOf(subscripts.map((subscript) => subscript - 1));
    const repeats = subscripts.length < field.tables.length;
    // The place of a view in its tables is the start of the place of any value within it.
    const place = repeats ? `'${field.view}' || entry.fullkey` : `'${field.view}$${path}'`;
    return {
      subject,
      label: field.path + (path && `(${subscripts.join(",")})`),
      sql: path ? `(${sql} ->> '$${path}')` : sql,
      repeats,
      shown: field.view === undefined
        ? undefined
        : `EXISTS (SELECT 1 FROM json_each(views) WHERE instr(${place}, value) = 1)`,
      kind,
      operand: kind.operand,
      piece(literal) {
        if (!kind.sum) return Buffer.from(String(literal));
        throw new StoreError(
          "invalid-query",
          "it is a number, and prefix and contains are for text.",
        );
      },
      valueIn: ({ data }, place = subscripts) => {
        const value = place.reduce(
          (values, subscript) => (values as Values[] | null)?.[subscript - 1] ?? null,
          field.valuesIn(this.view.layout!.decode(data).fields),
        ) as Shown["value"];
        return { value, stored: value === null ? null : kind.store(value) };
      },
    };
  }

  /**
   * A column of bytes: the key, the data or a group. A group is read as a key made of it would be.
   */
  #bytes(subject: Subject, view: RecordView): Column {
    const label = typeof subject === "string" ? subject : subject.field.path;
    const keyed = typeof subject === "string"
      ? { ...this.definition, key: undefined, copybook: undefined }
      : withKey(this.definition, { fields: [label] });
    const span = keySpanOf(keyed);
    const reader = subject === "key" ? view : new RecordView(keyed, view.asked);
    const bytes = span ? `substr(data, ${span.offset + 1}, ${span.length})` : label;
    const typedView = typeof subject === "string" ? undefined : subject.field.view;
    const shown = typedView === undefined ? undefined : `instr(views, '"${typedView}$"')`;
    return {
      subject,
      label,
      sql: shown ? `iif(${shown}, ${bytes}, NULL)` : bytes,
      shown,
      repeats: false,
      operand: (literal) => ({ value: reader.parseKey(String(literal)), exact: true }),
      piece: (literal) => reader.parsePrefix(String(literal)),
      textOf: (bytes) => reader.keyText(bytes),
      valueIn({ key, data }) {
        const isHidden = shown &&
          !view.layout!.decode(data).views.some(({ id }) => id === typedView);
        if (isHidden) return { value: null, stored: null };
        const whole = subject === "key" ? key : data;
        const stored = span ? whole.subarray(span.offset, span.offset + span.length) : whole;
        const { key: value, encoding } = reader.show(stored);
        return { value, stored, encoding };
      },
    };
  }
}

/** Writes indexes as SQLite's JSON paths do. */
function pathOf(indexes: number[]): string {
  return indexes.map((index) => `[${index}]`).join("");
}

function storeAll(kind: Kind, values: Values): Values {
  if (values === null) return null;
  return Array.isArray(values) ? values.map((each) => storeAll(kind, each)) : kind.store(values);
}
