import type { Command } from "commander";
import { type ClientOptions, send, withClientOptions } from "../client.ts";
import { Failure } from "../failure.ts";
import { readText } from "../input.ts";
import {
  formatOf,
  paramOption,
  type RowsOptions,
  withRowsOptions,
  writeRows,
} from "../jobs/rows.ts";

type SqlOptions = ClientOptions & RowsOptions & { file?: string; param?: Record<string, string> };

export function addSqlCommand(program: Command): void {
  withRowsOptions(withClientOptions(program.command("sql [statement]")))
    .description("run one SELECT on the server's files; - reads it from standard input")
    .option("--file <file>", "read the statement from this file")
    .addOption(paramOption())
    .action(runSql);
}

async function runSql(statement: string | undefined, options: SqlOptions): Promise<void> {
  if ((statement === undefined) === (options.file === undefined)) {
    throw new Failure("Give the statement either as an argument or with --file.");
  }
  const sql = statement && statement !== "-" ? statement : await readText(options.file ?? "-");
  const body = JSON.stringify({ sql, params: options.param });
  const response = await send(options, "POST", `/v1/sql?format=${formatOf(options)}`, body);
  for (const warning of JSON.parse(response.headers.get("ksam-warnings") ?? "[]")) {
    console.error(`ksam: warning: ${warning}`);
  }
  await writeRows(response, options);
}
