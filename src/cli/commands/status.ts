import type { Command } from "commander";
import type { FileSummary, User } from "../../store/mod.ts";
import { call, type ClientOptions, Refusal, searchOf, withClientOptions } from "../client.ts";
import type { Page } from "../listing.ts";
import { printFacts, rowOf } from "../table.ts";
import { printableJson } from "../printable.ts";

/** An exit status of 1 means that the command failed, as it does when no server answers. */
const UNHEALTHY = 2;

export function addStatusCommand(program: Command): void {
  withClientOptions(program.command("status"))
    .description("show how a server is doing; exit with 2 if it needs attention")
    .option("--json", "print JSON")
    .action(status);
}

async function status(options: ClientOptions & { json?: boolean }): Promise<void> {
  const problems: string[] = [];
  /** A server that is in trouble refuses some requests, and its reasons are what is to be shown. */
  const note = (error: unknown): undefined => {
    if (!(error instanceof Refusal && error.code) || error.code === "unauthorized") throw error;
    if (!problems.includes(error.message)) problems.push(error.message);
  };
  const ask = <Reply>(path: string): Promise<Reply | undefined> =>
    call<Reply>(options, "GET", path).catch(note);

  await ask("/health");
  const user = await ask<User>("/v1/me");
  const contents = await countFiles(options, problems).catch(note);
  const shadow = user?.role === "admin"
    ? await ask<{ state: string; lag: number; error?: string }>("/v1/shadow")
    : undefined;
  if (shadow?.error) problems.push(`The shadow has stopped: ${shadow.error}`);
  const cluster = await ask<{ role: string }>("/v1/cluster");

  const ok = problems.length === 0;
  if (!ok) Deno.exitCode = UNHEALTHY;
  if (options.json) {
    const { url } = options;
    return console.log(printableJson({ url, ok, problems, user, ...contents, shadow, cluster }));
  }
  printFacts(rowOf({
    server: options.url,
    health: problems.join(" ") || "ok",
    user: user && `${user.name}, with the role ${user.role}`,
    ...contents,
    queries: shadow && shadow.state + (shadow.lag > 0 ? `, ${shadow.lag} changes behind` : ""),
    cluster: cluster?.role,
  }));
}

/** Counts what the user may see, and adds each damaged file to `problems`. */
async function countFiles(
  options: ClientOptions,
  problems: string[],
): Promise<{ files: number; records: number }> {
  const counts = { files: 0, records: 0 };
  let page: string | undefined;
  do {
    const path = `/v1/files${searchOf({ page })}`;
    const { files, next } = await call<Page<"files", FileSummary>>(options, "GET", path);
    for (const { name, records, damage } of files) {
      counts.files++;
      counts.records += records;
      if (damage) problems.push(`File ${name} is damaged: ${damage}`);
    }
    page = next ?? undefined;
  } while (page);
  return counts;
}
