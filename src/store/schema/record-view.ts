import { Buffer } from "node:buffer";
import { compareKeys } from "../../ksam/mod.ts";
import {
  type CodePage,
  codePage,
  type KeyCodec,
  type Layout,
  Literal,
  quote,
  TextBuffer,
} from "../../layout/mod.ts";
import type { Definition } from "./definition.ts";
import { type Encoding, parseBytes, showBytes } from "./encoding.ts";
import { StoreError } from "../base/errors.ts";
import { etagOf } from "./etag.ts";
import { keyCodecOf, layoutOf } from "./layouts.ts";
import type { RecordInput, RecordJson } from "./record-json.ts";
import {
  invalidRecord,
  keyOfNumber,
  MAX_RECORD_NUMBER,
  type NewRecord,
  numberOfKey,
  type StoredRecord,
} from "./record.ts";

/** What a write knows beside its body. */
export interface WriteContext {
  /** The key in the URL. */
  key?: Uint8Array;
  find?(key: Uint8Array): StoredRecord | undefined;
}

const KEY_START = new Literal('{"key":"');
const KEY_END = new Literal('"');
const FIELDS = new Literal(',"fields":');
const END = new Literal("}");
/** One record at a time is written here, to become a string. */
const scratch = new TextBuffer();
const decoder = new TextDecoder();

/** Turns one file's keys and records into JSON, and back. */
export class RecordView {
  readonly encoding: Encoding;
  readonly layout: Layout | undefined;
  readonly #page: CodePage;
  readonly #numbered: boolean;
  readonly #keyCodec: KeyCodec | undefined;

  /** A copybook file's records show their data only if an encoding was `asked` for. */
  constructor(readonly definition: Definition, readonly asked?: Encoding) {
    this.encoding = asked ?? "text";
    this.layout = layoutOf(definition);
    this.#page = codePage(definition.codePage);
    this.#numbered = definition.key === "sequence";
    this.#keyCodec = keyCodecOf(definition);
  }

  parseKey(text: string, encoding: Encoding = this.encoding): Uint8Array {
    if (this.#keyCodec && encoding === "text") return this.#keyCodec.fromText(text);
    if (!this.#numbered) return parseBytes("key", text, encoding, this.#page);
    const number = Number(text);
    if (!/^\d+$/.test(text) || number > MAX_RECORD_NUMBER) {
      throw new StoreError(
        "invalid-key",
        `The key ${quote(text)} is not a record number from 1 to ${MAX_RECORD_NUMBER}.`,
      );
    }
    return keyOfNumber(number);
  }

  /** Reads the start of a key, which is never padded. */
  parsePrefix(text: string): Uint8Array {
    if (this.#numbered) {
      throw new StoreError("invalid-key", "Record numbers have no prefix. Use from and to.");
    }
    if (this.encoding !== "text") return this.parseKey(text);
    return this.#keyCodec?.prefix(text) ?? this.#page.shifted?.encodePrefix(text) ??
      this.parseKey(text);
  }

  parseRecord(input: RecordInput, context: WriteContext = {}): NewRecord {
    const { fields, encoding = this.encoding } = input;
    const own = input.key === undefined ? undefined : this.parseKey(input.key, encoding);
    if (own && context.key && compareKeys(own, context.key) !== 0) {
      throw invalidRecord(
        `The body has the key ${this.nameKey(own)}, but the URL has ${this.nameKey(context.key)}.`,
      );
    }
    const key = context.key ?? own;
    if (fields && !this.layout) {
      throw invalidRecord(
        `File ${this.definition.name} has no copybook, and so no fields. Send data.`,
      );
    }
    if (input.data === undefined) {
      if (!fields) {
        throw invalidRecord(`The record has no data${this.layout ? " and no fields" : ""}.`);
      }
      return { key, data: this.#encode(fields, key, context) };
    }
    const data = parseBytes("data", input.data, encoding, this.#page);
    if (fields && Buffer.compare(this.layout!.encode(fields, data), data) !== 0) {
      throw invalidRecord(
        "The data disagrees with the fields. Send only the one that you changed.",
      );
    }
    return { key, data };
  }

  /** `lossless` adds the bytes to a record whose fields do not tell all its values. */
  show(key: Uint8Array, data?: Uint8Array, lossless = false): RecordJson {
    const decoded = data && this.layout?.decode(data);
    const needsBytes = lossless && decoded?.complete === false && !this.asked;
    const bytes = !decoded || this.asked || needsBytes ? data : undefined;
    const shown: RecordJson = (!needsBytes && this.#show(key, bytes, this.encoding)) ||
      { ...this.#show(key, bytes, "base64")!, encoding: "base64" };
    if (decoded) shown.fields = decoded.fields;
    if (decoded?.invalid.length) shown.invalid = decoded.invalid;
    return shown;
  }

  showRecord(record: StoredRecord): RecordJson {
    const shown = this.show(record.key, record.data);
    shown.etag = etagOf(record);
    return shown;
  }

  /** Adds the JSON of what `show` gives without loss. */
  print({ key, data }: StoredRecord, out: TextBuffer): void {
    if (this.#printByPlan(key, data, out)) out.addLiteral(END);
    else out.add(JSON.stringify(this.show(key, data, true)));
  }

  /** Returns the JSON of what `showRecord` gives, at less cost. */
  recordText(record: StoredRecord, etag: string = etagOf(record)): string {
    scratch.length = 0;
    if (!this.#printByPlan(record.key, record.data, scratch)) {
      const shown = this.show(record.key, record.data);
      shown.etag = etag;
      return JSON.stringify(shown);
    }
    scratch.add(`,"etag":${JSON.stringify(etag)}}`);
    return decoder.decode(scratch.view());
  }

  /** Returns undefined if the key is not valid text. */
  keyText(key: Uint8Array): string | undefined {
    return this.#showKey(key, "text");
  }

  /** Adds what `keyText` gives, if that is quickly known. Otherwise it returns false. */
  printKey(key: Uint8Array, out: TextBuffer): boolean {
    if (this.#numbered) out.addNumber(numberOfKey(key));
    return this.#numbered || (this.#keyCodec?.printText(key, out) ?? false);
  }

  /** Returns a key as a message names it. */
  nameKey(key: Uint8Array): string {
    const shown = this.show(key);
    return quote(shown.key) + (shown.encoding ? " (base64)" : "");
  }

  /** Starts from the stored record, if there is one, so that its other bytes stay as they are. */
  #encode(fields: unknown, key: Uint8Array | undefined, { find }: WriteContext): Uint8Array {
    const encode = (stored?: Uint8Array): Uint8Array =>
      this.layout!.encode(fields, stored, this.definition.recordLength);
    const stored = key && find?.(key);
    const data = encode(stored?.data);
    if (!this.#keyCodec) return data;
    const { offset, length } = this.#keyCodec;
    const inside = data.subarray(offset, offset + length);
    if (!key) {
      const existing = inside.length === length ? find?.(inside) : undefined;
      return existing ? encode(existing.data) : data;
    }
    // The key fills in fields that were left out of a new record, or of one whose type has changed.
    // Any that contradict it win, and are refused.
    if (compareKeys(inside, key) === 0 || key.length !== inside.length) return data;
    inside.set(key);
    return encode(data);
  }

  /** Adds a record's JSON but for its closing brace, or else adds nothing and returns false. */
  #printByPlan(key: Uint8Array, data: Uint8Array, out: TextBuffer): boolean {
    const plan = this.asked ? undefined : this.layout?.jsonPlan;
    if (!plan) return false;
    const start = out.length;
    out.addLiteral(KEY_START);
    if (this.printKey(key, out)) out.addLiteral(KEY_END);
    else {
      out.length = start;
      out.add(JSON.stringify(this.show(key)).slice(0, -1));
    }
    out.addLiteral(FIELDS);
    if (plan.print(data, out)) return true;
    out.length = start;
    return false;
  }

  #showKey(key: Uint8Array, encoding: Encoding): string | undefined {
    if (this.#numbered) return String(numberOfKey(key));
    return this.#keyCodec && encoding === "text"
      ? this.#keyCodec.toText(key)
      : showBytes(key, encoding, this.#page);
  }

  #show(key: Uint8Array, data: Uint8Array | undefined, encoding: Encoding): RecordJson | undefined {
    const keyText = this.#showKey(key, encoding);
    // No URL can carry these two as a path segment.
    if (keyText === undefined || keyText === "." || keyText === "..") return undefined;
    if (!data) return { key: keyText };
    const dataText = showBytes(data, encoding, this.#page);
    return dataText === undefined ? undefined : { key: keyText, data: dataText };
  }
}
