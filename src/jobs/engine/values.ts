/** DuckDB's values as JSON, with numbers written as records write them. */
import { Buffer } from "node:buffer";
import {
  type DuckDBBlobValue,
  type DuckDBDecimalValue,
  type DuckDBListValue,
  type DuckDBMapValue,
  type DuckDBStructValue,
  type DuckDBType,
  DuckDBTypeId,
  type DuckDBValue,
} from "@duckdb/node-api";
import { MAX_EXACT_DIGITS } from "../../layout/mod.ts";
import { decimalText } from "../base/decimal.ts";
import type { ReportColumn } from "../reports/lines.ts";

const TOO_LONG_FOR_JSON = 10n ** BigInt(MAX_EXACT_DIGITS);

/** `name` is that of the column or member. A whole number under a `quoted` name is always a string. */
export function jsonOf(
  value: DuckDBValue,
  type: DuckDBType,
  name: string,
  quoted: string[],
): unknown {
  if (value === null || typeof value === "string" || typeof value === "boolean") return value;
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (typeof value === "bigint") {
    const isShort = -TOO_LONG_FOR_JSON < value && value < TOO_LONG_FOR_JSON;
    const isQuoted = quoted.length > 0 && quoted.includes(name.toUpperCase());
    return isShort && !isQuoted ? Number(value) : String(value);
  }
  switch (type.typeId) {
    case DuckDBTypeId.DECIMAL: {
      const { value: units, scale } = value as DuckDBDecimalValue;
      return scale > 0 ? decimalText({ units, scale }) : jsonOf(units, type, name, quoted);
    }
    case DuckDBTypeId.BLOB:
      return Buffer.from((value as DuckDBBlobValue).bytes).toString("base64");
    case DuckDBTypeId.LIST:
    case DuckDBTypeId.ARRAY:
      return (value as DuckDBListValue).items.map((e) => jsonOf(e, type.valueType, name, quoted));
    case DuckDBTypeId.STRUCT:
      return Object.fromEntries(type.entryNames.map((member, i) => [
        member,
        jsonOf((value as DuckDBStructValue).entries[member]!, type.entryTypes[i]!, member, quoted),
      ]));
    case DuckDBTypeId.MAP:
      return (value as DuckDBMapValue).entries.map((entry) => ({
        key: jsonOf(entry.key, type.keyType, name, quoted),
        value: jsonOf(entry.value, type.valueType, name, quoted),
      }));
    default:
      return String(value);
  }
}

/** A value of `jsonOf` as the text of a cell. */
export function cellOf(value: unknown): string {
  return value === null ? "" : typeof value === "object" ? JSON.stringify(value) : String(value);
}

export function reportColumnOf(name: string, type: DuckDBType): ReportColumn {
  if (type.typeId === DuckDBTypeId.DECIMAL) return { name, isNumber: true, scale: type.scale };
  const kind = DuckDBTypeId[type.typeId];
  if (/INT$|INTEGER|BIGNUM/.test(kind)) return { name, isNumber: true, scale: 0 };
  return { name, isNumber: kind === "FLOAT" || kind === "DOUBLE" };
}
