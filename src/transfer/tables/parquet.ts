/** A file's table as Parquet, with exact types. Its library loads when one is first written. */
import type { SchemaElement } from "hyparquet-writer";
import { type Definition, layoutOf, MIB, type StoredRecord } from "../../store/mod.ts";
import type { Packer, TransferOptions, WritingFormat } from "../base/format.ts";
import { memberOf, RowReader } from "./rows.ts";
import {
  type Extra,
  MAX_INT64_DIGITS,
  type Member,
  type TableColumn,
  tableColumnsOf,
  unscaled,
  type ValueType,
} from "./table.ts";

export const PARQUET_MEDIA_TYPE = "application/vnd.apache.parquet";
/** A row group is encoded with no pause, so it holds only about this many bytes of records. */
const GROUP_BYTES = MIB / 2;
const MIN_RECORD_BYTES = 32;

export const parquet: WritingFormat = {
  mediaType: PARQUET_MEDIA_TYPE,
  extension: "parquet",
  writer: (definition, options) => new ParquetPacker(definition, options),
};

class ParquetPacker implements Packer {
  readonly #judge: RowReader;
  /** The hidden columns without which the rows would not tell all that the records hold. */
  readonly #needed = new Set<Extra | undefined>();

  constructor(readonly definition: Definition, readonly options: TransferOptions) {
    this.#judge = new RowReader(definition, []);
    const layout = layoutOf(definition);
    if (layout && definition.key === "sequence") this.#needed.add("key");
    if (layout?.isTyped && options.recordType === undefined) this.#needed.add("type");
  }

  survey({ key, data }: StoredRecord): void {
    const names = this.#judge.invalidNames(key, data);
    for (const name of names ?? []) {
      this.#needed.add("invalid").add(/^_?key$/.test(name) ? "keyBytes" : "dataBytes");
    }
  }

  async *pack(batches: AsyncIterable<Iterable<StoredRecord>>): AsyncGenerator<Uint8Array> {
    const { ByteWriter, ParquetWriter } = await import("hyparquet-writer");
    const columns = this.#columns();
    const reader = new RowReader(this.definition, columns);
    const bytes = new ByteWriter();
    const schema = [{ name: "root", num_children: columns.length }, ...columns.flatMap(schemaOf)];
    const writer = new ParquetWriter({ writer: bytes, schema });
    const drain = (): Uint8Array => {
      const written = new Uint8Array(bytes.getBuffer());
      bytes.index = 0;
      return written;
    };
    let rows: unknown[][] = [];
    let sizeBytes = 0;
    const writeGroup = (): void => {
      const columnData = columns.map(({ name, type }, i) => ({
        name,
        data: rows.map((row) => valueOf(type, row[i])),
        offsetIndex: false,
      }));
      writer.write({ columnData, rowGroupSize: rows.length });
      [rows, sizeBytes] = [[], 0];
    };
    for await (const batch of batches) {
      for (const { key, data } of batch) {
        // A row may hold these bytes, and their buffer may be used again.
        rows.push(reader.read(Uint8Array.from(key), Uint8Array.from(data)));
        if ((sizeBytes += Math.max(MIN_RECORD_BYTES, data.length)) < GROUP_BYTES) continue;
        writeGroup();
        yield drain();
      }
    }
    if (rows.length > 0) writeGroup();
    writer.finish();
    yield drain();
  }

  #columns(): TableColumn[] {
    const { definition, options: { recordType } } = this;
    const type = recordType === undefined
      ? undefined
      : layoutOf(definition)!.recordType(recordType);
    const paths = type?.columns.map(({ steps }) => `${steps.filter(isName).join(".")}.`);
    return tableColumnsOf(definition).filter(({ hidden, extra, field }) =>
      field
        ? paths?.some((path) => path.startsWith(`${field.path}.`)) ?? true
        : !hidden || this.#needed.has(extra)
    );
  }
}

function isName(step: string | number): boolean {
  return typeof step === "string";
}

/** A schema lists a tree's nodes, each before its children. */
function schemaOf({ name, type }: Member): SchemaElement[] {
  const node = { name, repetition_type: "OPTIONAL" } as const;
  switch (type.kind) {
    case "text":
      return [{ ...node, type: "BYTE_ARRAY", converted_type: "UTF8" }];
    case "bytes":
      return [{ ...node, type: "BYTE_ARRAY" }];
    case "float":
      return [{ ...node, type: "DOUBLE" }];
    case "number": {
      const { digits: precision, scale } = type;
      const decimal = { converted_type: "DECIMAL", precision, scale } as const;
      return precision > MAX_INT64_DIGITS
        ? [{ ...node, type: "FIXED_LEN_BYTE_ARRAY", type_length: 16, ...decimal }]
        : [{ ...node, type: "INT64", ...scale > 0 && decimal }];
    }
    case "list":
      return [
        { ...node, converted_type: "LIST", num_children: 1 },
        { name: "list", repetition_type: "REPEATED", num_children: 1 },
        ...schemaOf({ name: "element", type: type.of }),
      ];
    case "group":
      return [{ ...node, num_children: type.members.length }, ...type.members.flatMap(schemaOf)];
  }
}

function valueOf(type: ValueType, value: unknown): unknown {
  if (value === null) return null;
  switch (type.kind) {
    case "text":
      return String(value);
    case "number":
      return unscaled(value as string);
    case "list":
      return (value as unknown[]).map((entry) => valueOf(type.of, entry));
    case "group":
      return Object.fromEntries(
        type.members.map(({ name, type }) => [name, valueOf(type, memberOf(value, name))]),
      );
    default:
      return value;
  }
}
