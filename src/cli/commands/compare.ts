import type { Command } from "commander";
import { type Comparison, MAX_PAGE_RECORDS, type RecordDifference } from "../../store/mod.ts";
import { call, type ClientOptions, filePath, withClientOptions } from "../client.ts";
import { nameList, wholeNumber } from "../options.ts";
import { printableJson } from "../printable.ts";

const DEFAULT_LIMIT = 100;
/** An exit status of 1 means that the command failed. */
const FILES_DIFFER = 2;

type Page = Omit<Comparison, "next"> & { next: string | null };

export function addCompareCommand(program: Command): void {
  withClientOptions(program.command("compare <name> <other>"))
    .description(
      "show how a file differs from another or from a generation; exit with 2 if it does",
    )
    .option("--ignore <fields>", "fields that do not count, such as STAMP,USER-ID", nameList)
    .option(
      "--limit <n>",
      "show at most so many differences",
      wholeNumber(0, Number.MAX_SAFE_INTEGER),
      DEFAULT_LIMIT,
    )
    .action(compare);
}

async function compare(
  name: string,
  other: string,
  options: ClientOptions & { ignore?: string[]; limit: number },
): Promise<void> {
  let left = options.limit;
  let page: Page | undefined;
  do {
    const limit = Math.max(1, Math.min(left, MAX_PAGE_RECORDS));
    const body: object = { with: other, ignore: options.ignore, limit, page: page?.next };
    page = await call<Page>(options, "POST", `${filePath(name)}/compare`, body);
    for (const difference of page.differences.slice(0, left)) console.log(linesOf(difference));
    left -= page.differences.length;
  } while (page.next && left > 0);

  const { same, changed, added, removed, unmatched } = page;
  for (const [file, fields] of [[name, unmatched.here], [other, unmatched.there]] as const) {
    if (fields.length > 0) {
      console.log(`Not compared, as only ${file} has it: ${fields.join(", ")}`);
    }
  }
  console.log(`${same} same, ${changed} changed, ${added} added, ${removed} removed.`);
  if (changed + added + removed > 0) Deno.exitCode = FILES_DIFFER;
}

/** Values are shown as JSON, so that none can pass for a line or steer the terminal. */
function linesOf({ kind, key, encoding, fields }: RecordDifference): string {
  const show = (value: unknown, hex?: string): string =>
    hex === undefined ? printableJson(value) : `X'${hex}'`;
  const changes = (kind === "changed" ? fields : []).map((each) =>
    `\n  ${each.field}: ${show(each.there, each.thereHex)} -> ${show(each.here, each.hereHex)}`
  );
  return `${kind} ${show(key)}${encoding ? " (base64)" : ""}${changes.join("")}`;
}
