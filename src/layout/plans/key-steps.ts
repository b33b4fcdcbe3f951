/**
 * A row of a spreadsheet has no cell for a key that lies inside its record, so its values must give
 * the key back. The sure way to know is to encode them. These steps see it from the bytes, for
 * nearly every record: they may say no where the key would come back, but never yes in error.
 */
import { Invalid } from "../codecs/codec.ts";
import { POSITIVE, UNSIGNED } from "../codecs/decimal.ts";
import type { CodePage } from "../pages/code-page.ts";
import type { Choice, Item, RecordType, Tree } from "../tree/item.ts";
import type { Step } from "./print-steps.ts";

export interface KeySpan {
  offset: number;
  length: number;
}

/** Returns the step that must follow a field's value, if the key depends on that field. */
export function keyStep(tree: Tree, key: KeySpan, item: Item): Step | undefined {
  const { offset, size, lineage } = item;
  const overlap = Math.min(offset + size, key.offset + key.length) - Math.max(offset, key.offset);
  const keyBytes = overlap > 0 && givesKey(tree, item) ? overlap : 0;
  // With record types all of a row is encoded, so its type must be told and its views must agree.
  const mustAgree = tree.choices.length > 0 &&
    (tree.choices.some(({ twins }) => twins.includes(item)) || item.renamed ||
      lineage.some(({ family, choice }) => family && !choice));
  if (keyBytes === 0 && !mustAgree) return undefined;
  const isExact = exactnessTest(item, tree.page);
  return (walk) => {
    const { bytes, shift } = walk;
    if (shift === 0) walk.keyBytes += keyBytes;
    return shift + offset + size <= bytes.length && isExact(bytes, shift + offset);
  };
}

/** Whether every record's type is the value of a field that its row has a cell for. */
export function rowsTellTypes({ choices }: Tree): boolean {
  const tells = (choice: Choice, { shown, view }: RecordType, twin: Item): boolean =>
    twin.name !== undefined && twin !== choice.anchor &&
    twin.lineage.every((outer) =>
      !outer.choice || (outer.choice === choice ? shown.has(outer) : view.lineage.includes(outer))
    );
  return choices.every((choice) =>
    choice.types.every((type) => choice.twins.some((twin) => tells(choice, type, twin)))
  );
}

/** No two such fields of one record share a byte, and a new record has them at their offsets. */
function givesKey({ choices, items }: Tree, item: Item): boolean {
  return item.lineage.every(({ occurs, isView, choice }) => !occurs && (!isView || choice)) &&
    (choices.length > 0 ||
      (!item.isCounter && !items.some(({ shrinks, id }) => shrinks && id < item.id)));
}

type Test = (bytes: Uint8Array, at: number) => boolean;

/** Tests that a valid field is not blank, and that its value would be written as the same bytes. */
function exactnessTest({ codec, picture, size }: Item, page: CodePage): Test {
  const { form, read, write, signAt } = codec!;
  const scratch = new Uint8Array(size);
  const byWriting: Test = (bytes, at) => {
    const value = read(bytes, at);
    if (value === null || value instanceof Invalid || !String(value).trim()) return false;
    write(value, scratch, 0);
    return scratch.every((byte, i) => byte === bytes[at + i]);
  };
  if (form?.kind === "binary") return () => true;
  if (form?.kind === "text" && !form.justified) {
    const isVisible = new Uint8Array(256).map((_, byte) =>
      Number(byte !== 0 && Boolean(page.decode(Uint8Array.of(byte))?.trim()))
    );
    return (bytes, at) => {
      let last = at + size - 1;
      while (last > at && bytes[last] === page.blank) last--;
      return isVisible[bytes[last]!] === 1 || byWriting(bytes, at);
    };
  }
  if (form?.kind === "zoned" && !picture!.signed) {
    return (bytes, at) => form.asEbcdic[bytes[at + signAt!]!]! >> 4 === UNSIGNED;
  }
  if (form?.kind === "packed" && form.hasSign) {
    const usual = picture!.signed ? POSITIVE : UNSIGNED;
    return (bytes, at) => (bytes[at + size - 1]! & 15) === usual || byWriting(bytes, at);
  }
  return byWriting;
}
