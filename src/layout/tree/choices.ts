/** Record types: a field's value picks one of the views that describe the same bytes. */
import { bytesOfHex } from "../base/bytes.ts";
import { LayoutError, Misfit, quote } from "../base/errors.ts";
import { type Codec, Invalid, type Scalar } from "../codecs/codec.ts";
import { textCodec } from "../codecs/text.ts";
import type { CodePage } from "../pages/code-page.ts";
import type { Choice, Item, RecordType } from "./item.ts";
import { findItem, itemsNamed } from "./names.ts";

const MAX_CHOICES = 64;
const MAX_RECORD_TYPES = 1000;
const MAX_FIELD_BYTES = 1024;

export interface RecordTypes {
  /** The field whose value tells the type. It may lie within one of the views. */
  field: string;
  /** For each value, the 01 level or REDEFINES view that it picks. `X'FF'` gives a value as bytes. */
  views: Record<string, string>;
  /** The view of every other value. Without it, a record with such a value is invalid. */
  otherwise?: string;
}

export function compileChoices(items: Item[], given: RecordTypes[], page: CodePage): Choice[] {
  const count = given.reduce((sum, { views }) => sum + Object.keys(views).length, 0);
  if (given.length > MAX_CHOICES || count > MAX_RECORD_TYPES) {
    throw invalid(`it may have ${MAX_CHOICES} entries, and ${MAX_RECORD_TYPES} values in all`);
  }
  const choices = given.map((each) => compileChoice(items, each, page));
  for (const choice of choices) {
    for (const { view } of choice.types) govern(choice, viewAround(view));
  }
  for (const choice of choices) {
    governOuterViews(choice);
    for (const type of choice.types) type.shown = shownFor(choice, type.view);
    const outside = choice.views.find(({ parent }) => !parent!.lineage.includes(choice.anchor));
    if (outside) {
      throw invalid(
        `${choice.field.path} lies in a table, so it can pick only views within its entry`,
      );
    }
    choice.anchor.anchored.push(choice);
  }
  return choices;
}

/** The field is read before the views are, so no table that shrinks may come before it. */
export function checkFieldIsFixed({ field, anchor }: Choice): void {
  const table = anchor.descendants.find((item) =>
    item.shrinks && item.offset < field.offset + field.size &&
    item.lineage.every((each) => !each.family || field.lineage.includes(each))
  );
  if (table) {
    throw invalid(`${field.path} must lie at a fixed place, and it follows a DEPENDING ON table`);
  }
}

/** Returns the type that the field's bytes tell, if it is listed. */
export function typeAt(choice: Choice, bytes: Uint8Array, at: number): RecordType | undefined {
  const { codec, types, byValue, otherwise } = choice;
  if (at + codec.size > bytes.length) return undefined;
  for (const type of types) {
    if (type.isRaw && type.bytes!.every((byte, i) => byte === bytes[at + i])) return type;
  }
  const value = codec.read(bytes, at);
  return (value instanceof Invalid ? undefined : byValue.get(value)) ?? otherwise;
}

function compileChoice(items: Item[], given: RecordTypes, page: CodePage): Choice {
  // The field is often repeated under one name at the start of each 01 level.
  const [first, ...others] = itemsNamed(items, given.field);
  const liesAt = (item: Item, field: Item): boolean =>
    item.offset === field.offset && item.size === field.size &&
    item.tables.at(-1) === field.tables.at(-1);
  const field = first && others.every((other) => liesAt(other, first))
    ? first
    : findItem(items, given.field);
  const choice: Choice = {
    field,
    codec: field.codec ?? textCodec(field.size, page),
    anchor: field.tables.at(-1) ?? field.lineage.at(-1)!,
    views: [],
    twins: items.filter((item) => item.codec && liesAt(item, field)),
    types: [],
    byValue: new Map(),
  };
  const viewNamed = (name: string): Item => {
    const views = itemsNamed(items, name).filter(({ family }) => family);
    return views.length === 1 ? views[0]! : findItem(items, name);
  };

  for (const [value, name] of Object.entries(given.views)) {
    const { bytes, isRaw } = bytesOfValue(value, choice, page);
    const type = { value, bytes, isRaw, view: viewNamed(name), shown: new Set<Item>() };
    choice.types.push(type);
    if (isRaw) continue;
    const read = choice.codec.read(bytes, 0) as Scalar;
    const same = choice.byValue.get(read);
    if (same) {
      throw invalid(`${quote(same.value!)} and ${quote(value)} are one value of ${field.path}`);
    }
    choice.byValue.set(read, type);
  }
  if (choice.types.length === 0) throw invalid(`the views of ${field.path} list no value`);
  if (given.otherwise !== undefined) {
    choice.otherwise = { isRaw: false, view: viewNamed(given.otherwise), shown: new Set() };
    choice.types.push(choice.otherwise);
  }
  return choice;
}

function bytesOfValue(
  value: string,
  { field, codec }: { field: Item; codec: Codec },
  page: CodePage,
): { bytes: Uint8Array; isRaw: boolean } {
  const [, hex] = value.match(/^X'((?:[\dA-F]{2})+)'$/i) ?? [];
  if (codec.size > MAX_FIELD_BYTES) {
    throw invalid(`${field.path} has over ${MAX_FIELD_BYTES} bytes`);
  }
  const bytes = hex ? bytesOfHex(hex) : new Uint8Array(codec.size);
  try {
    if (bytes.length !== codec.size) throw new Misfit(`is not ${codec.size} bytes long`);
    if (hex) return { bytes, isRaw: true };
    if (value.trim() === "" && codec.nullByte !== undefined) bytes.fill(page.blank);
    else codec.write(value, bytes, 0);
    return { bytes, isRaw: false };
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    throw invalid(`${quote(value)} is no value of ${field.path}, because it ${error.message}`);
  }
}

/** A view with no name is named by any field within it. */
function viewAround(item: Item): Item {
  const view = item.lineage.find(({ family }) => family);
  if (view) return view;
  throw invalid(`${item.path} is no view: it is not one of several 01 levels, nor in a REDEFINES`);
}

function govern(choice: Choice, view: Item): void {
  if (view.choice === choice) return;
  if (view.choice) {
    const fields = `${view.choice.field.path} and ${choice.field.path}`;
    throw invalid(`${fields} both pick among the views of ${view.path || "the record"}`);
  }
  for (const member of view.family!) {
    member.choice = choice;
    choice.views.push(member);
  }
}

/** Where the listed views lie within different views, picking one picks the view around it too. */
function governOuterViews(choice: Choice): void {
  const listed = [...new Set(choice.types.map(({ view }) => view))];
  for (const outer of new Set(listed.flatMap(({ lineage }) => lineage))) {
    if (!outer.family || outer.choice) continue;
    if (!listed.every(({ lineage }) => lineage.includes(outer))) govern(choice, outer);
  }
}

/** A family that the view is no part of shows its first member, unless another type picks that. */
function shownFor({ views, types }: Choice, view: Item): Set<Item> {
  const own = view.lineage.filter((item) => views.includes(item));
  const bases = views.filter((base) =>
    !base.isView && !own.some(({ family }) => family === base.family) &&
    !types.some((type) => type.view.lineage.includes(base))
  );
  return new Set([...own, ...bases]);
}

function invalid(reason: string): LayoutError {
  return new LayoutError("invalid-copybook", `recordTypes cannot be used: ${reason}.`);
}
