/** Small pieces that several views use. */
import type { ComponentChildren, JSX } from "preact";
import type { Action } from "./hooks.ts";
import type { Pages } from "./place.ts";

/** Shows how an action or a load ended. The failure of `or` is shown if `of` has none. */
export function Notice(
  { of, or }: { of: { error?: Error; done?: string }; or?: { error?: Error } },
): JSX.Element | null {
  const { error = or?.error, done } = of;
  if (error) return <p class="notice bad" role="alert">{error.message}</p>;
  return done ? <p class="notice good" role="status">{done}</p> : null;
}

interface InputProps {
  label: string;
  value: string;
  set(value: string): void;
}

/** Gives a function that ties a box to one property of a draft, as in `<Input {...bind("name")} />`. */
export function binder<Draft>(draft: Draft, setDraft: (draft: Draft) => void) {
  return <Name extends keyof Draft>(name: Name) => ({
    value: draft[name],
    set: (value: string) => setDraft({ ...draft, [name]: value }),
  });
}

export function Input(
  { label, value, set, ...rest }: InputProps & {
    placeholder?: string;
    type?: "text" | "password" | "search" | "date";
    "aria-invalid"?: boolean;
  },
): JSX.Element {
  const attributes = { autocomplete: "off", spellcheck: false, ...rest } as object;
  return (
    <label>
      <span>{label}</span>
      <input {...attributes} value={value} onInput={(event) => set(event.currentTarget.value)} />
    </label>
  );
}

/** Ctrl Enter submits the form around it, since Enter starts a line. */
export function TextArea(
  { label, value, set, ...rest }: InputProps & { rows: number; placeholder?: string },
): JSX.Element {
  return (
    <label>
      <span>{label}</span>
      <textarea
        {...rest}
        aria-label={label}
        spellcheck={false}
        value={value}
        onInput={(event) => set(event.currentTarget.value)}
        onKeyDown={({ key, ctrlKey, metaKey, currentTarget }) =>
          key === "Enter" && (ctrlKey || metaKey) && currentTarget.form?.requestSubmit()}
      />
    </label>
  );
}

export function Check(
  { label, on, set }: { label: string; on: boolean; set(on: boolean): void },
): JSX.Element {
  return (
    <label class="check">
      <input type="checkbox" checked={on} onChange={(event) => set(event.currentTarget.checked)} />
      {label}
    </label>
  );
}

interface ActProps {
  /** It shows the outcome, and the button is off while it is busy. */
  action: Action;
  work(): Promise<string | void>;
  /** A question that the user must agree to first. */
  ask?: string;
  class?: string;
  children: ComponentChildren;
}

/** A button that makes a request. */
export function Act({ action, work, ask, children, ...rest }: ActProps): JSX.Element {
  const act = (): unknown => (!ask || confirm(ask)) && action.run(work);
  return <button type="button" {...rest} disabled={action.busy} onClick={act}>{children}</button>;
}

/** Each tab is the last part of its address, and its words. */
export function Tabs(
  { base, tabs, current }: { base: string; tabs: [string, string][]; current: string },
): JSX.Element {
  return (
    <nav class="tabs" aria-label="Views">
      {tabs.map(([own, words]) => (
        <a key={own} href={`${base}/${own}`} aria-current={own === current ? "page" : undefined}>
          {words}
        </a>
      ))}
    </nav>
  );
}

/** Text in fixed columns. It takes the focus, so that the keyboard can scroll it. */
export function Listing({ children }: { children: ComponentChildren }): JSX.Element {
  return <pre tabIndex={0}>{children}</pre>;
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
      <button type="button" disabled={!pages.back} onClick={pages.back?.go}>
        {pages.back?.words ?? "Previous"}
      </button>
      <button type="button" disabled={!next} onClick={() => pages.forward(next!)}>Next</button>
    </div>
  );
}

/** The cells of `totalRow` stand above the rows, where they are in view however long the table is. */
export function Table(
  { head, totalRow, children }: {
    head: ComponentChildren[];
    totalRow?: ComponentChildren;
    children: ComponentChildren;
  },
): JSX.Element {
  return (
    <div class="scroll" tabIndex={0}>
      <table>
        <thead>
          <tr>{head.map((title, i) => <th key={i}>{title}</th>)}</tr>
          {totalRow && <tr class="total">{totalRow}</tr>}
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}
