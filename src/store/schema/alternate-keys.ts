/** Alternate keys: where in a record each one lies, and how its values are written. */
import {
  allocateBytes,
  type CodePage,
  codePage,
  type KeyCodec,
  type Layout,
  quote,
} from "../../layout/mod.ts";
import { StoreError } from "../base/errors.ts";
import { MAX_ALTERNATE_KEY_LENGTH, MAX_KEY_SEGMENTS } from "../base/limits.ts";
import { type Definition, foldName } from "./definition.ts";
import { type Encoding, parseBytes, showBytes } from "./encoding.ts";
import { layoutOf } from "./layouts.ts";
import type { RecordView } from "./record-view.ts";
import type { AlternateKeyInput, Segment } from "./storage-properties.ts";

export class AlternateKey {
  readonly name: string;
  readonly duplicates: boolean;
  readonly segments: Segment[];
  /** Every value has this many bytes. */
  readonly length: number;
  /** The byte of which a value that is left out consists. */
  readonly suppress: number | undefined;

  /** A record that ends before this byte has no value. */
  readonly #end: number;
  readonly #page: CodePage;
  /** One for each segment, in a file that has a copybook. */
  readonly #codecs: KeyCodec[] | undefined;

  /** Refuses a key that does not suit the definition. */
  constructor(input: AlternateKeyInput, definition: Definition) {
    const layout = layoutOf(definition);
    this.name = input.name;
    this.duplicates = input.duplicates ?? false;
    this.suppress = input.suppress === undefined ? undefined : parseInt(input.suppress, 16);
    this.segments = segmentsOf(input, layout);
    this.length = this.segments.reduce((sum, { length }) => sum + length, 0);
    this.#end = Math.max(...this.segments.map(({ offset, length }) => offset + length));
    this.#page = codePage(definition.codePage);
    this.#codecs = layout &&
      this.segments.map(({ offset, length }) => layout.keyAt(offset, length));

    if (this.segments.length > MAX_KEY_SEGMENTS) {
      throw unfit(
        input,
        `has ${this.segments.length} segments, and the limit is ${MAX_KEY_SEGMENTS}`,
      );
    }
    if (this.length > MAX_ALTERNATE_KEY_LENGTH) {
      throw unfit(input, `has ${this.length} bytes, and the limit is ${MAX_ALTERNATE_KEY_LENGTH}`);
    }
    if (this.#end > definition.maxDataLength) {
      throw unfit(
        input,
        `ends at byte ${this.#end}, but a record has at most ${definition.maxDataLength}`,
      );
    }
  }

  /** The record's value. It has none if it is too short for the key, or if that is suppressed. */
  valueIn(data: Uint8Array | undefined): Uint8Array | undefined {
    if (!data || data.length < this.#end) return undefined;
    const value = allocateBytes(this.length);
    let at = 0;
    for (const { offset, length } of this.segments) {
      for (let i = offset; i < offset + length; i++) value[at++] = data[i]!;
    }
    const { suppress } = this;
    return suppress !== undefined && value.every((byte) => byte === suppress) ? undefined : value;
  }

  /** Whether the two keys give every record the same value, and treat equal values alike. */
  indexesLike(other: AlternateKey): boolean {
    const traits = ({ segments, duplicates, suppress }: AlternateKey): string =>
      JSON.stringify([
        segments.map(({ offset, length }) => [offset, length]),
        duplicates,
        suppress,
      ]);
    return traits(this) === traits(other);
  }

  /** A value as a URL has it. In a copybook file, text is padded as a primary key's would be. */
  parse(text: string, encoding: Encoding): Uint8Array {
    const codecs = encoding === "text" ? this.#codecs : undefined;
    if (codecs?.length === 1) return codecs[0]!.fromText(text);
    const bytes = this.#fitting(text, parseBytes("key", text, encoding, this.#page), encoding);
    if (!codecs) return bytes;
    for (const codec of codecs) codec.requireText(text);
    const value = new Uint8Array(this.length).fill(this.#page.blank);
    value.set(bytes);
    return value;
  }

  /** The start of a value, which is never padded. */
  parsePrefix(text: string, encoding: Encoding): Uint8Array {
    const page = this.#page;
    const bytes = encoding === "text" && page.shifted?.encodePrefix(text) ||
      parseBytes("key", text, encoding, page);
    return this.#fitting(text, bytes, encoding);
  }

  /** A value as a message names it. */
  describe(value: Uint8Array): string {
    const [codec, ...others] = this.#codecs ?? [];
    const whole = codec && others.length === 0 && value.length === this.length;
    const text = whole ? codec.toText(value) : this.#page.decode(value);
    return text === undefined
      ? `${quote(showBytes(value, "hex", this.#page)!)} (hex)`
      : quote(text);
  }

  #fitting(text: string, bytes: Uint8Array, encoding: Encoding): Uint8Array {
    // A segment's codec refuses text that reaches into packed or binary bytes.
    let at = 0;
    for (const codec of encoding === "text" ? this.#codecs ?? [] : []) {
      if (at < bytes.length) codec.requireText(text);
      at += codec.length;
    }
    if (bytes.length <= this.length) return bytes;
    throw new StoreError(
      "invalid-key",
      `The key ${quote(text)} has ${bytes.length} bytes, but ${this.name} has ${this.length}.`,
    );
  }
}

function segmentsOf(input: AlternateKeyInput, layout: Layout | undefined): Segment[] {
  const { fields, segments } = input;
  if (!fields === !segments) throw unfit(input, "needs either fields or segments");
  if (segments) return segments;
  if (!layout) throw unfit(input, "names fields, but the file has no copybook. Give segments");
  const joined: Segment[] = [];
  for (const field of fields!) {
    const { offset, length } = layout.keyOfFields([field]);
    const last = joined.at(-1);
    if (last && last.offset + last.length === offset) last.length += length;
    else joined.push({ offset, length });
  }
  return joined;
}

function unfit({ name }: AlternateKeyInput, reason: string): StoreError {
  return new StoreError("invalid-definition", `The alternate key ${name} ${reason}.`);
}

const compiled = new WeakMap<Definition, AlternateKey[]>();

/** The definition's alternate keys, compiled once. It refuses any that is unfit. */
export function alternateKeysOf(definition: Definition): AlternateKey[] {
  let keys = compiled.get(definition);
  if (keys) return keys;
  const names = new Set<string>();
  keys = (definition.alternateKeys ?? []).map((input) => {
    if (names.has(foldName(input.name))) throw unfit(input, "is defined twice");
    names.add(foldName(input.name));
    return new AlternateKey(input, definition);
  });
  compiled.set(definition, keys);
  return keys;
}

/** The alternate key that a request's `by` names, in any case. */
export function alternateKeyOf(definition: Definition, by: string): AlternateKey {
  const keys = alternateKeysOf(definition);
  const key = keys.find(({ name }) => name === by) ??
    keys.find(({ name }) => foldName(name) === foldName(by));
  if (key) return key;
  const known = keys.length > 0
    ? `It has ${keys.map(({ name }) => name).join(", ")}`
    : "It has none";
  throw new StoreError(
    "invalid-key",
    `File ${definition.name} has no alternate key named ${quote(by)}. ${known}.`,
  );
}

export type KeyParser = Pick<RecordView, "parseKey" | "parsePrefix">;

/** Reads the keys of a request: values of the alternate key `by`, or with none primary keys. */
export function keyParserOf(view: RecordView, by: string | undefined): KeyParser {
  if (by === undefined) return view;
  const key = alternateKeyOf(view.definition, by);
  return {
    parseKey: (text, encoding = view.encoding) => key.parse(text, encoding),
    parsePrefix: (text) => key.parsePrefix(text, view.encoding),
  };
}
