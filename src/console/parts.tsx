/** Small pieces that several views use. */
import type { ComponentChildren, JSX } from "preact";
import type { Pages } from "./hooks.ts";

export function Notice(
  { of: { error, done } }: { of: { error?: Error; done?: string } },
): JSX.Element | null {
  if (error) return <p class="notice bad" role="alert">{error.message}</p>;
  return done ? <p class="notice good" role="status">{done}</p> : null;
}

interface InputProps {
  label: string;
  value: string;
  set(value: string): void;
}

export function Input(
  { label, value, set, ...rest }: InputProps & { placeholder?: string; type?: "text" | "password" },
): JSX.Element {
  const attributes = { autocomplete: "off", spellcheck: false, ...rest } as object;
  return (
    <label>
      <span>{label}</span>
      <input {...attributes} value={value} onInput={(event) => set(event.currentTarget.value)} />
    </label>
  );
}

/** An option is a value, or a value and its words. */
export function Select(
  { label, value, set, options }: InputProps & { options: (string | [string, string])[] },
): JSX.Element {
  return (
    <label>
      <span>{label}</span>
      <select aria-label={label} value={value} onChange={(event) => set(event.currentTarget.value)}>
        {options.map((option) => {
          const [own, words] = typeof option === "string" ? [option, option] : option;
          return <option key={own} value={own}>{words}</option>;
        })}
      </select>
    </label>
  );
}

export function Form(
  { submit, children, stacked }: { submit(): void; children: ComponentChildren; stacked?: boolean },
): JSX.Element {
  return (
    <form
      class={stacked ? "stack" : "row"}
      onSubmit={(event) => (event.preventDefault(), submit())}
    >
      {children}
    </form>
  );
}

export function Pager(
  { pages, next }: { pages: Pages; next: string | null | undefined },
): JSX.Element | null {
  if (!pages.back && !next) return null;
  return (
    <div class="row">
      <button type="button" disabled={!pages.back} onClick={pages.back}>Previous</button>
      <button type="button" disabled={!next} onClick={() => pages.forward(next!)}>Next</button>
    </div>
  );
}

export function Table(
  { head, children }: { head: ComponentChildren[]; children: ComponentChildren },
): JSX.Element {
  return (
    <div class="scroll">
      <table>
        <thead>
          <tr>{head.map((title, i) => <th key={i}>{title}</th>)}</tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}
