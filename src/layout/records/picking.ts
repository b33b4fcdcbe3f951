/** Which record type a write means, and keeping the type's field in step with the view written. */
import { LayoutError, Misfit, quote } from "../base/errors.ts";
import { typeAt } from "../tree/choices.ts";
import type { Choice, Item, RecordType } from "../tree/item.ts";
import { type Change, touches } from "./changes.ts";
import { type Given, givenWithin, isEmpty, nameOf } from "./given.ts";

/** One choice, as it is made for one write of its anchor. */
export class Picking {
  /** A view has been given or laid out anew, so the field must end up naming it. */
  binding = false;
  #picked?: { type: RecordType | undefined };

  /** `at` is the place of the field, and `given` the value of the anchor. */
  constructor(
    readonly choice: Choice,
    readonly at: number,
    readonly given: Given,
    readonly indexes: number[],
    readonly isNew: boolean,
  ) {}

  /** The views that were given decide the type. Where they leave a choice, the field does. */
  typeIn(bytes: Uint8Array): RecordType | undefined {
    return (this.#picked ??= { type: this.#pick(bytes) }).type;
  }

  /** Sets the field if the write has left it out. This comes after all the changes are made. */
  settle(bytes: Uint8Array, changes: Change[]): void {
    const type = this.#picked?.type;
    const { choice, at } = this;
    if (!type || !this.binding || typeAt(choice, bytes, at)?.view === type.view) return;
    const values = choice.types.filter(({ view, value }) =>
      view === type.view && value !== undefined
    );
    const set = changes.find((change) =>
      !isEmpty(change.value) && touches(change, at, choice.codec.size)
    );
    if (!set && values.length === 1 && type.view !== choice.otherwise?.view) {
      return bytes.set(values[0]!.bytes!, at);
    }
    const twin = choice.twins.find((each) => each.name && each.lineage.includes(type.view));
    const field = nameOf(set?.item ?? twin ?? choice.field, set?.indexes ?? this.indexes);
    const wanted = type.view === choice.otherwise?.view
      ? "a value that recordTypes does not list"
      : values.slice(0, 12).map(({ value }) => quote(value!)).join(" or ");
    throw new LayoutError(
      "invalid-field",
      `Field ${field} must be ${wanted} in a record with the view ${type.view.path}.`,
    );
  }

  #pick(bytes: Uint8Array): RecordType | undefined {
    const { choice } = this;
    const valuesOf = (item: Item): Given[] => givenWithin(choice.anchor, this.given, item);
    const present = choice.views.filter((view) => valuesOf(view).length > 0);
    // A row of a spreadsheet has empty cells for the views of all the other types.
    let claimed = present.filter((view) => !isEmpty(valuesOf(view)));
    const told = this.#fieldGiven(valuesOf);
    if (claimed.length === 0 && present.length === 1 && this.isNew && !told) claimed = present;

    const current = told ? typeAt(choice, told, 0) : typeAt(choice, bytes, this.at);
    if (claimed.length === 0) return current;
    this.binding = true;
    const type = [current, ...choice.types].find((type) =>
      claimed.every((view) => type?.shown.has(view))
    );
    if (type) return type;
    const unlisted = claimed.find((view) => !choice.types.some(({ shown }) => shown.has(view)));
    const names = claimed.slice(0, 12).map((view) => nameOf(view, this.indexes)).join(" and ");
    throw new LayoutError(
      "invalid-field",
      unlisted
        ? `Field ${nameOf(unlisted, this.indexes)} is the view of no record type. Leave it out.`
        : `Fields ${names} belong to different record types. Give only one of them.`,
    );
  }

  /** Returns the bytes of the field's value, if the write gives one under any of its names. */
  #fieldGiven(valuesOf: (item: Item) => Given[]): Uint8Array | undefined {
    for (const twin of this.choice.twins) {
      const [value] = twin === this.choice.anchor ? [] : valuesOf(twin);
      if (value === "" || (typeof value !== "string" && typeof value !== "number")) continue;
      const bytes = new Uint8Array(twin.size);
      try {
        twin.codec!.write(value, bytes, 0);
        return bytes;
      } catch (error) {
        // The encoder refuses the value when it comes to that field.
        if (!(error instanceof Misfit)) throw error;
      }
    }
    return undefined;
  }
}
