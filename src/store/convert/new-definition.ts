/** The definition and rules that a redefinition gives a file. What it leaves out is carried over. */
import { z } from "zod";
import type { Column, Layout } from "../../layout/mod.ts";
import { explainOrThrow, StoreError } from "../base/errors.ts";
import { copybookPropertiesOf, copybookSchema } from "../schema/copybook.ts";
import { completeDefinition } from "../schema/defaults.ts";
import {
  type Definition,
  type DefinitionInput,
  definitionSchema,
  foldName,
} from "../schema/definition.ts";
import { layoutOf } from "../schema/layouts.ts";
import { requireSingle, type Rule, subjectOf } from "../schema/rules.ts";
import type { AlternateKeyInput, Segment } from "../schema/storage-properties.ts";
import { Mapping, type Naming } from "./mapping.ts";
import { pairColumns } from "./pairing.ts";

/** Properties of a definition. One that is null is taken away. */
export type DefinitionChanges = { [Name in keyof DefinitionInput]?: DefinitionInput[Name] | null };

export const definitionChangesSchema = z.strictObject(
  Object.fromEntries(
    Object.entries(definitionSchema.shape).map(([name, schema]) => [name, schema.nullish()]),
  ),
) as z.ZodType<DefinitionChanges>;

export interface Redefinition extends Naming {
  definition: DefinitionChanges;
  convert: "bytes" | "fields";
}

export interface Redefined {
  definition: Definition;
  rules: Rule[];
  mapping: Mapping;
}

/** Throws if a rule does not suit a definition. */
export type RuleCheck = (definition: Definition, rule: Rule) => void;

/** Refuses, by its name, each key, index or rule that cannot be carried over. */
export function redefined(
  file: { definition: Definition; rules: Rule[] },
  asked: Redefinition,
  checkRule?: RuleCheck,
): Redefined {
  const { definition: old } = file;
  const { definition: changes, convert } = asked;
  if (changes.name && foldName(changes.name) !== old.name) {
    throw invalid(
      `The definition is of ${changes.name}, not of ${old.name}. PATCH renames a file.`,
    );
  }
  const input = withChanges(carried(old, changes, convert), changes);
  // The names of fields can be carried over only once the new layout is known.
  const bare = { ...input, key: undefined, maxKeyLength: undefined, indexes: undefined };
  const to = layoutOf(
    completeDefinition({ ...bare, alternateKeys: undefined, recordTypes: undefined }),
  );
  const from = layoutOf(old);
  if (convert === "fields" && !from !== !to) {
    throw invalid(
      'convert: "fields" needs a copybook on both sides, or on neither. To attach one or take ' +
        'one away, use convert: "bytes".',
    );
  }
  const carrier = new Carrier(from, to, new Mapping(from, to, asked), convert);
  if (changes.key === undefined) input.key = carrier.key(old);
  if (changes.indexes === undefined) {
    input.indexes = old.indexes?.map((name) => carrier.mapping.nameFor(name, "An index"));
  }
  if (changes.alternateKeys === undefined) {
    input.alternateKeys = old.alternateKeys?.map((key) => carrier.alternateKey(key));
  }
  if (changes.recordTypes === undefined && to) input.recordTypes = carrier.recordTypes(old);
  if (input.key && changes.maxKeyLength === undefined) input.maxKeyLength = undefined;

  const definition = withoutStaleSizes(completeDefinition(input), old, changes);
  const rules = file.rules.map((rule) => carrier.rule(rule, definition, checkRule));
  return { definition, rules, mapping: carrier.mapping };
}

/** The old definition, less what followed from properties that change. */
function carried(old: Definition, changes: DefinitionChanges, convert: string): DefinitionInput {
  const input: DefinitionInput = { ...old };
  if (old.key) input.maxKeyLength = undefined;
  if (old.copybook !== undefined) {
    const { dialect, codePage } = old;
    const { settings } = layoutOf({ copybook: "01 R PIC X.", dialect, codePage })!;
    if (old.floats === settings.floats) input.floats = undefined;
    if (old.occurs === settings.occurs) input.occurs = undefined;
  }
  if (changes.copybook === null) {
    for (const name of Object.keys(copybookSchema.shape)) {
      Object.assign(input, { [name]: undefined });
    }
    input.compression = undefined;
  }
  const before = copybookPropertiesOf(old);
  const movesFields = changes.copybook !== null &&
    Object.entries(copybookPropertiesOf(changes as DefinitionInput)).some(([name, value]) =>
      JSON.stringify(value) !== JSON.stringify(before[name as keyof typeof before]) &&
      (convert === "fields" || name === "copybook")
    );
  if (movesFields || changes.recordLength !== undefined || changes.maxDataLength !== undefined) {
    input.recordLength = input.maxDataLength = undefined;
  }
  return input;
}

/** A model is of one layout, so a file that is compressed is always given a new one. */
function withChanges(input: DefinitionInput, changes: DefinitionChanges): DefinitionInput {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined)
    .map(([name, value]) => [name, value ?? undefined]);
  return { ...input, ...Object.fromEntries(given), name: input.name, compressionModel: undefined };
}

/** DAP's attributes repeat the sizes of the records, and DAP works out those that they lack. */
function withoutStaleSizes(
  definition: Definition,
  old: Definition,
  changes: DefinitionChanges,
): Definition {
  if (!definition.attributes || changes.attributes) return definition;
  if (definition.maxDataLength === old.maxDataLength) return definition;
  const { maxRecordSize: _, longestRecord: __, endOfFile: ___, ...attributes } =
    definition.attributes;
  return { ...definition, attributes };
}

/** Carries what names fields or bytes of the old layout over to the new. */
class Carrier {
  constructor(
    readonly from: Layout | undefined,
    readonly to: Layout | undefined,
    readonly mapping: Mapping,
    readonly convert: Redefinition["convert"],
  ) {}

  key({ key }: Definition): Definition["key"] {
    if (typeof key !== "object") return key;
    if (!("fields" in key)) return this.#segment(key, "The key");
    // Where every byte stays, so does the key, whatever the new copybook calls it.
    const { offset, length } = this.from!.keyOfFields(key.fields);
    try {
      return { fields: key.fields.map((name) => this.mapping.nameFor(name, "The key")) };
    } catch (error) {
      if (this.convert === "bytes") return { offset, length };
      throw error;
    }
  }

  alternateKey(key: AlternateKeyInput): AlternateKeyInput {
    const user = `The alternate key ${key.name}`;
    return key.fields
      ? { ...key, fields: key.fields.map((name) => this.mapping.nameFor(name, user)) }
      : { ...key, segments: key.segments!.map((segment) => this.#segment(segment, user)) };
  }

  recordTypes({ recordTypes }: Definition): Definition["recordTypes"] {
    const nameFor = (name: string): string => this.mapping.nameFor(name, "recordTypes");
    return recordTypes?.map(({ field, views, otherwise }) => ({
      field: nameFor(field),
      views: Object.fromEntries(Object.entries(views).map(([value, to]) => [value, nameFor(to)])),
      ...otherwise && { otherwise: nameFor(otherwise) },
    }));
  }

  rule(old: Rule, definition: Definition, check?: RuleCheck): Rule {
    const user = `The rule ${old.kind} of ${old.field}`;
    const rule = { ...old, field: this.mapping.nameFor(old.field, user) };
    try {
      const subject = subjectOf(definition, rule.field);
      if (rule.kind === "unique") requireSingle(subject, "ask for a unique");
      check?.(definition, rule);
      return rule;
    } catch (cause) {
      throw invalid(`${user} does not suit the new layout. ${explainOrThrow(cause).message}`);
    }
  }

  /** Bytes follow their fields if those stay together, and each is either whole or unchanged. */
  #segment({ offset, length }: Segment, user: string): Segment {
    if (this.convert === "bytes" || !this.from) return { offset, length };
    const end = offset + length;
    const sources = this.from.columns.filter((column) =>
      !column.optional && column.offset < end && column.offset + column.size > offset
    );
    const pairs = pairColumns(sources, this.to!.columns, this.mapping.leaves);
    const targets = sources.map((column) => pairs.get(column));
    const endOf = (column: Column): number => column.offset + column.size;
    const [first, last] = [sources[0], sources.at(-1)];
    const follows = first && last && first.offset <= offset && endOf(last) >= end &&
      sources.every((source, i) => {
        const [target, before] = [targets[i], targets[i - 1]];
        const isWhole = source.offset >= offset && endOf(source) <= end;
        return target &&
          (isWhole || (target.size === source.size && target.type === source.type)) &&
          (!before || target.offset - endOf(before) === source.offset - endOf(sources[i - 1]!));
      });
    if (!follows) {
      throw invalid(
        `${user} has the ${length} bytes at offset ${offset}, which do not stay together in the ` +
          "new layout. Give it anew in the definition.",
      );
    }
    const start = targets[0]!.offset + offset - first.offset;
    return { offset: start, length: endOf(targets.at(-1)!) - (endOf(last) - end) - start };
  }
}

function invalid(message: string): StoreError {
  return new StoreError("invalid-definition", message);
}
