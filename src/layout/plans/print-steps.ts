/**
 * What a plan consists of. The steps walk a record as the `Decoder` does, but write text as they go.
 * A step returns false where the decoder would find the record invalid or incomplete.
 */
import { Invalid, type Scalar } from "../codecs/codec.ts";
import { completed, endsRecord } from "../records/decode.ts";
import { typeAt } from "../tree/choices.ts";
import type { Choice, Item, RecordType } from "../tree/item.ts";
import type { Printer } from "./printers.ts";
import { type Literal, TextBuffer } from "../base/text-buffer.ts";

const COMMA = 0x2c;
const NOWHERE = new TextBuffer(0);

/** The state of a walk through one record. */
export class Walk {
  bytes = NOWHERE.bytes;
  out = NOWHERE;
  /** How far the fields lie from their offsets: later in a table, earlier behind a short one. */
  shift = 0;
  /** How many bytes of the record's key the values so far would give back. */
  keyBytes = 0;
  readonly counts = new Map<Item, Scalar>();
  /** Each choice has the place of its field, until its type is first needed, and then the type. */
  readonly types = new Map<Choice, number | RecordType | undefined>();

  /** A walk lasts as long as its layout, and must not keep a record's slab or an output alive. */
  release(): void {
    this.bytes = NOWHERE.bytes;
    this.out = NOWHERE;
  }
}

export type Step = (walk: Walk) => boolean;

export function inTurn(steps: Step[]): Step {
  if (steps.length === 1) return steps[0]!;
  return (walk) => {
    for (let i = 0; i < steps.length; i++) if (!steps[i]!(walk)) return false;
    return true;
  };
}

/** One value of a run. */
export interface Slot {
  item: Item;
  before: Literal;
  printer: Printer;
}

/** Writes values that no table or view comes between. This is where nearly all the time goes. */
export function run(slots: Slot[], after: Literal): Step {
  return ({ bytes, out, shift }) => {
    for (let i = 0; i < slots.length; i++) {
      const { item, before, printer } = slots[i]!;
      const at = shift + item.offset;
      let whole = bytes;
      if (at + item.size > bytes.length) {
        if (at > bytes.length || !mayBeCut(item)) return false;
        whole = completed(bytes, item, at);
      }
      out.addLiteral(before);
      if (!printer.print(whole, at, out)) return false;
    }
    out.addLiteral(after);
    return true;
  };
}

/** A record may leave off the padding of its last text. */
function mayBeCut(item: Item): boolean {
  const { type, wide } = item.codec!;
  return type === "text" && !wide && !item.mayBeAbsent && endsRecord(item);
}

/** Every value is followed by a comma, which JSON does not allow before a closing bracket. */
export const dropComma: Step = ({ out }) => {
  if (out.bytes[out.length - 1] === COMMA) out.length--;
  return true;
};

/** A level 66 item lies at a fixed place, whatever the tables before it in the copybook hold. */
export const rewind: Step = (walk) => {
  walk.shift = 0;
  return true;
};

/** Keeps a counter's value for the table that depends on it. */
export function count(item: Item): Step {
  return ({ bytes, shift, counts }) => {
    const at = shift + item.offset;
    if (at + item.size > bytes.length) return false;
    const value = item.codec!.read(bytes, at);
    if (value instanceof Invalid) return false;
    counts.set(item, value);
    return true;
  };
}

/** Walks the entries that a record uses, and writes `unused` for each of the others. */
export function table(item: Item, entry: Step, unused: Literal): Step {
  const { size, span, varies, counter, runsToEnd } = item;
  const { min, max } = item.occurs!;
  return (walk) => {
    const start = walk.shift;
    let used = counter ? Number(walk.counts.get(counter) ?? min) : max;
    if (runsToEnd) {
      const restBytes = walk.bytes.length - start - item.offset;
      used = Math.min(Math.max(Math.floor(restBytes / (size || 1)), min), max);
    }
    if (!Number.isInteger(used) || used < min || used > max) return false;
    for (let i = 0; i < used; i++, walk.shift += size) if (!entry(walk)) return false;
    if (unused.sizeBytes > 0) { for (let i = used; i < max; i++) walk.out.addLiteral(unused); }
    walk.shift = varies ? walk.shift - span : start;
    return true;
  };
}

/** What follows stays in place, however short the tables within are. */
export function inPlace(step: Step): Step {
  return (walk) => {
    const { shift } = walk;
    const isDone = step(walk);
    walk.shift = shift;
    return isDone;
  };
}

/** Notes where the field of a choice lies. It is read only if one of its views is reached. */
export function anchor(choice: Choice): Step {
  return ({ types, shift }) => {
    types.set(choice, shift + choice.field.offset);
    return true;
  };
}

/** Walks a view if the record's type shows it, and otherwise writes `hidden`. */
export function view(item: Item, shown: Step, hidden: Literal): Step {
  const choice = item.choice!;
  return (walk) => {
    let type = walk.types.get(choice);
    if (typeof type === "number") walk.types.set(choice, type = typeAt(choice, walk.bytes, type));
    if (!type) return false;
    if (type.shown.has(item)) return shown(walk);
    walk.out.addLiteral(hidden);
    return true;
  };
}
