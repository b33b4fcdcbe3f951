import type { JSX } from "preact";
import { spacedHex, visible } from "../format.ts";
import type { Value } from "./opened-record.ts";

interface Props {
  value: Value;
  typed?: string;
  /** Why its bytes are no value. */
  fault?: string;
  /** Absent if the user may not edit. */
  set?(text: string): void;
}

export function ValueRow({ value, typed, fault, set }: Props): JSX.Element {
  const { field, type, hex, text, steps } = value;
  const whole = steps.length === 0;
  // A box of one line would drop the breaks.
  const needsJson = !whole && /[\r\n]/.test(text);
  const box = {
    "aria-label": field,
    class: typed === undefined ? "stored" : "stored changed",
    value: needsJson ? visible(text) : typed ?? text,
    placeholder: fault,
    readOnly: !set || needsJson,
    spellcheck: false,
    onInput: (event: Event) => set!((event.currentTarget as HTMLInputElement).value),
  };
  return (
    <div class={whole ? "value whole" : "value"}>
      <span>
        {field} <small class="muted">{type}{set && needsJson && ", edit as JSON"}</small>
      </span>
      {whole ? <textarea {...box} rows={5} /> : <input {...box} />}
      <code class="hex">{spacedHex(hex)}</code>
    </div>
  );
}
