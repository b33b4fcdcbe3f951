/** Follows a run to its end, and says how it went. */
import { setTimeout } from "node:timers/promises";
import type { Run } from "../../jobs/mod.ts";
import { call, type ClientOptions } from "../client.ts";
import { printable, printableJson } from "../printable.ts";

const POLL_MS = 200;
const SHOWN_ROWS = 20;

/** Progress goes to standard error: one line on a terminal, and else a line for each new subject. */
export async function follow(options: ClientOptions, run: Run): Promise<Run> {
  const path = `/v1/runs/${run.id}`;
  const cancel = (): void => void call(options, "POST", `${path}/cancel`).catch(() => {});
  const signals: Deno.Signal[] = Deno.build.os === "windows" ? ["SIGINT"] : ["SIGINT", "SIGTERM"];
  for (const signal of signals) Deno.addSignalListener(signal, cancel);
  const isTerminal = Deno.stderr.isTerminal();
  const draw = (text: string): number =>
    Deno.stderr.writeSync(new TextEncoder().encode(`\r\x1b[K${text}`));
  try {
    for (let last = ""; run.status === "running"; run = await call(options, "GET", path)) {
      const { phase, subject = "", done, total } = run.progress;
      const doing = `${phase} ${subject}`.trim();
      if (isTerminal) draw(`${doing}: ${done} of ${total}`);
      else if (doing !== last) console.error(last = doing);
      await setTimeout(POLL_MS);
    }
    return run;
  } finally {
    if (isTerminal) draw("");
    for (const signal of signals) Deno.removeSignalListener(signal, cancel);
  }
}

export function printRun(run: Run): void {
  const width = Math.max(...run.steps.map(({ name }) => name.length));
  for (const { name, status, rowCount, durationMs, written, columns, rows } of run.steps) {
    const facts = [
      status,
      rowCount !== undefined && `${rowCount} ${rowCount === 1 ? "row" : "rows"}`,
      durationMs !== undefined && `${durationMs} ms`,
      written && `${written.file}: ${written.inserted} inserted, ${written.rewritten} rewritten, ` +
        `${written.deleted} deleted`,
    ];
    console.log(`${name.padEnd(width)}  ${facts.filter(Boolean).join(", ")}`);
    for (const row of rows ? [columns, ...rows.slice(0, SHOWN_ROWS)] : []) {
      console.log(`  ${printableJson(row)}`);
    }
  }
  for (const warning of run.warnings ?? []) console.error(`ksam: warning: ${warning}`);
  const time = run.durationMs === undefined ? "" : ` after ${(run.durationMs / 1000).toFixed(1)} s`;
  const dry = run.dryRun ? " It is a dry run, and changes no file." : "";
  console.log(`Run ${run.id} of ${run.job}: ${run.status}${time}.${dry}`);
  if (run.error) console.error(`ksam: ${printable(run.error.detail)}`);
}
