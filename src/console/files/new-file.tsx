import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { CODE_PAGE_NAMES, formatOf, holdsValues } from "../../layout/mod.ts";
import { call, filePath, hasCode, upload } from "../api.ts";
import { size } from "../format.ts";
import { useAction, useLoad, useRole } from "../hooks.ts";
import { Form, Input, Notice, Select } from "../parts.tsx";
import { RecordTable } from "../records/record-table.tsx";
import type { Definition, KeyedRecord, Layout } from "../types.ts";
import { definitionOf, type Draft, EMPTY_DRAFT, queryOf, usedMembers, withFile } from "./draft.ts";
import { Settings, withFormat } from "./settings.tsx";

interface Findings {
  warnings: { code: string; detail: string }[];
  invalid?: number;
}

interface Preview extends Findings {
  definition: Definition;
  layout?: Layout;
  records: KeyedRecord[];
  problem?: string;
  /** The format that the sample's own bytes show, with its options. */
  suggested?: { format: string } & Record<string, string>;
  recordTypes?: { field: string; views: Record<string, string> }[];
}

const FORMATS: [string, string][] = [
  ["fixed", "fixed: records of one length"],
  ["rdw", "rdw: z/OS variable records"],
  ["vb", "vb: z/OS variable blocks"],
  ["gnucobol", "gnucobol: variable records"],
  ["microfocus", "microfocus: variable records"],
  ["rms", "rms: VMS variable records"],
  ["cobrix", "cobrix: little-endian RDWs"],
  ["counted", "counted: by DEPENDING ON"],
  ["lines", "lines: one record a line"],
  ["csv", "csv"],
  ["xlsx", "xlsx: an Excel workbook"],
  ["json", "json"],
  ["ndjson", "ndjson"],
];

function previewOf(draft: Draft): Promise<Preview> {
  const body = { definition: definitionOf(draft), sample: draft.sample, partial: draft.partial };
  return call<Preview>("POST", `/v1/preview${queryOf(draft)}`, body);
}

/** Takes the binary format that the server finds in the data, if it finds one. */
async function withSuggestion(draft: Draft): Promise<Draft> {
  const { data, format } = draft;
  if (!data || holdsValues(format) || (format === "lines" && formatOf(data.name) === format)) {
    return draft;
  }
  const asBinary = format === "lines" ? withFormat(draft, "fixed") : draft;
  const { suggested } = await previewOf(asBinary).catch(() => ({ suggested: undefined }));
  if (!suggested) return draft;
  const { format: found, ...options } = suggested;
  return { ...draft, format: found, options };
}

export function NewFile(): JSX.Element {
  const [draft, setDraft] = useState(EMPTY_DRAFT);
  const [share, setShare] = useState(0);
  const action = useAction();
  const { admin } = useRole();
  /** What the last load found. It is kept only if there is something to tell. */
  const [loaded, setLoaded] = useState<Findings & { name: string; records: number }>();
  const preview = useLoad(async () => draft.data && await previewOf(draft), [draft]);
  // The fields stay on offer while a wrong choice among them has the preview refused.
  const layout = useRef<Layout | undefined>(undefined);
  if (preview.value) layout.current = preview.value.layout;

  const take = async (files: File[]): Promise<void> => {
    let next = draft;
    for (const file of files) next = await withFile(next, file);
    setDraft(await withSuggestion(next));
    setLoaded(undefined);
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
    const route = `${path}/import${queryOf(draft)}`;
    const reply = await upload<Findings & { records: number }>(route, draft.data!, setShare).catch(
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
    if (reply.warnings.length === 0 && !reply.invalid) location.hash = `/files/${draft.name}`;
    else {
      setLoaded({ ...reply, name: draft.name });
      setDraft(EMPTY_DRAFT);
    }
  };
  const change = (next: Draft): void => (setDraft(next), action.clear());
  const bind = (
    name: "name" | "codePage" | "key" | "keyOffset" | "keyLength" | "recordLength",
  ) => ({
    value: draft[name],
    set: (value: string) => change({ ...draft, [name]: value }),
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
          <Select
            label="Format"
            value={draft.format}
            set={(format) => change(withFormat(draft, format))}
            options={FORMATS}
          />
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
      {draft.data && <Settings draft={draft} set={change} />}
      {draft.data && (
        <RecordTypes
          draft={draft}
          offered={preview.value?.recordTypes}
          set={change}
        />
      )}
      {action.busy && draft.data && (
        <p role="status">
          <progress value={share < 1 ? share : undefined} />{" "}
          {share < 1 ? `${Math.floor(share * 100)}% sent` : "Sorting and packing the records"}
        </p>
      )}
      <Notice of={{ error: action.error ?? problem }} />
      {loaded && (
        <p class="notice good" role="status">
          Loaded {loaded.records} records into{" "}
          <a href={`#/files/${loaded.name}`}>{loaded.name}</a>, with these warnings.
        </p>
      )}
      <Warnings of={loaded ?? preview.value} />
      {draft.format === "xlsx" && draft.partial && <p>This workbook is too large for a preview.</p>}
      {!!preview.value?.records.length && (
        <>
          <h2>The first records, as they will be read</h2>
          <RecordTable records={preview.value.records} />
        </>
      )}
    </>
  );
}

function Warnings({ of }: { of?: Findings }): JSX.Element {
  return (
    <>
      {of?.warnings.map(({ detail }) => (
        <p key={detail} class="notice warning" role="status">{detail}</p>
      ))}
      {!!of?.invalid && (
        <p class="notice warning" role="status">Records with invalid fields: {of.invalid}.</p>
      )}
    </>
  );
}

/** Offers the record types that the preview has found, and lets them be taken back. */
function RecordTypes(
  { draft, offered, set }: {
    draft: Draft;
    offered: Preview["recordTypes"];
    set(draft: Draft): void;
  },
): JSX.Element | null {
  const types = draft.recordTypes as Preview["recordTypes"] ?? offered;
  if (!types) return null;
  const words = types.map(({ field, views }) =>
    `${field} chooses the view: ${
      Object.entries(views).map((pair) => pair.join(" is ")).join(", ")
    }.`
  );
  const toggle = (): void => set({ ...draft, recordTypes: draft.recordTypes ? undefined : types });
  return (
    <p class="row">
      <span>{draft.recordTypes ? "" : "It seems that "}{words.join(" ")}</span>
      <button type="button" onClick={toggle}>
        {draft.recordTypes ? "Show every view" : "Use these record types"}
      </button>
    </p>
  );
}

function DropZone({ draft, take }: { draft: Draft; take(files: File[]): void }): JSX.Element {
  const { data, copybook } = draft;
  const members = usedMembers(draft).map(([, { name }]) => name);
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
      {members.length > 0 && <span>Copied members: {members.join(", ")}</span>}
    </label>
  );
}
