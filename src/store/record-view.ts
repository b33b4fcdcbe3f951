/** Keys and records as JSON: text in the file's code page, hex or base64. */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { z } from "zod";
import { type CodePage, codePage } from "../layout/mod.ts";
import type { Definition } from "./definition.ts";
import { explain, StoreError } from "./errors.ts";
import {
  keyOfNumber,
  MAX_RECORD_NUMBER,
  type NewRecord,
  numberOfKey,
  type StoredRecord,
} from "./record.ts";

export const encodingSchema = z.enum(["text", "hex", "base64"]);
export type Encoding = z.infer<typeof encodingSchema>;

/** A record as it is written. A reply can be sent back as it is. */
export const recordInputSchema = z.strictObject({
  key: z.string().optional().describe(
    "Not needed where it lies inside the data or is a new number",
  ),
  data: z.string(),
  encoding: encodingSchema.optional().describe("Of this key and data, whatever the query says"),
  etag: z.string().optional().describe("Ignored"),
});
export type RecordInput = z.infer<typeof recordInputSchema>;

export interface RecordJson {
  key: string;
  data?: string;
  /** Present if the record could not be given as text. */
  encoding?: "base64";
  etag?: string;
}

const SYNTAX = {
  hex: { pattern: /^[0-9a-fA-F]*$/, wanted: "pairs of the digits 0-9 and a-f" },
  base64: { pattern: /^[A-Za-z0-9+/_-]*={0,2}$/, wanted: "groups of A-Z a-z 0-9 - _ + /" },
};

/** A strong entity tag, in its quotes. It depends on the record's data alone. */
export function etagOf({ data }: StoredRecord): string {
  return `"${createHash("sha256").update(data).digest("hex").slice(0, 24)}"`;
}

/** Cuts a user's value short for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);
}

export class RecordView {
  readonly #page: CodePage;
  readonly #numbered: boolean;

  constructor(definition: Definition, readonly encoding: Encoding = "text") {
    this.#page = codePage(definition.codePage);
    this.#numbered = definition.key === "sequence";
  }

  parseKey(text: string, encoding: Encoding = this.encoding): Uint8Array {
    if (!this.#numbered) return this.#parse("key", text, encoding);
    const number = Number(text);
    if (!/^\d+$/.test(text) || number > MAX_RECORD_NUMBER) {
      throw new StoreError(
        "invalid-key",
        `The key ${quote(text)} is not a record number from 1 to ${MAX_RECORD_NUMBER}.`,
      );
    }
    return keyOfNumber(number);
  }

  parseRecord({ key, data, encoding = this.encoding }: RecordInput): NewRecord {
    return {
      key: key === undefined ? undefined : this.parseKey(key, encoding),
      data: this.#parse("data", data, encoding),
    };
  }

  /** The key, and the data if given, both in the asked encoding or else both in base64. */
  show(key: Uint8Array, data?: Uint8Array): RecordJson {
    const shown = this.#show(key, data, this.encoding);
    return shown ?? { ...this.#show(key, data, "base64")!, encoding: "base64" };
  }

  showRecord(record: StoredRecord): RecordJson {
    const shown = this.show(record.key, record.data);
    shown.etag = etagOf(record);
    return shown;
  }

  /** A key as a message names it. */
  nameKey(key: Uint8Array): string {
    const shown = this.show(key);
    return quote(shown.key) + (shown.encoding ? " (base64)" : "");
  }

  #show(key: Uint8Array, data: Uint8Array | undefined, encoding: Encoding): RecordJson | undefined {
    const keyText = this.#numbered ? String(numberOfKey(key)) : this.#write(key, encoding);
    // No URL can carry these two as a path segment.
    if (keyText === undefined || keyText === "." || keyText === "..") return undefined;
    if (!data) return { key: keyText };
    const dataText = this.#write(data, encoding);
    return dataText === undefined ? undefined : { key: keyText, data: dataText };
  }

  #write(bytes: Uint8Array, encoding: Encoding): string | undefined {
    if (encoding === "text") return this.#page.decode(bytes);
    return Buffer.from(bytes).toString(encoding === "hex" ? "hex" : "base64url");
  }

  #parse(what: string, text: string, encoding: Encoding): Uint8Array {
    if (encoding === "text") {
      try {
        return this.#page.encode(text);
      } catch (error) {
        throw explain(error);
      }
    }
    const { pattern, wanted } = SYNTAX[encoding];
    const leftOver = encoding === "hex" ? text.length % 2 : text.replaceAll("=", "").length % 4;
    if (!pattern.test(text) || leftOver === 1) {
      const message = `The ${what} ${quote(text)} is not ${encoding}, which is ${wanted}.`;
      throw new StoreError("invalid-encoding", message);
    }
    return new Uint8Array(Buffer.from(text, encoding));
  }
}
