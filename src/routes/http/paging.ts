import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";
import { z } from "zod";
import { MAX_PAGE_RECORDS, quote } from "../../store/mod.ts";
import { RequestError } from "./problem.ts";
import { countParameter } from "./schemas.ts";

export const DEFAULT_LIMIT = 100;
const CHECK_SIZE = 4;

export const pageParameters = {
  limit: countParameter(MAX_PAGE_RECORDS).default(DEFAULT_LIMIT).describe(
    "The most items in a page",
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

/** One page of a list, in the order of `nameOf`. */
export function pageOf<Item>(
  items: Item[],
  nameOf: (item: Item) => string,
  { limit = Infinity, page }: { limit?: number; page?: string },
): { items: Item[]; next: string | null } {
  const after = new TextDecoder().decode(parsePageToken(page));
  const rest = items.filter((item) => nameOf(item) > after).sort((a, b) =>
    nameOf(a) < nameOf(b) ? -1 : 1
  );
  const next = rest.length > limit ? pageToken(Buffer.from(nameOf(rest[limit - 1]!))) : null;
  return { items: rest.slice(0, limit), next };
}
