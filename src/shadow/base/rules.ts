/** A file's validation rules. They live in the catalog, so that no rebuild loses them. */
import {
  type Actor,
  canSee,
  explainOrThrow,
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

export function putRules(store: Store, actor: Actor, name: string, given: Rule[]): Promise<void> {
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
  });
}

function checked(store: Store, actor: Actor, { definition }: KeyedFile, rule: Rule): Rule {
  const column = new Columns(definition).named(rule.field);
  switch (rule.kind) {
    case "references":
      store.file(actor, rule.file);
      return { ...rule, file: foldName(rule.file) };
    case "unique":
      requireSingle(column.subject, "ask for a unique");
      return rule;
    case "oneOf":
      for (const value of rule.values) column.operand(value);
      return rule;
    case "range":
      if (rule.min === undefined && rule.max === undefined) {
        throw new StoreError(
          "invalid-query",
          `The range of ${quote(rule.field)} needs a min or a max.`,
        );
      }
      for (const value of [rule.min, rule.max]) if (value !== undefined) column.operand(value);
      return rule;
    case "required":
      return rule;
  }
}
