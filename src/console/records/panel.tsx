import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

interface Props {
  title: ComponentChildren;
  /** The first box takes the focus when this becomes true. */
  ready: boolean;
  /** The box that is marked invalid takes the focus whenever this changes. */
  refusal?: Error;
  close(): void;
  children: ComponentChildren;
}

/** What opens beside a list, or above it on a narrow screen. Esc closes it. */
export function Panel({ title, ready, refusal, close, children }: Props): JSX.Element {
  const section = useRef<HTMLElement>(null);
  const focus = (selector: string): void =>
    section.current!.querySelector<HTMLElement>(selector)?.focus();
  useLayoutEffect(() => {
    const opener = document.activeElement as HTMLElement;
    // The focus returns to the row that opened the panel, or to the list if that row has gone.
    return () => {
      if (document.activeElement?.closest("main") && !document.activeElement.closest(".panel")) {
        return;
      }
      const isThere = opener.isConnected && opener.matches("main button");
      (isThere ? opener : document.querySelector<HTMLElement>("tr.pick button"))?.focus();
    };
  }, []);
  useLayoutEffect(() => {
    const onKey = ({ key }: KeyboardEvent): unknown => key === "Escape" && close();
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  });
  useLayoutEffect(() => void (ready && focus("input, textarea")), [ready]);
  useLayoutEffect(() => void (refusal && focus("[aria-invalid=true]")), [refusal]);
  return (
    <section class="card panel" ref={section}>
      <div class="title">
        <h2 class="stored wrap">{title}</h2>
        <button type="button" class="plain" onClick={close}>Close</button>
      </div>
      {children}
    </section>
  );
}

/** The field that a refusal names. Such a message starts as in "Field PRICE (PIC 99): ...". */
export function refusedField(error: Error | undefined): string | undefined {
  return error?.message.match(/\bField (\S+?)(?: \(PIC |: )/)?.[1];
}
