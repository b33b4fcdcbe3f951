/** The same letters are one key as text and another as base64, so the two go together. */
import type { JSX } from "preact";
import { visible } from "../format.ts";
import type { Keyed } from "../types.ts";

export function idOf({ key, encoding }: Keyed): string {
  return `${encoding ?? "text"} ${key}`;
}

export function EncodingTag({ encoding }: Pick<Keyed, "encoding">): JSX.Element | null {
  return encoding ? <span class="tag">{encoding}</span> : null;
}

export function Key({ of: { key, encoding } }: { of: Keyed }): JSX.Element {
  return (
    <>
      {visible(key)}
      <EncodingTag encoding={encoding} />
    </>
  );
}
