/** The console and the API reference: files that `npm run build` makes, served as they are. */
import { readFileSync } from "node:fs";
import { RequestError } from "./http/problem.ts";

const FOLDER = new URL("../../dist/pages/", import.meta.url);

/** By path. No part of a request ever becomes a file's name. */
export const PAGES: Record<string, string> = {
  "/": "console.html",
  "/docs": "docs.html",
  ...Object.fromEntries(
    [
      "console.js",
      "console.css",
      "double-bytes.js",
      "icon.svg",
      "docs.js",
      "swagger-ui-bundle.js",
      "swagger-ui.css",
    ]
      .map((name) => [`/assets/${name}`, name]),
  ),
};

const MEDIA_TYPES: Record<string, string> = {
  html: "text/html; charset=utf-8",
  js: "text/javascript; charset=utf-8",
  css: "text/css; charset=utf-8",
  svg: "image/svg+xml",
};

const POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; " +
  "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

export function pageReply(name: string): Response {
  return new Response(read(name), {
    headers: {
      "content-type": MEDIA_TYPES[name.split(".").at(-1)!]!,
      "content-security-policy": POLICY,
      "x-content-type-options": "nosniff",
      "referrer-policy": "no-referrer",
      "cache-control": "no-cache",
    },
  });
}

function read(name: string): Uint8Array<ArrayBuffer> {
  try {
    return readFileSync(new URL(name, FOLDER));
  } catch {
    throw new RequestError("route-not-found", "The pages have not been built. Run npm run build.");
  }
}
