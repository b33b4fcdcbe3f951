import type { JSX } from "preact";
import { call } from "../api.ts";
import { localTime } from "../format.ts";
import { useLoad, useRefresh } from "../hooks.ts";
import { Notice, Table } from "../parts.tsx";

const SHOWN_RUNS = 100;

export interface RunSummary {
  id: string;
  job: string;
  user: string;
  status: string;
  dryRun: boolean;
  started: string;
  durationMs?: number;
}

export function Status({ of }: { of: string }): JSX.Element {
  return <span class="tag" data-op={of}>{of}</span>;
}

export function duration(ms: number | undefined): string {
  return ms === undefined ? "" : `${(ms / 1000).toFixed(1)} s`;
}

/** `path` is that of one job's runs, or of all. */
export function Runs({ path }: { path: string }): JSX.Element {
  const list = useLoad(() => call<{ runs: RunSummary[] }>("GET", path), [path]);
  const runs = list.value?.runs.slice(0, SHOWN_RUNS);
  useRefresh(list, runs?.some(({ status }) => status === "running") ? 1000 : 0);
  return (
    <>
      <h2>Latest runs</h2>
      <Notice of={list} />
      {runs?.length === 0 && <p class="muted">There was none in the last 24 hours.</p>}
      {!!runs?.length && (
        <Table head={["Started", "Job", "Status", "User", "Took"]}>
          {runs.map(({ id, job, user, status, dryRun, started, durationMs }) => (
            <tr key={id}>
              <td>
                <a href={`#/runs/${id}`}>{localTime(started)}</a>
              </td>
              <td>{job}</td>
              <td>
                <Status of={status} /> {dryRun && <span class="tag">dry run</span>}
              </td>
              <td>{user}</td>
              <td>{duration(durationMs)}</td>
            </tr>
          ))}
        </Table>
      )}
    </>
  );
}
