/** A file's validation rules. They live in the catalog, so that no rebuild loses them. */
import {
  type Actor,
  canSee,
  type Definition,
  explainOrThrow,
  type FileOptions,
  foldName,
  type KeyedFile,
  quote,
  requireSingle,
  type Rule,
  setRules,
  type Store,
  StoreError,
} from "../../store/mod.ts";
import { Columns } from "./columns.ts";

/** A rule that names a file which the actor may not see is invisible too. */
export function visibleRules(actor: Pick<Actor, "user">, rules: Rule[]): Rule[] {
  return rules.filter((rule) => !("file" in rule) || canSee(actor, rule.file));
}

export function putRules(
  store: Store,
  actor: Actor,
  name: string,
  given: Rule[],
  options?: FileOptions,
): Promise<void> {
  return setRules(store, actor, name, (file) => {
    const rules = given.map((rule, index) => {
      try {
        return checked(store, actor, file, rule);
      } catch (cause) {
        const error = explainOrThrow(cause);
        throw new StoreError("invalid-query", `rules[${index}]: ${error.message}`);
      }
    });
    const visible = visibleRules(actor, file.rules);
    return [...rules, ...file.rules.filter((rule) => !visible.includes(rule))];
  }, options);
}

function checked(store: Store, actor: Actor, { definition }: KeyedFile, rule: Rule): Rule {
  checkRule(definition, rule);
  if (rule.kind !== "references") return rule;
  if (!store.file(actor, rule.file).generation) return { ...rule, file: foldName(rule.file) };
  throw new StoreError(
    "invalid-query",
    `A rule refers to a file, and ${rule.file} is a generation.`,
  );
}

/** Refuses a rule whose field or values do not suit a definition. */
export function checkRule(definition: Definition, rule: Rule): void {
  const column = new Columns(definition).named(rule.field);
  switch (rule.kind) {
    case "unique":
      return requireSingle(column.subject, "ask for a unique");
    case "oneOf":
      for (const value of rule.values) column.operand(value);
      return;
    case "range":
      if (rule.min === undefined && rule.max === undefined) {
        throw new StoreError(
          "invalid-query",
          `The range of ${quote(rule.field)} needs a min or a max.`,
        );
      }
      for (const value of [rule.min, rule.max]) if (value !== undefined) column.operand(value);
  }
}
