/** A file as a table with typed columns, which is how SQL and Parquet see it. */
import { type Field, type FieldInfo, type Layout, MAX_EXACT_DIGITS } from "../../layout/mod.ts";
import { type Definition, layoutOf } from "../../store/mod.ts";

/** The most digits that a decimal has, in SQL and in Parquet alike. */
export const MAX_DECIMAL_DIGITS = 38;
/** Every whole number of this many digits fits 64 bits. */
export const MAX_INT64_DIGITS = 18;

export type ValueType =
  | { kind: "text" | "float" | "bytes" }
  /** A record shows a `quoted` whole number as a string, however small it is. */
  | { kind: "number"; digits: number; scale: number; quoted?: boolean }
  | { kind: "list"; of: ValueType }
  | { kind: "group"; members: Member[] };

export interface Member {
  name: string;
  /** Its name in the copybook, if `name` may be spelt otherwise. */
  fieldName?: string;
  type: ValueType;
}

/** What a column holds, if it is not a field of the copybook. */
export type Extra = "key" | "data" | "keyBytes" | "dataBytes" | "type" | "invalid";

export interface TableColumn extends Member {
  /** The field or table of the copybook that it holds. */
  field?: FieldInfo;
  extra?: Extra;
  /** It is there only for those who ask for it by name. */
  hidden?: boolean;
}

const TEXT: ValueType = { kind: "text" };
const BYTES: ValueType = { kind: "bytes" };
const RECORD_NUMBER: ValueType = { kind: "number", digits: 10, scale: 0 };

export function tableColumnsOf(definition: Definition): TableColumn[] {
  const layout = layoutOf(definition);
  const keyType = definition.key === "sequence" ? RECORD_NUMBER : TEXT;
  const own: TableColumn[] = layout ? fieldColumnsOf(layout) : [
    { name: "key", type: keyType, extra: "key" },
    { name: "data", type: TEXT, extra: "data" },
  ];
  const extras: TableColumn[] = [
    { name: "_type", type: TEXT, extra: "type" },
    { name: "_invalid", type: { kind: "list", of: TEXT }, extra: "invalid" },
    { name: "_key_bytes", type: BYTES, extra: "keyBytes" },
    { name: "_data_bytes", type: BYTES, extra: "dataBytes" },
  ];
  return [
    { name: "_key", type: keyType, extra: "key", hidden: !layout || definition.key !== undefined },
    ...own,
    ...extras.map((column) => ({ ...column, hidden: true })),
  ];
}

/** Groups are flattened, but for those in tables. A name that comes twice gives way to the path. */
function fieldColumnsOf(layout: Layout): TableColumn[] {
  const leaves = new Map(layout.leaves.map((leaf) => [leaf.path, leaf]));
  const children = Map.groupBy(layout.fields, ({ path, name }) => path.slice(0, -name.length));
  const typeOf = (field: FieldInfo): ValueType | undefined => {
    const members = (children.get(`${field.path}.`) ?? []).flatMap((member) => {
      const type = typeOf(member);
      return type ? [{ name: member.name, type }] : [];
    });
    const leaf = leaves.get(field.path);
    if (!leaf && members.length === 0) return undefined;
    let type: ValueType = leaf ? scalarTypeOf(leaf, field) : { kind: "group", members };
    for (let i = listDepthOf(field); i > 0; i--) type = { kind: "list", of: type };
    return type;
  };
  const flatten = (prefix: string): FieldInfo[] =>
    (children.get(prefix) ?? []).flatMap((field) =>
      field.type === "group" && listDepthOf(field) === 0 ? flatten(`${field.path}.`) : field
    );
  const fields = flatten("");
  const namesakes = Map.groupBy(fields, ({ name }) => name.toUpperCase());
  return fields.flatMap((field) => {
    const type = typeOf(field);
    const isUnique = namesakes.get(field.name.toUpperCase())!.length === 1;
    return type ? [{ name: isUnique ? field.name : field.path, type, field }] : [];
  });
}

function listDepthOf({ occurs, lists = [] }: FieldInfo): number {
  return lists.length + (occurs ? 1 : 0);
}

/** A number that no decimal type could hold is given as its text, so that it stays exact. */
function scalarTypeOf(leaf: Field, { digits = 0, scale = 0 }: FieldInfo): ValueType {
  if (leaf.type === "text" || leaf.isDecimalFloat) return TEXT;
  if (leaf.type === "float") return { kind: "float" };
  const pictured = Math.max(digits - Math.min(0, scale), scale);
  if (pictured > MAX_DECIMAL_DIGITS) return TEXT;
  return {
    kind: "number",
    digits: Math.min(MAX_DECIMAL_DIGITS, Math.max(leaf.digits, leaf.scale)),
    scale: leaf.scale,
    quoted: pictured > MAX_EXACT_DIGITS,
  };
}

/** A number as a record shows it, without its point. */
export function unscaled(value: string | number): bigint {
  return BigInt(typeof value === "string" ? value.replace(".", "") : value);
}
