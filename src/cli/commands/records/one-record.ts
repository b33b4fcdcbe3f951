/** `ksam get`, `ksam put` and `ksam delete`. */
import { type Command, Option } from "commander";
import { quote } from "../../../layout/mod.ts";
import { type FileSummary, layoutOf, type RecordJson } from "../../../store/mod.ts";
import { call, filePath, Refusal, searchOf, withClientOptions } from "../../client.ts";
import { jsonOption } from "../../listing.ts";
import { printFacts } from "../../table.ts";
import { print } from "../../print.ts";
import { Failure } from "../../failure.ts";
import { readText } from "../../input.ts";
import { printableJson } from "../../printable.ts";
import { encodingOption, FILE_OR_GENERATION, type RecordOptions, recordPath } from "./address.ts";
import { assignedFields } from "./assignments.ts";
import { recordRow } from "./rows.ts";

interface WriteOptions extends RecordOptions {
  ifMatch?: string;
  new?: boolean;
  append?: boolean;
}

/** What is to be written. `conditions` hold if the record is still the one that it was made from. */
interface Change {
  record: Partial<RecordJson>;
  conditions?: Record<string, string>;
}

export function addRecordCommands(program: Command): void {
  const add = (name: string, description: string): Command =>
    withClientOptions(program.command(name)).description(description)
      .addOption(encodingOption()).addOption(jsonOption());
  const ifMatch = (): Option =>
    new Option("--if-match <etag>", "only if the record has this etag; * if it must exist");

  add("get", "show one record").argument("<file>", FILE_OR_GENERATION).argument("<key>")
    .option("--by <name>", "the key is a value of this alternate key")
    .action(get);
  add("put", "insert or rewrite one record").argument("<file>").argument("[key]")
    .argument("[values...]", "FIELD=VALUE for each field to set; or with no copybook, the data")
    .addOption(ifMatch())
    .addOption(new Option("--new", "only if the key is not taken").conflicts("ifMatch"))
    .addOption(
      new Option("--append", "insert with no key, which is the next number or lies in the values")
        .conflicts("ifMatch"),
    )
    .addHelpText("after", "\nWith no values, standard input has the record as get --json gives it.")
    .action(put);
  add("delete", "delete one record").argument("<file>").argument("<key>").addOption(ifMatch())
    .action(remove);
}

function printRecord(record: RecordJson, { json }: RecordOptions): void {
  if (json) print(`${printableJson(record)}\n`);
  else printFacts(recordRow(record).set("etag", record.etag));
}

async function get(
  file: string,
  key: string,
  options: RecordOptions & { by?: string },
): Promise<void> {
  const search = searchOf({ by: options.by, encoding: options.encoding });
  printRecord(await call(options, "GET", recordPath(file, key) + search), options);
}

async function put(
  file: string,
  first: string | undefined,
  rest: string[],
  options: WriteOptions,
): Promise<void> {
  const [given, words] = options.append && first !== undefined
    ? [undefined, [first, ...rest]]
    : [first, rest];
  const { record, conditions } = words.length > 0
    ? await changeOfWords(file, given, words, options)
    : { record: await recordOnInput() };
  const key = given ?? (options.append ? undefined : record.key);
  if (key === undefined && options.ifMatch) throw new Failure("--if-match needs a key.");
  const encoding = given === undefined ? record.encoding ?? options.encoding : options.encoding;
  const path = key === undefined ? `${filePath(file)}/records` : recordPath(file, key);
  // The etag that was read says more than a `*` does.
  const ifMatch = options.ifMatch === "*" ? conditions?.["if-match"] ?? "*" : options.ifMatch;
  const headers = key === undefined
    ? {}
    : { ...conditions, ...conditionsOf({ ...options, ifMatch }) };
  const method = key === undefined ? "POST" : "PUT";
  printRecord(await call(options, method, path + searchOf({ encoding }), record, headers), options);
}

function conditionsOf({ ifMatch, new: isNew }: WriteOptions): Record<string, string> {
  if (ifMatch === undefined) return isNew ? { "if-none-match": "*" } : {};
  if (/^[ -~]+$/.test(ifMatch)) return { "if-match": ifMatch };
  throw new Failure(`--if-match is ${quote(ifMatch)}, which is no etag.`);
}

async function changeOfWords(
  file: string,
  key: string | undefined,
  words: string[],
  options: WriteOptions,
): Promise<Change> {
  const { definition } = await call<FileSummary>(options, "GET", filePath(file));
  const layout = layoutOf(definition);
  if (!layout) {
    if (words.length === 1) return { record: { data: words[0] } };
    throw new Failure(`${file} has no copybook, so give its data as one argument, in quotes.`);
  }
  const setsTableEntry = words.some((word) => /^[^=]*\(/.test(word));
  if (key === undefined || !setsTableEntry) {
    return { record: { fields: assignedFields(layout, words) } };
  }
  // The table's other entries are written back, so nobody may have changed them since this read.
  const path = recordPath(file, key) + searchOf({ encoding: options.encoding });
  const stored = await call<RecordJson>(options, "GET", path).catch((error) => {
    if (!(error instanceof Refusal && error.code === "record-not-found")) throw error;
  });
  return {
    record: { fields: assignedFields(layout, words, stored?.fields) },
    conditions: stored ? { "if-match": stored.etag! } : { "if-none-match": "*" },
  };
}

async function recordOnInput(): Promise<Partial<RecordJson>> {
  const wanted = 'Give values, or on standard input a record such as {"fields": {"NAME": "ANN"}}.';
  if (Deno.stdin.isTerminal()) throw new Failure(wanted);
  const text = await readText("-");
  try {
    const record = JSON.parse(text);
    if (record?.constructor === Object) return record;
  } catch (error) {
    throw new Failure(`Standard input is not JSON: ${(error as Error).message}. ${wanted}`);
  }
  throw new Failure(wanted);
}

async function remove(file: string, key: string, options: WriteOptions): Promise<void> {
  const path = recordPath(file, key) + searchOf({ encoding: options.encoding });
  await call(options, "DELETE", path, undefined, conditionsOf(options));
  console.log(
    options.json
      ? printableJson({ file, key, deleted: true })
      : `Deleted the record ${printableJson(key)}.`,
  );
}
