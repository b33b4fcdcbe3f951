/** `ksam audit`. */
import type { Command } from "commander";
import type { RecordJson } from "../../../store/mod.ts";
import { call, searchOf, withClientOptions } from "../../client.ts";
import { type ListingOptions, printListing, withListingOptions } from "../../listing.ts";
import { rowOf } from "../../table.ts";
import { encodingOption, type RecordOptions } from "./address.ts";
import { recordRow } from "./rows.ts";

interface AuditOptions extends RecordOptions, ListingOptions {
  user?: string;
  via?: string;
  op?: string;
  since?: string;
  until?: string;
  oldestFirst?: boolean;
}

interface Entry {
  seq: number;
  time: string;
  user: string;
  via: string;
  op: string;
  file: string | null;
  key: string | null;
  encoding?: string;
  before: RecordJson | null;
  after: RecordJson | null;
  details?: object;
}

export function addAuditCommand(program: Command): void {
  withListingOptions(withClientOptions(program.command("audit [file] [key]")))
    .description("show who changed what, newest first")
    .option("--user <name>", "only this user's changes")
    .option("--via <protocol>", "only those that came by this, such as rest, cobol or dap")
    .option("--op <op>", "only this operation, such as rewrite or import")
    .option("--since <time>", "from this time or date on, in UTC")
    .option("--until <time>", "up to this time or date")
    .option("--oldest-first", "start with the oldest")
    .addOption(encodingOption())
    .action(audit);
}

function audit(
  file: string | undefined,
  key: string | undefined,
  options: AuditOptions,
): Promise<void> {
  const { user, via, op, since, until, encoding, oldestFirst } = options;
  const filter = { file, key, user, via, op, since, until, encoding, reverse: !oldestFirst };
  return printListing<"entries", Entry>(options, {
    name: "entries",
    read: (paging) => call(options, "GET", `/v1/audit${searchOf({ ...filter, ...paging })}`),
    rowOf: (entry) =>
      rowOf({
        seq: entry.seq,
        time: entry.time.replace(/\.\d+Z$/, "Z"),
        user: entry.user,
        via: entry.via,
        op: entry.op,
        ...file === undefined && { file: entry.file ?? "" },
        key: entry.key === null ? "" : entry.key + (entry.encoding ? " (base64)" : ""),
        change: changeOf(entry),
      }),
  });
}

/** Tells the values that a rewrite changed, or else the entry's simple details. */
function changeOf({ before, after, details = {} }: Entry): string {
  if (!before || !after) {
    return Object.entries(details).filter(([, value]) => typeof value !== "object")
      .filter(([name]) => name !== "digest")
      .map(([name, value]) => `${name}: ${value}`).join(", ");
  }
  const [old, now] = [recordRow(before), recordRow(after)];
  const show = (value: unknown): string => JSON.stringify(value) ?? "absent";
  return [...new Set([...old.keys(), ...now.keys()])]
    .filter((name) => old.get(name) !== now.get(name))
    .map((name) => `${name}: ${show(old.get(name))} -> ${show(now.get(name))}`).join(", ");
}
