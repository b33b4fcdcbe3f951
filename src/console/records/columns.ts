/** What a file's layout and rules say about the values that a list shows. */
import { valuesOf } from "../format.ts";
import type { Definition, FieldInfo, KeyedRecord, Layout, Rule, Scalar } from "../types.ts";

/** A label is a field's path with its subscripts, such as `LINE(2).PRICE`. */
export class Columns {
  readonly #fields: Map<string, FieldInfo>;

  constructor(readonly definition: Definition, layout?: Layout, readonly rules: Rule[] = []) {
    this.#fields = new Map(layout?.fields.map((field) => [field.path, field]));
  }

  fieldOf(label: string): FieldInfo | undefined {
    return this.#fields.get(pathOf(label));
  }

  /** A `PIC 9` field holds an identifier as often as a quantity, so it keeps its leading zeros. */
  shown(label: string, value: Scalar): Scalar {
    const field = this.fieldOf(label);
    return field && isIdentifier(field) && value !== null
      ? String(value).padStart(field.digits!, "0")
      : value;
  }

  valuesOf(record: KeyedRecord): Map<string, Scalar> {
    return new Map(
      [...valuesOf(record)].map(([label, value]) => [label, this.shown(label, value)]),
    );
  }

  /** Whether it is a number that is worth adding up. */
  isAmount(label: string): boolean {
    const field = this.fieldOf(label);
    return !!field && field.type !== "text" && !isIdentifier(field) && !this.isInKey(label);
  }

  isInKey(label: string): boolean {
    const { key } = this.definition;
    return typeof key === "object" && "fields" in key &&
      key.fields.some((name) => names(name, pathOf(label)));
  }

  /** The file of which a `references` rule says that this value is a key. */
  referredFile(label: string): string | undefined {
    return this.rules.find(({ kind, field }) =>
      kind === "references" && (names(field, label) || names(field, pathOf(label)))
    )?.file;
  }
}

/** The label as a query names it. */
export function queryNameOf(label: string): string {
  return label.replaceAll(")(", ",");
}

function pathOf(label: string): string {
  return label.replace(/\([\d, ]+\)/g, "");
}

/** A definition or a rule may give a part of a path, in any case, or a group around the field. */
function names(name: string, path: string): boolean {
  return `.${path}.`.toUpperCase().includes(`.${name}.`.toUpperCase());
}

function isIdentifier({ type, signed, scale }: FieldInfo): boolean {
  return type === "zoned" && !signed && !scale;
}
