import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call } from "../api.ts";
import { namesIn, parseJson } from "../format.ts";
import { useAction } from "../hooks.ts";
import { Check, Form, Input, Notice, Select, TextArea } from "../parts.tsx";
import { forgetUnsaved, useUnsaved } from "../place.ts";

export type Param = string | number | boolean | null;

export interface Step {
  name: string;
  sql: string;
  check?: boolean;
  into?: { file: string; mode?: string };
  report?: { title?: string; breaks?: string[] };
}

export interface Job {
  name: string;
  description?: string;
  params?: Record<string, Param> | string[];
  steps: Step[];
}

interface Props {
  job: Job;
  /** The ETag of the stored job. A new job has none. */
  etag?: string;
  saved(name: string): void;
}

export function jobPath(name: string): string {
  return `/v1/jobs/${encodeURIComponent(name)}`;
}

/** Whatever the form has no box for, such as an output's definition, is kept, and can be edited as JSON. */
export function JobEditor({ job, etag, saved }: Props): JSX.Element {
  const [start] = useState(job);
  const [draft, setDraft] = useState(job);
  const [params, setParams] = useState<string>();
  const [json, setJson] = useState<string>();
  const action = useAction();
  useUnsaved(draft !== start || json !== undefined || params !== undefined);
  const { steps } = draft;
  const setSteps = (steps: Step[]): void => setDraft({ ...draft, steps });
  const whole = (): Job => {
    if (json !== undefined) return parseJson(json);
    return params === undefined
      ? draft
      : { ...draft, params: params.trim() ? parseJson(params) : undefined };
  };
  const save = async (): Promise<void> => {
    const condition: Record<string, string> = etag
      ? { "if-match": etag }
      : { "if-none-match": "*" };
    const stored = await call<Job>("PUT", jobPath(draft.name), whole(), condition);
    forgetUnsaved();
    saved(stored.name);
  };
  const editAsJson = (): void =>
    action.run(() => Promise.resolve().then(() => setJson(JSON.stringify(whole(), null, 2))));

  return (
    <Form stacked submit={() => action.run(save)}>
      <div class="row wide">
        {!etag && (
          <Input
            label="Job name"
            value={draft.name}
            set={(name) => setDraft({ ...draft, name })}
          />
        )}
        {json === undefined && (
          <>
            <Input
              label="Description"
              value={draft.description ?? ""}
              set={(description) => setDraft({ ...draft, description })}
            />
            <Input
              label="Parameters and their defaults"
              placeholder='{"day": null}'
              value={params ?? JSON.stringify(draft.params) ?? ""}
              set={setParams}
            />
          </>
        )}
      </div>
      {json !== undefined
        ? <TextArea label="Job as JSON" rows={20} value={json} set={setJson} />
        : steps.map((step, i) => (
          <StepForm
            key={`${i} of ${steps.length}`}
            step={step}
            set={(changes) => setSteps(steps.with(i, { ...step, ...changes }))}
            remove={steps.length > 1 ? () => setSteps(steps.toSpliced(i, 1)) : undefined}
          />
        ))}
      <Notice of={action} />
      <div class="row">
        <button type="submit" class="primary" disabled={action.busy || !draft.name}>
          Save the job
        </button>
        {json === undefined && (
          <>
            <button
              type="button"
              onClick={() => setSteps([...steps, { name: `step${steps.length + 1}`, sql: "" }])}
            >
              Add a step
            </button>
            <button type="button" onClick={editAsJson}>Edit as JSON</button>
          </>
        )}
      </div>
    </Form>
  );
}

function StepForm(
  { step, set, remove }: { step: Step; set(changes: Partial<Step>): void; remove?(): void },
): JSX.Element {
  const { name, sql, check, into, report } = step;
  const [breaks, setBreaks] = useState(report?.breaks?.join(" ") ?? "");
  return (
    <section class="card">
      <div class="row">
        <Input label="Step name" value={name} set={(name) => set({ name })} />
        <Input
          label="Writes into"
          placeholder="no file"
          value={into?.file ?? ""}
          set={(file) => set({ into: file ? { ...into, file } : undefined })}
        />
        {into && (
          <Select
            label="Mode"
            value={into.mode ?? "insert"}
            set={(mode) => set({ into: { ...into, mode } })}
            options={["insert", "upsert", "replace", "delete"]}
          />
        )}
        <Input
          label="Report title"
          value={report?.title ?? ""}
          set={(title) => set({ report: { ...report, title: title || undefined } })}
        />
        <Input
          label="Subtotals by"
          placeholder="no column"
          value={breaks}
          set={(text) => (setBreaks(text), set({ report: { ...report, breaks: namesIn(text) } }))}
        />
        <Check
          label="Fail if it gives a row"
          on={!!check}
          set={(check) => set({ check: check || undefined })}
        />
        {remove && <button type="button" class="end" onClick={remove}>Remove</button>}
      </div>
      <TextArea label="Statement" rows={4} value={sql} set={(sql) => set({ sql })} />
    </section>
  );
}
