import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, send } from "../api.ts";
import { useAction, useLoad, useRole, useTitle } from "../hooks.ts";
import { Act, Input, Listing, Notice } from "../parts.tsx";
import { go } from "../place.ts";
import { type Job, JobEditor, jobPath, type Param, type Step } from "./job-editor.tsx";
import { Runs } from "./runs.tsx";

export function JobView({ name, query }: { name: string; query: URLSearchParams }): JSX.Element {
  const { writer } = useRole();
  const path = jobPath(name);
  const loaded = useLoad(async () => {
    const response = await send("GET", path);
    return { job: await response.json() as Job, etag: response.headers.get("etag")! };
  }, []);
  const [typed, setTyped] = useState(new Map<string, string>());
  const action = useAction();
  useTitle(name, "Jobs");
  if (!loaded.value) return <Notice of={loaded} />;
  const { job } = loaded.value;
  if (writer && query.has("edit")) {
    return (
      <>
        <h1>{job.name}</h1>
        <JobEditor {...loaded.value} saved={() => (go({ edit: "" }), loaded.reload())} />
      </>
    );
  }

  const defaults: [string, Param][] = Array.isArray(job.params)
    ? job.params.map((name) => [name, null])
    : Object.entries(job.params ?? {});
  const start = (dryRun: boolean) => async (): Promise<void> => {
    const given = defaults.filter(([name]) => typed.get(name))
      .map(([name, usual]) => [name, paramOf(typed.get(name)!, usual)]);
    const run = await call<{ id: string }>("POST", `${path}/runs`, {
      params: Object.fromEntries(given),
      dryRun,
    });
    location.hash = `/runs/${run.id}`;
  };
  const remove = (): Promise<void> =>
    call("DELETE", path).then(() => void (location.hash = "/jobs"));
  const writes = job.steps.some(({ into }) => into);

  return (
    <>
      <div class="title">
        <h1>{job.name}</h1>
        <span class="muted">{job.description}</span>
      </div>
      <div class="row">
        {defaults.map(([name, usual]) => (
          <Input
            key={name}
            label={`$${name}`}
            placeholder={String(usual ?? "required")}
            value={typed.get(name) ?? ""}
            set={(text) => setTyped(new Map(typed).set(name, text))}
          />
        ))}
        {(writer || !writes) && <Act action={action} class="primary" work={start(false)}>Run</Act>}
        {writer && writes && <Act action={action} work={start(true)}>Dry run</Act>}
        {writer && (
          <>
            <a class="button end" href={`#/jobs/${name}?edit=true`}>Edit</a>
            <Act action={action} class="danger" work={remove} ask={`Delete the job ${name}?`}>
              Delete
            </Act>
          </>
        )}
      </div>
      <Notice of={action} />
      {job.steps.map((step) => (
        <section key={step.name} class="card">
          <div class="title">
            <h2>{step.name}</h2>
            <span class="muted">{describe(step)}</span>
          </div>
          <Listing>{step.sql}</Listing>
        </section>
      ))}
      <Runs path={`${path}/runs`} />
    </>
  );
}

function describe({ check, into }: Step): string {
  if (check) return "The run fails if this gives a row";
  return into ? `Into ${into.file}, by ${into.mode ?? "insert"}` : "Gives rows and a report";
}

/** What is typed is text, unless the default is not and it reads back exactly as a number or a truth value. */
function paramOf(text: string, usual: Param): Param {
  if (typeof usual === "string") return text;
  if (text === "true" || text === "false") return text === "true";
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;
}
