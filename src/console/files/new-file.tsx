import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { CODE_PAGE_NAMES } from "../../layout/mod.ts";
import { call, filePath, hasCode, upload } from "../api.ts";
import { size } from "../format.ts";
import { useAction, useLoad, useRole } from "../hooks.ts";
import { Form, Input, Notice, Select } from "../parts.tsx";
import { RecordTable } from "../records/record-table.tsx";
import type { Definition, KeyedRecord, Layout } from "../types.ts";
import { definitionOf, type Draft, EMPTY_DRAFT, isPartial, withFile } from "./draft.ts";

interface Preview {
  definition: Definition;
  layout?: Layout;
  records: KeyedRecord[];
  problem?: string;
}

const FORMATS: [string, string][] = [
  ["fixed", "fixed: records of one length"],
  ["rdw", "rdw: z/OS variable records"],
  ["lines", "lines: one record a line"],
  ["csv", "csv"],
  ["ndjson", "ndjson"],
];

export function NewFile(): JSX.Element {
  const [draft, setDraft] = useState(EMPTY_DRAFT);
  const [share, setShare] = useState(0);
  const action = useAction();
  const { admin } = useRole();
  const preview = useLoad(async () => {
    if (!draft.data) return undefined;
    const body = {
      definition: definitionOf(draft),
      sample: draft.sample,
      partial: isPartial(draft),
    };
    return await call<Preview>("POST", `/v1/preview?format=${draft.format}`, body);
  }, [draft]);
  // The fields stay on offer while a wrong choice among them has the preview refused.
  const layout = useRef<Layout | undefined>(undefined);
  if (preview.value) layout.current = preview.value.layout;

  const take = async (files: File[]): Promise<void> => {
    let next = draft;
    for (const file of files) next = await withFile(next, file);
    setDraft(next);
  };
  /** The definition of the empty file that a refused load has left, which the next can fill. */
  const leftOver = useRef<string | undefined>(undefined);
  const load = async (): Promise<void> => {
    const [definition, path] = [definitionOf(draft), filePath(draft.name)];
    setShare(0);
    if (leftOver.current !== JSON.stringify(definition)) {
      await call("POST", "/v1/files", definition);
    }
    leftOver.current = undefined;
    await upload(`${path}/import?format=${draft.format}`, draft.data!, setShare).catch(
      async (error) => {
        // A lost connection leaves open whether the records came.
        if (hasCode(error, "unreachable")) throw error;
        if (admin) await call("DELETE", path).catch(() => {});
        else {
          leftOver.current = JSON.stringify(definition);
          error.message +=
            `\nThe empty file ${draft.name} stays, as only an admin may delete it. ` +
            "Load corrected data into it, or use another name to change the settings.";
        }
        throw error;
      },
    );
    location.hash = `/files/${draft.name}`;
  };
  const bind = (name: Exclude<keyof Draft, "data" | "sample" | "copybook">) => ({
    value: draft[name],
    set: (value: string) => (setDraft({ ...draft, [name]: value }), action.clear()),
  });
  const problem = preview.error ??
    (preview.value?.problem ? new Error(preview.value.problem) : undefined);
  const keys: [string, string][] = [
    ["sequence", "Record numbers"],
    ...(layout.current?.fields ?? []).map(({ path }): [string, string] => [`field:${path}`, path]),
    ["bytes", "Bytes of the record"],
    ["apart", "Apart from the data"],
  ];

  return (
    <>
      <h1>Load a file</h1>
      <DropZone draft={draft} take={(files) => action.run(() => take(files))} />
      {draft.data && (
        <Form submit={() => action.run(load)}>
          <Input label="Name" {...bind("name")} />
          <Select label="Format" {...bind("format")} options={FORMATS} />
          <Select label="Code page" {...bind("codePage")} options={CODE_PAGE_NAMES} />
          <Input
            label="Record length"
            {...bind("recordLength")}
            placeholder={String(preview.value?.definition.recordLength ?? "varies")}
          />
          <Select label="Key" {...bind("key")} options={keys} />
          {draft.key === "bytes" && <Input label="Key offset" {...bind("keyOffset")} />}
          {draft.key === "bytes" && <Input label="Key length" {...bind("keyLength")} />}
          <button type="submit" class="primary" disabled={action.busy || !!problem}>Load</button>
        </Form>
      )}
      {action.busy && draft.data && (
        <p role="status">
          <progress value={share < 1 ? share : undefined} />{" "}
          {share < 1 ? `${Math.floor(share * 100)}% sent` : "Sorting and packing the records"}
        </p>
      )}
      <Notice of={{ error: action.error ?? problem }} />
      {!!preview.value?.records.length && (
        <>
          <h2>The first records, as they will be read</h2>
          <RecordTable records={preview.value.records} />
        </>
      )}
    </>
  );
}

function DropZone(
  { draft: { data, copybook }, take }: { draft: Draft; take(files: File[]): void },
): JSX.Element {
  const [over, setOver] = useState(false);
  return (
    <label
      class={over ? "drop over" : "drop"}
      onDragOver={(event) => (event.preventDefault(), setOver(true))}
      onDragLeave={() => setOver(false)}
      onDrop={(event) => {
        event.preventDefault();
        setOver(false);
        take([...event.dataTransfer!.files]);
      }}
    >
      <input
        type="file"
        multiple
        onChange={({ currentTarget: input }) => {
          take([...input.files!]);
          // Or the same file, once corrected, could not be chosen again.
          input.value = "";
        }}
      />
      <strong>Drop a data file and its copybook here, or click to choose them</strong>
      <span>Data: {data ? `${data.name} (${size(data.size)})` : "none yet"}</span>
      <span>Copybook: {copybook?.name ?? "none; records are then plain text or bytes"}</span>
    </label>
  );
}
