import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";
import { z } from "zod";
import { type KeyedFile, MAX_PAGE_RECORDS, quote } from "../../store/mod.ts";
import { RequestError } from "./problem.ts";
import { jsonText } from "./reply.ts";
import type { Call } from "./route.ts";
import { countParameter } from "./schemas.ts";

export const DEFAULT_LIMIT = 100;
const CHECK_SIZE = 4;
/** With this much to fetch, a page of the full size can have 1,000 of the longest records. */
const FETCHED_PAGES = 2.1;

export const pageParameters = {
  limit: countParameter(MAX_PAGE_RECORDS).default(DEFAULT_LIMIT).describe(
    "The most items in a page, which also ends at 16 MiB",
  ),
  page: z.string().optional().describe("The `next` of the page before"),
};

export const nextSchema = z.string().nullable().describe("The `page` of the next page, or null");

/** A token names the last item of its page, so pages stay right while the list changes. */
export function pageToken(last: Uint8Array): string {
  const check = Buffer.alloc(CHECK_SIZE);
  check.writeUInt32LE(crc32(last, 1));
  return Buffer.concat([check, last]).toString("base64url");
}

export function parsePageToken(token: string | undefined): Uint8Array | undefined {
  if (token === undefined) return undefined;
  const last = Buffer.from(token, "base64url").subarray(CHECK_SIZE);
  if (pageToken(last) === token) return last;
  throw new RequestError(
    "invalid-parameter",
    `The page ${quote(token)} is not the \`next\` of any reply.`,
  );
}

/**
 * The size of a page from the shadow, which fetches all of a page's rows before it counts their bytes.
 * When memory is short, fewer rows are asked for if the records of `files` may be long.
 */
export function shadowPage(
  maxBytes: number,
  limit: number,
  files: KeyedFile[],
): { limit: number; maxBytes: number } {
  const longest = files.reduce((most, file) => Math.max(most, file.definition.maxDataLength), 1);
  return { limit: Math.min(limit, Math.ceil(FETCHED_PAGES * maxBytes / longest)), maxBytes };
}

/** Gathers the JSON of a page's items, up to a number of them and a number of bytes. */
export class PageText {
  readonly #items: string[] = [];
  #bytes = 0;

  constructor(readonly limit: number, readonly maxBytes: number) {}

  /** Returns false if the item is left for the next page. The first is taken whatever its size. */
  add(textOf: () => string): boolean {
    if (this.#items.length === this.limit) return false;
    const text = textOf();
    this.#bytes += Buffer.byteLength(text) + 1;
    if (this.#bytes > this.maxBytes && this.#items.length > 0) return false;
    this.#items.push(text);
    return true;
  }

  /** `last` names the last item, if more follow it. */
  reply(property: string, last?: Uint8Array): Response {
    const next = JSON.stringify(last ? pageToken(last) : null);
    return jsonText(`{"${property}":[${this.#items.join(",")}],"next":${next}}`);
  }
}

/** One page of a list, in the order of `nameOf`. */
export function pageReply<Item>(
  { query, share }: Call<{ limit?: number; page?: string }, unknown>,
  property: string,
  items: Item[],
  nameOf: (item: Item) => string,
  show: (item: Item) => unknown = (item) => item,
): Response {
  const after = new TextDecoder().decode(parsePageToken(query.page));
  const rest = items.map((item) => ({ item, name: nameOf(item) }))
    .filter(({ name }) => name > after).sort((a, b) => a.name < b.name ? -1 : 1);
  const page = new PageText(query.limit ?? Infinity, share.pageBytes());
  const firstLeft = rest.findIndex(({ item }) => !page.add(() => JSON.stringify(show(item))));
  return page.reply(property, firstLeft < 0 ? undefined : Buffer.from(rest[firstLeft - 1]!.name));
}
