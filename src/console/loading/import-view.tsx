import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { filePath, upload } from "../api.ts";
import type { FileProps } from "../file.ts";
import { count, size } from "../format.ts";
import { useAction, useLoad, useRole } from "../hooks.ts";
import { Form, Notice, Select } from "../parts.tsx";
import { type Draft, EMPTY_DRAFT, queryOf, withFile } from "./draft.ts";
import { DropZone } from "./drop-zone.tsx";
import {
  describeTypes,
  type Findings,
  FirstRecords,
  previewOf,
  problemIn,
  Progress,
  Warnings,
  withSuggestion,
} from "./preview.tsx";
import { FORMATS, Settings, withFormat } from "./settings.tsx";

const MODES: [string, string][] = [
  ["insert", "Add, and refuse a key that exists"],
  ["upsert", "Add, and replace where the key exists"],
  ["replace", "Replace all the records"],
];

/** Loads more data into a file, under the definition that it has. */
export function ImportView(
  { file: { name, definition, records }, changed }: FileProps,
): JSX.Element {
  const [draft, setDraft] = useState(EMPTY_DRAFT);
  const [mode, setMode] = useState("insert");
  const [share, setShare] = useState<number>();
  const [findings, setFindings] = useState<Findings>();
  const action = useAction();
  const { admin } = useRole();
  const preview = useLoad(async () => draft.data && await previewOf(draft, definition), [draft]);
  const problem = problemIn(preview);
  const change = (next: Draft): void => (setDraft(next), action.clear());

  const take = async ([file]: File[]): Promise<void> => {
    if (!file) return;
    const next = await withFile(EMPTY_DRAFT, file);
    if (!next.data) {
      throw new Error(`${file.name} is a copybook. An admin can set it under Redefine.`);
    }
    setFindings(undefined);
    setDraft(await withSuggestion(next, () => definition));
  };
  const load = async (): Promise<string | void> => {
    if (mode === "replace" && !confirm(`Replace the ${count(records, "record")} of ${name}?`)) {
      return;
    }
    setShare(0);
    const route = `${filePath(name)}/import${queryOf(draft)}&mode=${mode}`;
    const reply = await upload<Findings & { records: number }>(route, draft.data!, setShare)
      .finally(() => setShare(undefined));
    setFindings(reply);
    setDraft(EMPTY_DRAFT);
    changed();
    return `Loaded ${count(reply.records, "record")}.`;
  };

  return (
    <>
      <DropZone wanted="a data file" take={(files) => action.run(() => take(files))}>
        <span>
          {draft.data
            ? `Data: ${draft.data.name} (${size(draft.data.size)})`
            : `All of it is loaded into ${name}, or none of it.`}
        </span>
      </DropZone>
      {draft.data && (
        <>
          <Form submit={() => action.run(load)}>
            <Select
              label="Format"
              value={draft.format}
              set={(format) => change(withFormat(draft, format))}
              options={FORMATS}
            />
            <Select
              label="Mode"
              value={mode}
              set={setMode}
              options={MODES.filter(([own]) => admin || own !== "replace")}
            />
            <button type="submit" class="primary" disabled={action.busy || !!problem}>Load</button>
          </Form>
          <Settings draft={draft} set={change} />
          {definition.recordTypes && <p>{describeTypes(definition.recordTypes)}</p>}
        </>
      )}
      {share !== undefined && <Progress share={share} />}
      <Notice of={{ ...action, error: action.error ?? problem }} />
      <Warnings of={findings ?? preview.value} />
      <FirstRecords draft={draft} of={preview.value} />
    </>
  );
}
