/** Prints a list that the server gives in pages, as a table or as JSON. */
import { type Command, Option } from "commander";
import { MAX_PAGE_RECORDS } from "../store/mod.ts";
import { Refusal } from "./client.ts";
import { print } from "./print.ts";
import { wholeNumber } from "./options.ts";
import { printableJson } from "./printable.ts";
import { type Row, Table } from "./table.ts";

const DEFAULT_LIMIT = 100;
/** The server waits five seconds before each such refusal, so these tries last about a minute. */
const MAX_SHADOW_TRIES = 12;

export interface ListingOptions {
  limit?: number;
  all?: boolean;
  page?: string;
  json?: boolean;
}

export interface Listing<Name extends string, Item> {
  /** The property of a page that has its items. */
  name: Name;
  read(paging: { limit: number; page?: string }): Promise<Page<Name, Item>>;
  rowOf(item: Item): Row;
}

export type Page<Name extends string, Item> = Record<Name, Item[]> & { next: string | null };

export function jsonOption(): Option {
  return new Option("--json", "print JSON, as the API gives it");
}

export function withListingOptions(command: Command): Command {
  const count = wholeNumber(1, Number.MAX_SAFE_INTEGER);
  return command
    .option("--limit <n>", `show at most so many (default: ${DEFAULT_LIMIT})`, count)
    .addOption(new Option("--all", "show all, however many").conflicts("limit"))
    .option("--page <next>", "go on from the `next` that --json gave")
    .addOption(jsonOption());
}

/** Only one page is in memory at a time. The JSON is that of a single page with every item. */
export async function printListing<Name extends string, Item>(
  options: ListingOptions,
  listing: Listing<Name, Item>,
): Promise<void> {
  const limit = options.all ? Infinity : options.limit ?? DEFAULT_LIMIT;
  const table = new Table();
  let next: string | null | undefined = options.page;
  let count = 0;
  let opening = `{"${listing.name}":[`;
  do {
    const paging = { limit: Math.min(limit - count, MAX_PAGE_RECORDS), page: next ?? undefined };
    const page: Page<Name, Item> = await onceShadowIsReady(() => listing.read(paging));
    const items: Item[] = page[listing.name];
    const text = options.json
      ? opening + items.map((item, i) => (count + i > 0 ? "," : "") + printableJson(item)).join("")
      : table.format(items.map(listing.rowOf));
    if (!print(text)) return;
    opening = "";
    count += items.length;
    next = page.next;
  } while (next && count < limit);

  if (options.json) print(`],"next":${printableJson(next)}}\n`);
  else if (count === 0) console.error(`ksam: there are no ${listing.name} to show.`);
  if (table.isCut) {
    console.error("ksam: the table is cut to fit the screen. A pipe or --json gets all of it.");
  }
  if (next) console.error(`ksam: there are more than these ${count}. Give --limit or --all.`);
}

/** A query that follows a large import has to wait until the shadow has loaded the records. */
async function onceShadowIsReady<Reply>(ask: () => Promise<Reply>): Promise<Reply> {
  for (let tries = 1;; tries++) {
    try {
      return await ask();
    } catch (error) {
      const isLoading = error instanceof Refusal && error.code === "shadow-not-ready";
      if (!isLoading || tries === MAX_SHADOW_TRIES) throw error;
    }
  }
}
