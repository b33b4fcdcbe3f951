import { Buffer } from "node:buffer";
import { Layout } from "../../src/layout/mod.ts";

export const fromHex = (text) => Uint8Array.from(Buffer.from(text.replaceAll(" ", ""), "hex"));

export function layoutOf(copybook, options = {}) {
  return new Layout(copybook, { codePage: "cp037", floats: "ibm", occurs: "shrink", ...options });
}
