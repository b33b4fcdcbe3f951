/** The console and the API reference: files that `npm run build` makes, served as they are. */
import { readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { z } from "zod";
import { RequestError } from "./http/problem.ts";
import { flowOf } from "./http/reply.ts";
import { type Route, route } from "./http/route.ts";

const FOLDER = new URL("../../dist/pages/", import.meta.url);

/** By path. No part of a request ever becomes a file's name. */
const PAGES: Record<string, string> = {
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

/** The pages name each other and the API by relative URLs, so they work under any prefix. */
export const pageRoutes: Route[] = Object.entries(PAGES).map(([path, name]) => {
  let bytes: Uint8Array | undefined;
  let etag: string | undefined;
  return route({
    id: "getPage",
    method: "GET",
    path,
    summary: "Read a page",
    role: "anyone",
    query: z.looseObject({}),
    replies: {},
    handle() {
      bytes ??= read(name);
      const headers = {
        "content-type": MEDIA_TYPES[name.split(".").at(-1)!]!,
        "content-security-policy": POLICY,
        "x-content-type-options": "nosniff",
        "referrer-policy": "no-referrer",
        "cache-control": "no-cache",
        etag: etag ??= `"${bytes.length}-${crc32(bytes)}"`,
      };
      return flowOf(bytes, { headers }, 0);
    },
  });
});

function read(name: string): Uint8Array<ArrayBuffer> {
  try {
    return readFileSync(new URL(name, FOLDER));
  } catch (error) {
    if ((error as { code?: string }).code !== "ENOENT") throw error;
    throw new RequestError("route-not-found", "The pages have not been built. Run npm run build.");
  }
}
