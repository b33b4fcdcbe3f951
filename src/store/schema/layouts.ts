/** A definition's copybook and key, compiled once. */
import { type KeyCodec, Layout } from "../../layout/mod.ts";
import { type CopybookProperties, copybookPropertiesOf } from "./copybook.ts";
import type { Definition } from "./definition.ts";

type Source = Pick<Definition, "key" | "codePage"> & CopybookProperties;

const compiled = new WeakMap<Source, { layout: Layout; key?: KeyCodec }>();

function compile(source: Source): { layout: Layout; key?: KeyCodec } | undefined {
  const { copybook, key } = source;
  if (copybook === undefined) return undefined;
  if (!compiled.has(source)) {
    const layout = new Layout(copybook, source);
    compiled.set(source, { layout, key: typeof key === "object" ? keyIn(layout, key) : undefined });
  }
  return compiled.get(source);
}

function keyIn(layout: Layout, key: Extract<Source["key"], object>): KeyCodec {
  return "fields" in key ? layout.keyOfFields(key.fields) : layout.keyAt(key.offset, key.length);
}

/** Returns the same file with another key, for which the copybook is not compiled again. */
export function withKey(definition: Definition, key: { fields: string[] }): Definition {
  const layout = layoutOf(definition)!;
  const rekeyed = { ...definition, key };
  compiled.set(rekeyed, { layout, key: keyIn(layout, key) });
  return rekeyed;
}

export function layoutOf(definition: Source): Layout | undefined {
  return compile(definition)?.layout;
}

/** Whether the same bytes are the same key and the same values under both. */
export function haveSameLayout(a: Source, b: Source): boolean {
  const traits = (source: Source): string =>
    JSON.stringify([source.key, source.codePage, copybookPropertiesOf(source)]);
  return traits(a) === traits(b);
}

/** Returns a codec only for a key that lies inside a copybook's record. */
export function keyCodecOf(definition: Source): KeyCodec | undefined {
  return compile(definition)?.key;
}

/** Says where the key lies, if it is inside the record. */
export function keySpanOf(definition: Source): { offset: number; length: number } | undefined {
  const { key } = definition;
  return typeof key === "object" && "offset" in key ? key : keyCodecOf(definition);
}
