/** `ksam list` and `ksam query`. */
import { type Command, Option } from "commander";
import { quote } from "../../../layout/mod.ts";
import { type FileSummary, layoutOf, type RecordJson } from "../../../store/mod.ts";
import { call, filePath, searchOf, withClientOptions } from "../../client.ts";
import {
  type Listing,
  type ListingOptions,
  printListing,
  withListingOptions,
} from "../../listing.ts";
import { rowOf } from "../../table.ts";
import { Failure } from "../../failure.ts";
import { nameList } from "../../options.ts";
import { encodingOption, FILE_OR_GENERATION, type RecordOptions } from "./address.ts";
import { CONDITION_FORMS, parseCondition } from "./conditions.ts";
import { isNamedBy, narrowed, recordRow } from "./rows.ts";

interface TableOptions extends RecordOptions, ListingOptions {
  fields?: string[];
}

interface ListOptions extends TableOptions {
  by?: string;
  from?: string;
  to?: string;
  prefix?: string;
  reverse?: boolean;
  keysOnly?: boolean;
}

interface QueryOptions extends TableOptions {
  search?: string;
  orderBy?: string[];
  groupBy?: string[];
  sum?: string[];
  count?: boolean;
}

interface Group {
  by: Record<string, unknown>;
  count: number;
  sums: Record<string, string>;
  encoding?: string;
}

export function addListCommands(program: Command): void {
  const add = (name: string, description: string): Command =>
    withListingOptions(withClientOptions(program.command(name))).description(description)
      .argument("<file>", FILE_OR_GENERATION)
      .addOption(
        new Option("--fields <names>", "the columns of the table, such as NAME,BALANCE")
          .argParser(nameList).conflicts(["json", "keysOnly"]),
      )
      .addOption(encodingOption());
  const totalsOption = (flags: string, description: string): Option =>
    new Option(flags, description).conflicts(["orderBy", "fields"]);

  add("list", "show records in the order of a key")
    .option("--by <name>", "go by this alternate key")
    .option("--from <key>", "start at this key")
    .option("--to <key>", "end at this key")
    .option("--prefix <text>", "only the keys that start so")
    .option("--reverse", "go from the highest key down")
    .option("--keys-only", "leave the data out")
    .action(list);
  add("query", "find records by their fields, or add them up")
    .argument("[conditions...]", `all must hold: ${CONDITION_FORMS}`)
    .option("--search <words>", "each word must be in some field, in any case")
    .option("--order-by <fields>", "sort by these; -BALANCE puts the highest first", nameList)
    .addOption(totalsOption("--count", "count the records"))
    .addOption(totalsOption("--sum <fields>", "add these up").argParser(nameList))
    .addOption(totalsOption("--group-by <fields>", "total by these").argParser(nameList))
    .action(query);
}

function list(file: string, options: ListOptions): Promise<void> {
  const { by, from, to, prefix, reverse, keysOnly, encoding } = options;
  return printRecords(file, options, (paging) => {
    const search = searchOf({ by, from, to, prefix, reverse, keysOnly, encoding, ...paging });
    return call(options, "GET", `${filePath(file)}/records${search}`);
  });
}

function query(file: string, conditions: string[], options: QueryOptions): Promise<void> {
  const { search, orderBy, groupBy, sum, count, encoding } = options;
  const where = conditions.map(parseCondition);
  const ask = <Reply>(route: string, body: object): Promise<Reply> =>
    call(options, "POST", `${filePath(file)}/${route}${searchOf({ encoding })}`, {
      where,
      search,
      ...body,
    });
  if (!groupBy && !sum && !count) {
    return printRecords(file, options, (paging) => ask("query", { orderBy, ...paging }));
  }
  return printListing<"groups", Group>(options, {
    name: "groups",
    read: (paging) => ask("totals", { groupBy, sum, ...paging }),
    rowOf: ({ by, count, sums, encoding }) =>
      new Map([
        ...rowOf({ ...by, ...encoding && { encoding }, count }),
        ...Object.entries(sums).map(([field, total]) => [`sum(${field})`, total] as const),
      ]),
  });
}

async function printRecords(
  file: string,
  options: TableOptions,
  read: Listing<"records", RecordJson>["read"],
): Promise<void> {
  const { fields } = options;
  if (fields) await requireFields(file, fields, options);
  await printListing<"records", RecordJson>(options, {
    name: "records",
    read,
    rowOf: (record) => fields ? narrowed(recordRow(record), fields) : recordRow(record),
  });
}

async function requireFields(file: string, names: string[], options: RecordOptions): Promise<void> {
  const { definition } = await call<FileSummary>(options, "GET", filePath(file));
  const labels = ["key", "data", ...layoutOf(definition)?.columns.map(({ label }) => label) ?? []];
  const unknown = names.find((name) => !labels.some((label) => isNamedBy(label, name)));
  if (unknown === undefined) return;
  throw new Failure(`${file} has no field ${quote(unknown)}. ksam files ${file} lists its fields.`);
}
