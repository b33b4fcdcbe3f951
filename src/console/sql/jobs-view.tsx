import type { JSX } from "preact";
import { call } from "../api.ts";
import { useLoad, useRole, useTitle } from "../hooks.ts";
import { Notice, Table } from "../parts.tsx";
import { goTo } from "../place.ts";
import { JobEditor } from "./job-editor.tsx";
import { Runs } from "./runs.tsx";

interface JobSummary {
  name: string;
  owner: string;
  files: string[];
  description?: string;
}

export function JobsView({ query }: { query: URLSearchParams }): JSX.Element {
  const { writer } = useRole();
  const list = useLoad(() => call<{ jobs: JobSummary[] }>("GET", "/v1/jobs"), []);
  const isNew = writer && query.has("new");
  useTitle(isNew ? "New job" : "Jobs");
  if (isNew) {
    const steps = [{ name: "result", sql: query.get("sql") ?? "" }];
    return (
      <>
        <h1>New job</h1>
        <JobEditor job={{ name: "", steps }} saved={(name) => goTo(`#/jobs/${name}`)} />
      </>
    );
  }
  return (
    <>
      <div class="title">
        <h1>Jobs</h1>
        {writer && <a class="button" href="#/jobs?new=true">New job</a>}
      </div>
      <p class="muted">
        A job is a stored list of SQL steps. A step can check data, write a file or print a report,
        and a run's writes commit together or not at all.
      </p>
      <Notice of={list} />
      {list.value?.jobs.length === 0 && <p class="empty">There are no jobs yet.</p>}
      {!!list.value?.jobs.length && (
        <Table head={["Name", "Description", "Files", "Owner"]}>
          {list.value.jobs.map(({ name, description, files, owner }) => (
            <tr key={name}>
              <td>
                <a href={`#/jobs/${name}`}>{name}</a>
              </td>
              <td class="wrap">{description}</td>
              <td class="wrap">{files.join(", ")}</td>
              <td>{owner}</td>
            </tr>
          ))}
        </Table>
      )}
      <Runs path="/v1/runs" />
    </>
  );
}
