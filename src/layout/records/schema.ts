/** The JSON Schema of what `decode` gives. It allows every record that a file can hold. */
import { MAX_EXACT_DIGITS } from "../codecs/decimal.ts";
import type { CodePage } from "../pages/code-page.ts";
import type { Choice, Item, Tree } from "../tree/item.ts";
import { Field } from "./field.ts";

type JsonType = "object" | "array" | "string" | "integer" | "number" | "null";

/** The part of JSON Schema 2020-12 that is used here. `false` forbids a property. */
export interface JsonSchema {
  $schema?: string;
  title?: string;
  description?: string;
  type?: JsonType | JsonType[];
  const?: string;
  pattern?: string;
  maxLength?: number;
  items?: JsonSchema;
  minItems?: number;
  maxItems?: number;
  properties?: Record<string, JsonSchema | false>;
  required?: string[];
  additionalProperties?: false;
  allOf?: { anyOf: JsonSchema[] }[];
}

/** What is sure of every record: its least length, and whether any byte can be read as text. */
interface Guarantees {
  minLength: number;
  isAllText: boolean;
}

export function schemaOf({ root, page }: Tree, minLength: number): JsonSchema {
  return groupSchema(root, { minLength, isAllText: readsEveryByte(page) });
}

function readsEveryByte(page: CodePage): boolean {
  return !page.shifted &&
    page.decode(Uint8Array.from({ length: 256 }, (_, byte) => byte)) !== undefined;
}

function groupSchema(group: Item, guarantees: Guarantees): JsonSchema {
  const { members } = group;
  const gates = new Map(members.map((member) => [member, gatesOf(member, group)]));
  const choices = new Set([...gates.values()].flat().map(({ choice }) => choice!));
  const isAlwaysThere = (member: Item): boolean =>
    gates.get(member)!.length === 0 && !(member.renamed && member.typedView);
  return {
    type: "object",
    properties: Object.fromEntries(
      members.map((member) => [member.name, memberSchema(member, group, guarantees)]),
    ),
    required: members.filter(isAlwaysThere).map(({ name }) => name!),
    additionalProperties: false,
    ...choices.size > 0 &&
      { allOf: [...choices].map((choice) => ({ anyOf: variantsOf(choice, gates) })) },
  };
}

/** The member itself and the groups with no name between it and `group`, innermost first. */
function chainOf(member: Item, group: Item): Item[] {
  return member.lineage.slice(0, member.lineage.indexOf(group));
}

/**
 * The views that must all be shown for a member to be there. A view within a table with no name
 * is not among them, because the member is then a list with a null for each entry that lacks it.
 */
function gatesOf(member: Item, group: Item): Item[] {
  const chain = chainOf(member, group);
  const table = chain.findLastIndex(({ name, occurs }) => !name && occurs);
  return chain.slice(Math.max(table, 0)).filter(({ choice }) => choice);
}

/** Which members each record type has and lacks. A record of no known type has none of them. */
function variantsOf(choice: Choice, gates: Map<Item, Item[]>): JsonSchema[] {
  const decided = [...gates].filter(([, views]) => views.some((view) => view.choice === choice));
  const variants = Map.groupBy(
    [...choice.types, undefined],
    (type) => choice.views.map((view) => Number(type?.shown.has(view) ?? false)).join(""),
  );
  return [...variants.values()].map((types) => {
    const shows = (view: Item): boolean => types[0]?.shown.has(view) ?? false;
    const present = decided.filter(([, views]) => views.every(shows));
    const absent = decided.filter(([, views]) =>
      views.some((view) => view.choice === choice && !shows(view))
    );
    const values = types.map((type) =>
      !type ? "of no known type" : JSON.stringify(type.value) ?? "any other value"
    );
    return {
      description: `${choice.field.path} is ${values.join(" or ")}`,
      properties: Object.fromEntries(absent.map(([{ name }]) => [name, false])),
      required: present.map(([{ name }]) => name!),
    };
  });
}

function memberSchema(member: Item, group: Item, guarantees: Guarantees): JsonSchema {
  let schema = member.codec ? valueSchema(member, guarantees) : groupSchema(member, guarantees);
  let mayBeHidden = false;
  for (const item of chainOf(member, group)) {
    if (item.occurs) {
      const { min, max } = item.occurs;
      const items = mayBeHidden ? orNull(schema) : schema;
      const minItems = item.counter ? 0 : item.runsToEnd ? min : max;
      schema = { type: "array", items, minItems, maxItems: max };
      mayBeHidden = false;
    }
    mayBeHidden ||= item.choice !== undefined;
  }
  const { codec, entry: { picture } } = member;
  if (!codec) return schema;
  return { description: picture ? `PIC ${picture}, ${codec.type}` : codec.type, ...schema };
}

function valueSchema(item: Item, { minLength, isAllText }: Guarantees): JsonSchema {
  const { type, wide } = item.codec!;
  const schema: JsonSchema = type === "text"
    ? { type: "string", maxLength: item.size }
    : numberSchema(item);
  const end = item.tables.reduce(
    (sum, table) => sum + table.span - table.size,
    item.offset + item.size,
  );
  const isAnyByteValid = type === "binary" || (type === "text" && !wide && isAllText);
  return isAnyByteValid && end <= minLength ? schema : orNull(schema);
}

/** A number comes as a string wherever a JSON number could not hold it exactly. */
function numberSchema(item: Item): JsonSchema {
  const { type, digits, scale, isDecimalFloat } = new Field(item);
  if (type === "float") {
    return isDecimalFloat
      ? { type: ["number", "string"], pattern: "^-?\\d+(\\.\\d+|e-?\\d+)?$" }
      : { type: "number" };
  }
  if (scale > 0) return { type: "string", pattern: `^-?\\d+\\.\\d{${scale}}$` };
  if (digits <= MAX_EXACT_DIGITS) return { type: "integer" };
  // A binary field can hold more digits than its picture has, and only then gives a string.
  const isShort = item.picture!.digits - item.picture!.scale <= MAX_EXACT_DIGITS;
  return { type: isShort ? ["integer", "string"] : "string", pattern: "^-?\\d+$" };
}

function orNull(schema: JsonSchema): JsonSchema {
  return { ...schema, type: [...new Set([schema.type!, "null" as const].flat())] };
}
