import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { CODE_PAGE_NAMES } from "../../layout/mod.ts";
import { call, filePath, hasCode, upload } from "../api.ts";
import { size } from "../format.ts";
import { useAction, useLoad, useRole, useTitle } from "../hooks.ts";
import { binder, Form, Input, Notice, Select } from "../parts.tsx";
import type { Layout } from "../types.ts";
import { definitionOf, type Draft, EMPTY_DRAFT, queryOf, usedMembers, withFile } from "./draft.ts";
import { DropZone } from "./drop-zone.tsx";
import {
  describeTypes,
  type Findings,
  FirstRecords,
  type Preview,
  previewOf,
  problemIn,
  Progress,
  Warnings,
  withSuggestion,
} from "./preview.tsx";
import { FORMATS, Settings, withFormat } from "./settings.tsx";

export function NewFile(): JSX.Element {
  const [draft, setDraft] = useState(EMPTY_DRAFT);
  const [share, setShare] = useState(0);
  const action = useAction();
  const { admin } = useRole();
  /** What the last load found. It is kept only if there is something to tell. */
  const [loaded, setLoaded] = useState<Findings & { name: string; records: number }>();
  const preview = useLoad(async () => draft.data && await previewOf(draft, definitionOf(draft)), [
    draft,
  ]);
  useTitle("Load a file");
  // The fields stay on offer while a wrong choice among them has the preview refused.
  const layout = useRef<Layout | undefined>(undefined);
  if (preview.value) layout.current = preview.value.layout;

  const take = async (files: File[]): Promise<void> => {
    let next = draft;
    for (const file of files) next = await withFile(next, file);
    setDraft(await withSuggestion(next, definitionOf));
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
  const bind = binder(draft, change);
  const problem = problemIn(preview);
  const { data, copybook } = draft;
  const members = usedMembers(draft).map(([, { name }]) => name);
  const firstField = layout.current?.fields.find(({ type }) => type !== "group")?.path;
  const keys: [string, string][] = [
    ["sequence", "Record numbers"],
    ...(layout.current?.fields ?? []).map(({ path }): [string, string] => [`field:${path}`, path]),
    ["bytes", "Bytes of the record"],
    ["apart", "Apart from the data"],
  ];

  return (
    <>
      <h1>Load a file</h1>
      <DropZone
        wanted="a data file and its copybook"
        take={(files) => action.run(() => take(files))}
      >
        <span>Data: {data ? `${data.name} (${size(data.size)})` : "none yet"}</span>
        <span>Copybook: {copybook?.name ?? "none; records are then plain text or bytes"}</span>
        {members.length > 0 && <span>Copied members: {members.join(", ")}</span>}
      </DropZone>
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
      {draft.data && draft.key === "sequence" && (
        <p class="hint row">
          <span>
            <strong>No key is chosen.</strong>{" "}
            The records will be numbered 1, 2, 3 as they come, and found by that number. If they
            have a key, as those of a KSDS do, choose it under Key.
          </span>
          {firstField && (
            <button
              type="button"
              onClick={() => change({ ...draft, key: `field:${firstField}` })}
            >
              Use {firstField} as the key
            </button>
          )}
        </p>
      )}
      {draft.data && <Settings isNewFile draft={draft} set={change} />}
      {draft.data && (
        <RecordTypes
          draft={draft}
          offered={preview.value?.recordTypes}
          set={change}
        />
      )}
      {action.busy && draft.data && <Progress share={share} />}
      <Notice of={{ error: action.error ?? problem }} />
      {loaded && (
        <p class="notice good" role="status">
          Loaded {loaded.records} records into{" "}
          <a href={`#/files/${loaded.name}`}>{loaded.name}</a>, with these warnings.
        </p>
      )}
      <Warnings of={loaded ?? preview.value} />
      <FirstRecords draft={draft} of={preview.value} />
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
  const types = draft.recordTypes ?? offered;
  if (!types) return null;
  const toggle = (): void => set({ ...draft, recordTypes: draft.recordTypes ? undefined : types });
  return (
    <p class="row">
      <span>{draft.recordTypes ? "" : "It seems that "}{describeTypes(types)}</span>
      <button type="button" onClick={toggle}>
        {draft.recordTypes ? "Show every view" : "Use these record types"}
      </button>
    </p>
  );
}
