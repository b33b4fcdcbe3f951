/** Bytes as a string: text in a code page, hex or base64. */
import { Buffer } from "node:buffer";
import { z } from "zod";
import { type CodePage, quote } from "../../layout/mod.ts";
import { StoreError } from "../base/errors.ts";

export const encodingSchema = z.enum(["text", "hex", "base64"]);
export type Encoding = z.infer<typeof encodingSchema>;

const SYNTAX = {
  hex: { pattern: /^[0-9a-fA-F]*$/, wanted: "pairs of the digits 0-9 and a-f" },
  base64: { pattern: /^[A-Za-z0-9+/_-]*={0,2}$/, wanted: "groups of A-Z a-z 0-9 - _ + /" },
};

/** Returns undefined if text is asked for, and the bytes are no text in the code page. */
export function showBytes(
  bytes: Uint8Array,
  encoding: Encoding,
  page: CodePage,
): string | undefined {
  if (encoding === "text") return page.decode(bytes);
  return Buffer.from(bytes).toString(encoding === "hex" ? "hex" : "base64url");
}

export function parseBytes(
  what: "key" | "data",
  text: string,
  encoding: Encoding,
  page: CodePage,
): Uint8Array {
  if (encoding === "text") return page.encode(text);
  const { pattern, wanted } = SYNTAX[encoding];
  const leftOver = encoding === "hex" ? text.length % 2 : text.replaceAll("=", "").length % 4;
  if (!pattern.test(text) || leftOver === 1) {
    const message = `The ${what} ${quote(text)} is not ${encoding}, which is ${wanted}.`;
    throw new StoreError("invalid-encoding", message);
  }
  return new Uint8Array(Buffer.from(text, encoding));
}
