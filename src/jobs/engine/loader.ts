/** Brings one file's records into a table, with only the columns that the statements need. */
import {
  BIGINT,
  BLOB,
  blobValue,
  DECIMAL,
  decimalValue,
  DOUBLE,
  type DuckDBAppender,
  type DuckDBConnection,
  type DuckDBType,
  type DuckDBValue,
  HUGEINT,
  LIST,
  listValue,
  STRUCT,
  structValue,
  VARCHAR,
} from "@duckdb/node-api";
import type { Definition } from "../../store/mod.ts";
import {
  MAX_INT64_DIGITS,
  type Member,
  memberOf,
  RowReader,
  type TableColumn,
  tableColumnsOf,
  unscaled,
  type ValueType,
} from "../../transfer/mod.ts";
import { unpackRecords } from "../base/protocol.ts";
import type { Uses } from "../syntax/names.ts";
import { identifier } from "./database.ts";

type Append = (value: unknown) => void;

/** A file's columns, each spelt as the statements spell it: `ACCT-ID` may be written `acct_id`. */
export function columnsFor(definition: Definition, statements: Uses[]): TableColumn[] {
  const isWritten = (name: string): boolean =>
    statements.some(({ words }) => words.has(name.toUpperCase()));
  const respeltType = (type: ValueType): ValueType => {
    if (type.kind === "list") return { ...type, of: respeltType(type.of) };
    return type.kind === "group" ? { ...type, members: respelt(type.members) } : type;
  };
  const respelt = <Each extends Member>(members: Each[]): Each[] => {
    const taken = new Set(members.map(({ name }) => name.toUpperCase()));
    return members.map((member) => {
      const other = member.name.replaceAll("-", "_");
      const isOther = isWritten(other) && !isWritten(member.name) &&
        !taken.has(other.toUpperCase());
      if (isOther) taken.add(other.toUpperCase());
      const name = isOther ? other : member.name;
      return { ...member, name, fieldName: member.name, type: respeltType(member.type) };
    });
  };
  return respelt(tableColumnsOf(definition));
}

export function isUsedBy({ words, usesAll }: Uses, { name, hidden }: TableColumn): boolean {
  return (usesAll && !hidden) || words.has(name.toUpperCase());
}

/** The names, in upper case, of the whole numbers that records show as strings. */
export function quotedNamesIn({ name, type }: Member): string[] {
  if (type.kind === "list") return quotedNamesIn({ name, type: type.of });
  if (type.kind === "group") return type.members.flatMap(quotedNamesIn);
  return type.kind === "number" && type.quoted ? [name.toUpperCase()] : [];
}

export class Loader {
  readonly #appends: Append[];

  private constructor(readonly appender: DuckDBAppender, readonly reader: RowReader) {
    this.#appends = reader.columns.map(({ type }) => appendOf(appender, type));
  }

  /** A table must have a column, even if only its rows are counted. */
  static async create(
    connection: DuckDBConnection,
    table: string,
    definition: Definition,
    columns: TableColumn[],
  ): Promise<Loader> {
    const declared = columns.map(({ name, type }) => `${identifier(name)} ${sqlTypeOf(type)}`);
    await connection.run(
      `CREATE TEMP TABLE ${identifier(table)} (${declared.join(", ") || '"no column" BOOLEAN'})`,
    );
    const appender = await connection.createAppender(table, "main", "temp");
    return new Loader(appender, new RowReader(definition, columns));
  }

  add(records: Uint8Array): void {
    const { appender, reader } = this;
    unpackRecords(records, (key, data) => {
      const row = reader.read(key, data);
      if (row.length === 0) appender.appendNull();
      for (let i = 0; i < row.length; i++) {
        if (row[i] === null) appender.appendNull();
        else this.#appends[i]!(row[i]);
      }
      appender.endRow();
    });
  }

  finish(): [string, number][] {
    this.appender.flushSync();
    this.appender.closeSync();
    return [...this.reader.invalidCounts];
  }
}

function sqlTypeOf(type: ValueType): DuckDBType {
  switch (type.kind) {
    case "text":
      return VARCHAR;
    case "float":
      return DOUBLE;
    case "bytes":
      return BLOB;
    case "number":
      if (type.scale > 0) return DECIMAL(type.digits, type.scale);
      return type.digits <= MAX_INT64_DIGITS ? BIGINT : HUGEINT;
    case "list":
      return LIST(sqlTypeOf(type.of));
    case "group":
      return STRUCT(Object.fromEntries(type.members.map((m) => [m.name, sqlTypeOf(m.type)])));
  }
}

/** The common types have calls of their own, which are the fastest. */
function appendOf(appender: DuckDBAppender, type: ValueType): Append {
  const sqlType = sqlTypeOf(type);
  if (sqlType === BIGINT) return (value) => appender.appendBigInt(BigInt(value as number));
  const isShortDecimal = type.kind === "number" && type.digits <= MAX_INT64_DIGITS;
  if (sqlType === VARCHAR || isShortDecimal) {
    return (value) => appender.appendVarchar(String(value));
  }
  return (value) => appender.appendValue(sqlValueOf(type, value), sqlType);
}

function sqlValueOf(type: ValueType, value: unknown): DuckDBValue {
  if (value === null) return null;
  switch (type.kind) {
    case "text":
      return String(value);
    case "float":
      return Number(value);
    case "bytes":
      return blobValue(value as Uint8Array);
    case "number": {
      const units = unscaled(value as string);
      return type.scale > 0 ? decimalValue(units, type.digits, type.scale) : units;
    }
    case "list":
      return listValue((value as unknown[]).map((entry) => sqlValueOf(type.of, entry)));
    case "group":
      return structValue(Object.fromEntries(
        type.members.map((
          { name, fieldName = name, type },
        ) => [name, sqlValueOf(type, memberOf(value, fieldName))]),
      ));
  }
}
