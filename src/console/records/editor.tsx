import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, hasCode, recordPath, search } from "../api.ts";
import { isWritable } from "../file.ts";
import { parseJson, visible } from "../format.ts";
import { useAction, useLoad, useRole } from "../hooks.ts";
import { Form, Notice, TextArea } from "../parts.tsx";
import { useUnsaved } from "../place.ts";
import type { Fields, FileInfo, Keyed } from "../types.ts";
import type { Columns } from "./columns.ts";
import { Comparison } from "./comparison.tsx";
import { Key } from "./key.tsx";
import { merged } from "./merge.ts";
import { edited, type Edits, type OpenedRecord, openRecord, typedIn } from "./opened-record.ts";
import { Panel, refusedField } from "./panel.tsx";
import { ValueRow } from "./value-row.tsx";

export interface EditorProps {
  file: FileInfo;
  columns: Columns;
  /** It is given the record that is now open, if any is. */
  saved(at?: Keyed): void;
  close(): void;
}

export function useMayEdit(file: FileInfo): boolean {
  return useRole().writer && isWritable(file);
}

export function Editor(
  { file, columns, at, saved, close }: EditorProps & { at: Keyed },
): JSX.Element {
  const loaded = useLoad(() => openRecord(file, at, columns), []);
  const [edits, setEdits] = useState<Edits>({});
  /** The fields as JSON, for what single values cannot say, such as a table's new entry. */
  const [json, setJson] = useState<string>();
  /** What someone else has stored since the record was opened. */
  const [theirs, setTheirs] = useState<OpenedRecord>();
  const action = useAction();
  const [mayEdit, { admin }] = [useMayEdit(file), useRole()];
  const opened = loaded.value;
  const path = recordPath(file.name, at);

  const reopen = (): void => {
    setEdits({});
    setJson(undefined);
    setTheirs(undefined);
    loaded.reload();
    saved(at);
  };
  const write = async (method: string, base: OpenedRecord, body?: object): Promise<void> => {
    try {
      await call(method, path, body, { "if-match": base.record.etag! }).catch(async (error) => {
        if (!hasCode(error, "precondition-failed")) throw error;
        setTheirs(await openRecord(file, at, columns));
        throw overtaken("changed");
      });
    } catch (error) {
      throw hasCode(error, "record-not-found") ? overtaken("deleted") : error;
    }
  };
  const save = (base: OpenedRecord): void =>
    action.run(async () => {
      // What was typed is read against what was shown, whatever the record has become since.
      const body = json === undefined
        ? edited(file, opened!, edits)
        : { fields: parseJson<Fields>(json) };
      if (body.fields && base !== opened) {
        body.fields = merged(opened!.record.fields!, body.fields, base.record.fields!);
      }
      await write("PUT", base, body);
      reopen();
      return "Saved.";
    });
  const remove = (): void =>
    action.run(async () => {
      if (confirm(`Delete the record ${visible(at.key)}?`)) {
        await write("DELETE", opened!).then(() => saved());
      }
    });
  const dirty = json !== undefined || Object.keys(edits).length > 0;
  useUnsaved(
    json !== undefined ||
      !!opened?.values.some(({ field, text }) =>
        ![undefined, text].includes(typedIn(edits, field)!)
      ),
  );
  const editAsJson = (): void =>
    action.run(() =>
      Promise.resolve().then(() =>
        setJson(JSON.stringify(edited(file, opened!, edits).fields, null, 2))
      )
    );
  const maySave = dirty && !action.busy && !loaded.loading;
  const faultOf = (name: string): string | undefined =>
    opened?.record.invalid?.find(({ field }) => field === name)?.reason;

  return (
    <Panel title={<Key of={at} />} ready={!!opened} refusal={action.error} close={close}>
      <Notice of={loaded} />
      {opened && (
        <Form stacked submit={() => maySave && save(opened)}>
          {json !== undefined
            ? <TextArea label="Fields as JSON" rows={16} value={json} set={setJson} />
            : (
              <div class="values">
                {opened.values.map((value) => (
                  <ValueRow
                    key={value.field}
                    value={value}
                    columns={columns}
                    typed={typedIn(edits, value.field)}
                    refused={refusedField(action.error) === value.field}
                    fault={faultOf(value.field)}
                    set={mayEdit
                      ? (
                        text,
                      ) => (setEdits({ ...edits, [value.field]: text }), theirs || action.clear())
                      : undefined}
                  />
                ))}
              </div>
            )}
          <div class="verdict">
            <Notice of={action} />
            {theirs
              ? (
                <div class="stack">
                  <Comparison
                    onlyChanges
                    sides={{ "When you opened it": opened.record, Now: theirs.record }}
                  />
                  <div class="row">
                    {dirty && (
                      <button
                        type="button"
                        class="primary"
                        disabled={!maySave}
                        onClick={() => save(theirs)}
                      >
                        Save my changes on top
                      </button>
                    )}
                    <button type="button" onClick={() => (reopen(), action.clear())}>
                      Take theirs
                    </button>
                  </div>
                </div>
              )
              : (
                <div class="row">
                  {mayEdit && (
                    <button type="submit" class="primary" disabled={!maySave}>
                      Save
                    </button>
                  )}
                  {mayEdit && opened.record.fields && json === undefined && (
                    <button
                      type="button"
                      onClick={editAsJson}
                    >
                      Edit as JSON
                    </button>
                  )}
                  {admin && (
                    <a class="button" href={`#/audit${search({ file: file.name, ...at })}`}>
                      History
                    </a>
                  )}
                  {mayEdit && (
                    <button
                      type="button"
                      class="danger end"
                      disabled={action.busy}
                      onClick={remove}
                    >
                      Delete
                    </button>
                  )}
                </div>
              )}
          </div>
        </Form>
      )}
    </Panel>
  );
}

function overtaken(how: "changed" | "deleted"): Error {
  return new Error(`Someone else has ${how} this record since you opened it. Nothing was saved.`);
}
