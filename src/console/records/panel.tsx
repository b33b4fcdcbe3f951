import type { ComponentChildren, JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";

interface Props {
  title: ComponentChildren;
  close(): void;
  children: ComponentChildren;
}

/** What opens beside a list, or above it on a narrow screen. */
export function Panel({ title, close, children }: Props): JSX.Element {
  const section = useRef<HTMLElement>(null);
  useEffect(() => void section.current!.scrollIntoView({ block: "nearest" }), []);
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
