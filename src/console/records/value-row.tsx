import type { JSX } from "preact";
import { describeField, recordLink } from "../file.ts";
import { spacedHex, visible } from "../format.ts";
import type { Columns } from "./columns.ts";
import { isEmptied, type Value } from "./opened-record.ts";

/** Binary numbers and floats have no bytes that mean "no value". */
const MAY_BE_NULL = ["zoned", "packed", "edited"];

interface Props {
  value: Value;
  columns: Columns;
  /** It is null once the user has chosen "no value". */
  typed?: string | null;
  /** Why its bytes are no value. */
  fault?: string;
  refused: boolean;
  /** Absent if the user may not edit. */
  set?(text: string | null): void;
}

export function ValueRow({ value, columns, typed, fault, refused, set }: Props): JSX.Element {
  const { field, type, hex, text, steps, offset = 0 } = value;
  const whole = steps.length === 0;
  // A box of one line would drop the breaks.
  const needsJson = !whole && /[\r\n]/.test(text);
  const isNumber = !whole && type !== "text";
  const box = {
    "aria-label": field,
    "aria-invalid": refused,
    class: typed === undefined || typed === text ? "stored" : "stored changed",
    value: needsJson ? visible(text) : typed === undefined ? text : typed ?? "",
    placeholder: typed === null ? "no value" : fault ?? (isNumber && !text ? "no value" : ""),
    readOnly: !set || needsJson,
    spellcheck: false,
    onInput: (event: Event) => set!((event.currentTarget as HTMLInputElement).value),
  };
  const { picture } = columns.fieldOf(field) ?? {};
  const referred = text && columns.referredFile(field);
  const answer = (chosen: string | null) => ({ currentTarget }: MouseEvent): void => {
    (currentTarget as Element).closest(".value")!.querySelector("input")!.focus();
    set!(chosen);
  };
  return (
    <div class={whole ? "value whole" : "value"}>
      <span>
        {field} {referred && <a href={recordLink(referred, { key: text })}>→ {referred}</a>}
        <small class="muted">
          {whole ? type : describeField({ picture, type, offset, length: hex.length / 2 })}
          {set && needsJson && ", edit as JSON"}
        </small>
      </span>
      {whole ? <textarea {...box} rows={5} /> : <input {...box} />}
      <code class="hex">{spacedHex(hex, !isNumber)}</code>
      {isEmptied(value, typed) && (
        <p class="question notice warning">
          {MAY_BE_NULL.includes(type)
            ? "Is zero meant, or no value? A program may fail on a number that has no value."
            : "This kind of number always has a value. Is zero meant?"}
          <button type="button" onClick={answer("0")}>Zero</button>
          {MAY_BE_NULL.includes(type) && (
            <button type="button" onClick={answer(null)}>No value</button>
          )}
        </p>
      )}
    </div>
  );
}
