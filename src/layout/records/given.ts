/** The JSON of a write, checked for its shape and matched to the items of the tree. */
import { LayoutError, quote } from "../base/errors.ts";
import type { Scalar } from "../codecs/codec.ts";
import type { Item } from "../tree/item.ts";
import { labelOf, stepsOf } from "../tree/names.ts";

const MAX_NAMES_LISTED = 30;

/** A group's value maps its children, those with no name too, to their values. */
export type GivenGroup = Map<Item, Given>;
/** A value that was left out is undefined. A table's value is a list. */
export type Given = Scalar | GivenGroup | Given[] | undefined;

const memberNames = new WeakMap<Item, Map<string, Item>>();

export function givenOf(root: Item, fields: unknown): GivenGroup | undefined {
  return occurrenceOf(root, fields, []) as GivenGroup | undefined;
}

function occurrenceOf(item: Item, value: unknown, indexes: number[]): Given {
  if (value === undefined) return undefined;
  if (item.codec) {
    if (value === null || typeof value === "string" || typeof value === "number") return value;
    throw invalidField(item, indexes, value, "is not text, a number or null");
  }
  if (value === null && item.typedView) return undefined;
  if (typeof value !== "object" || !value || Array.isArray(value)) {
    throw invalidField(item, indexes, value, "is not an object of fields");
  }
  return groupOf(item, membersOf(item, value, indexes), indexes);
}

/** Hands the values of a group's members to its children. One with no name takes its own members. */
function groupOf(group: Item, members: Map<Item, unknown>, indexes: number[]): GivenGroup {
  const given: GivenGroup = new Map();
  for (const child of group.children) {
    let value: Given;
    if (child.name) {
      const own = members.get(child);
      value = child.occurs
        ? listOf(child, own, indexes)?.map((each, i) => occurrenceOf(child, each, [...indexes, i]))
        : occurrenceOf(child, own, indexes);
    } else if (child.members.some((member) => members.get(member) !== undefined)) {
      value = child.occurs ? entriesOf(child, members, indexes) : groupOf(child, members, indexes);
    }
    if (value !== undefined) given.set(child, value);
  }
  return given;
}

/** The members of a table with no name come as lists, which are turned into its entries here. */
function entriesOf(table: Item, members: Map<Item, unknown>, indexes: number[]): GivenGroup[] {
  const lists = table.members.map((member) => listOf(member, members.get(member), indexes) ?? []);
  const length = lists.reduce((most, list) => Math.max(most, list.length), 0);
  // The encoder refuses a list that is too long, unless the entries past its count are empty.
  return Array.from({ length }, (_, i) => {
    const entry = new Map(table.members.map((member, at) => [member, lists[at]![i]]));
    return groupOf(table, entry, [...indexes, i]);
  });
}

function listOf(item: Item, value: unknown, indexes: number[]): unknown[] | undefined {
  if (value === undefined || (value === null && item.typedView)) return undefined;
  if (!Array.isArray(value)) throw invalidField(item, indexes, value, "is not a list");
  // A list far longer than any table is refused before work is spent on it.
  const most = Math.max(...item.tables.map(({ occurs }) => occurs!.max));
  if (value.length <= 2 * most + 1) return value;
  throw invalidField(item, indexes, value, `has more than ${most} entries`);
}

function membersOf(group: Item, value: object, indexes: number[]): Map<Item, unknown> {
  let names = memberNames.get(group);
  if (!names) {
    const spelt = group.members.flatMap((member): [string, Item][] =>
      [member.name!, member.name!.toUpperCase()].map((name) => [name, member])
    );
    memberNames.set(group, names = new Map(spelt));
  }
  const values = new Map<Item, unknown>();
  for (const [name, each] of Object.entries(value)) {
    const member = names.get(name) ?? names.get(name.toUpperCase());
    if (member && !values.has(member)) values.set(member, each);
    else {
      const known = group.members.slice(0, MAX_NAMES_LISTED).map(({ name }) => name).join(", ");
      throw new LayoutError(
        "invalid-field",
        `${quote(name)} in ${nameOf(group, indexes)} is unknown or comes twice. ` +
          `The fields there are ${known}.`,
      );
    }
  }
  return values;
}

/** Returns the values that were given for an item, anywhere within the value of a group around it. */
export function givenWithin(group: Item, given: Given, item: Item): Given[] {
  return item.lineage.slice(0, item.lineage.indexOf(group)).reduceRight(
    (values, step) => values.flatMap((value) => value instanceof Map ? value.get(step) ?? [] : []),
    [given],
  );
}

/** Whether a value, and all within it, is blank or absent. */
export function isEmpty(value: unknown): boolean {
  if (typeof value !== "object" || !value) return value === "" || (value ?? null) === null;
  return (value instanceof Map ? [...value.values()] : Object.values(value)).every(isEmpty);
}

/** Names an item for a message. One with no name goes by its first member. */
export function nameOf(item: Item, indexes: number[]): string {
  if (!item.parent) return "fields";
  return labelOf(stepsOf(item.name ? item : item.members[0] ?? item, indexes));
}

export function invalidField(
  item: Item,
  indexes: number[],
  value: unknown,
  reason: string,
  showsPicture = false,
): LayoutError {
  const shown = Array.isArray(value)
    ? `a list of ${value.length}`
    : (typeof value === "bigint" ? `${value}n` : JSON.stringify(value) ?? typeof value).slice(
      0,
      60,
    );
  const picture = showsPicture && item.entry.picture ? ` (PIC ${item.entry.picture})` : "";
  const label = nameOf(item, indexes) + picture;
  return new LayoutError("invalid-field", `Field ${label}: ${shown} ${reason}.`);
}
