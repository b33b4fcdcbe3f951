import type { JSX } from "preact";
import { call, search, send } from "../api.ts";
import { count, localTime } from "../format.ts";
import { useAction, useLoad, useRefresh, useTitle } from "../hooks.ts";
import { Act, Listing, Notice, Table } from "../parts.tsx";
import { Downloads, type Rows, RowsTable } from "./rows.tsx";
import { duration, type RunSummary, Status } from "./runs.tsx";

const MAX_REPORT_CHARACTERS = 200_000;

interface RunStep extends Partial<Rows> {
  name: string;
  status: string;
  rowCount?: number;
  durationMs?: number;
  written?: { file: string; inserted: number; rewritten: number; deleted: number };
}

interface Run extends RunSummary {
  params: object;
  progress: { phase: string; subject?: string; done: number; total: number };
  steps: RunStep[];
  warnings?: string[];
  error?: { detail: string };
}

export function RunView({ id, query }: { id: string; query: URLSearchParams }): JSX.Element {
  const path = `/v1/runs/${encodeURIComponent(id)}`;
  const loaded = useLoad(() => call<Run>("GET", path), []);
  const run = loaded.value;
  const isRunning = run?.status === "running";
  useRefresh(loaded, isRunning ? 500 : 0);
  const action = useAction();
  useTitle("Run", run?.job);
  if (!run) return <Notice of={loaded} />;
  const { job, status, dryRun, progress, steps, error, warnings } = run;
  const withRows = status === "succeeded" ? steps.filter(({ rowCount }) => rowCount) : [];
  const shown = query.get("step") ?? withRows.at(-1)?.name;
  const params = Object.entries(run.params).map(([name, value]) => ` · $${name} = ${value}`);

  return (
    <>
      <div class="title">
        <h1>
          {dryRun ? "Dry run" : "Run"} of <a href={`#/jobs/${job}`}>{job}</a> <Status of={status} />
        </h1>
        <span class="muted">{localTime(run.started)} · {run.user}{params}</span>
      </div>
      {isRunning && (
        <div class="row tools">
          <progress aria-label="Progress" value={progress.done} max={progress.total} />
          <span>{progress.phase} {progress.subject}</span>
          <Act action={action} work={() => call("POST", `${path}/cancel`).then(loaded.reload)}>
            Cancel
          </Act>
        </div>
      )}
      <Notice of={{ error: action.error ?? (error && new Error(error.detail)) }} />
      {warnings?.map((warning) => <p key={warning} class="notice warning">{warning}</p>)}
      <Table head={["Step", "Status", "Rows", dryRun ? "Would write" : "Wrote", "Took"]}>
        {steps.map((step) => (
          <tr key={step.name} aria-selected={step.name === shown}>
            <td>
              {withRows.includes(step)
                ? <a href={`#/runs/${id}${search({ step: step.name })}`}>{step.name}</a>
                : step.name}
            </td>
            <td>
              <Status of={step.status} />
            </td>
            <td>{step.rowCount !== undefined && count(step.rowCount)}</td>
            <td>{step.written && <Written {...step.written} />}</td>
            <td>{duration(step.durationMs)}</td>
          </tr>
        ))}
      </Table>
      {steps.map(({ name, columns, rows }) =>
        columns && rows && (
          <div key={name} class="stack">
            <h2>The first rows of {name}</h2>
            <RowsTable columns={columns} rows={rows} />
          </div>
        )
      )}
      {shown && (
        <Report key={shown} name={shown} path={`${path}/steps/${encodeURIComponent(shown)}`} />
      )}
    </>
  );
}

function Written({ file, ...counts }: NonNullable<RunStep["written"]>): JSX.Element {
  const words = Object.entries(counts).map(([how, number]) => `${count(number)} ${how}`);
  return (
    <>
      <a href={`#/files/${file}/records`}>{file}</a>: {words.join(", ")}
    </>
  );
}

function Report({ name, path }: { name: string; path: string }): JSX.Element {
  const report = useLoad(async () => await startOf(await send("GET", `${path}?format=text`)), []);
  return (
    <section class="card">
      <h2>Report of {name}</h2>
      <Downloads path={path} name={name} />
      <Notice of={report} />
      {report.value && <Listing>{report.value.replaceAll("\f", "\n")}</Listing>}
    </section>
  );
}

/** A report can be far larger than a page should be, so the rest of it is not fetched. */
async function startOf(response: Response): Promise<string> {
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  while (text.length <= MAX_REPORT_CHARACTERS) {
    const { done, value } = await reader.read();
    if (done) return text;
    text += value;
  }
  await reader.cancel();
  return `${
    text.slice(0, text.lastIndexOf("\n", MAX_REPORT_CHARACTERS))
  }\n\nDownload the report for the rest.`;
}
