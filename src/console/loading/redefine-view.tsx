import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { CODE_PAGE_NAMES, SETTING_VALUES } from "../../layout/mod.ts";
import { call, filePath } from "../api.ts";
import { describeKey, type FileProps } from "../file.ts";
import { count, namesIn, parseJson, visible } from "../format.ts";
import { useAction } from "../hooks.ts";
import { Act, Form, Input, Notice, Select, Table, TextArea } from "../parts.tsx";
import { useUnsaved } from "../place.ts";
import { Columns } from "../records/columns.ts";
import { RecordTable } from "../records/record-table.tsx";
import type { Definition, KeyedRecord } from "../types.ts";
import { EMPTY_DRAFT, memberTexts, withFile } from "./draft.ts";
import { DropZone } from "./drop-zone.tsx";

interface Rehearsal {
  definition: Definition;
  records: KeyedRecord[];
  faults: { key?: string; detail: string }[];
  faultCount: number;
  invalidCount: number;
}

/** The empty form. A box that is left like this changes nothing in the definition. */
const UNCHANGED = {
  copybook: undefined as string | undefined,
  codePage: "",
  dialect: "",
  key: "",
  convert: "fields",
  rename: "",
  drop: "",
  more: "",
};

const CONVERSIONS: [string, string][] = [
  ["fields", "Move each value to its new field"],
  ["bytes", "Keep the bytes, and read them anew"],
];

/** A redefinition is offered only after a dry run of the same request has found no fault. */
export function RedefineView({ file: { name, definition }, changed }: FileProps): JSX.Element {
  const [form, setForm] = useState(UNCHANGED);
  const [books, setBooks] = useState(EMPTY_DRAFT);
  const [tried, setTried] = useState<{ form: object; rehearsal: Rehearsal }>();
  const action = useAction();
  useUnsaved(form !== UNCHANGED);
  const bind = (own: keyof typeof UNCHANGED) => ({
    value: form[own] ?? definition.copybook ?? "",
    set: (value: string) => (setForm({ ...form, [own]: value }), action.clear()),
  });
  const rehearsal = tried?.form === form ? tried.rehearsal : undefined;

  const take = async (files: File[]): Promise<void> => {
    let next = books;
    for (const file of files) next = await withFile(next, file);
    if (next.data) throw new Error(`${next.data.name} does not look like a copybook.`);
    setBooks(next);
    setForm({ ...form, copybook: next.copybook?.text });
  };
  const send = <Reply,>(dryRun: boolean): Promise<Reply> => {
    return call("POST", `${filePath(name)}/redefine`, {
      definition: {
        copybook: form.copybook === "" ? null : form.copybook,
        members: memberTexts(books),
        codePage: form.codePage || undefined,
        dialect: form.dialect || undefined,
        key: form.key.trim() ? { fields: namesIn(form.key) } : undefined,
        ...form.more.trim() ? parseJson<object>(form.more) : {},
      },
      convert: form.convert,
      rename: form.rename.trim() ? renamesIn(form.rename) : undefined,
      drop: form.drop.trim() ? namesIn(form.drop) : undefined,
      dryRun,
    });
  };
  const redefine = async (): Promise<string> => {
    await send(false);
    setForm(UNCHANGED);
    setBooks(EMPTY_DRAFT);
    setTried(undefined);
    changed();
    return "The file is redefined.";
  };

  return (
    <>
      <Form
        stacked
        submit={() => action.run(async () => setTried({ form, rehearsal: await send(true) }))}
      >
        <div class="columns">
          <TextArea
            label="Copybook"
            rows={12}
            {...bind("copybook")}
          />
          <div class="stack">
            <DropZone
              wanted="a copybook and its members"
              take={(files) => action.run(() => take(files))}
            />
            <div class="row">
              <Select label="Conversion" {...bind("convert")} options={CONVERSIONS} />
              <Select
                label="Code page"
                {...bind("codePage")}
                options={[["", "as it is"], ...CODE_PAGE_NAMES]}
              />
              <Select
                label="Dialect"
                {...bind("dialect")}
                options={[["", "as it is"], ...SETTING_VALUES.dialect]}
              />
              <Input label="Key fields" {...bind("key")} placeholder={describeKey(definition)} />
              <Input label="Renamed fields" {...bind("rename")} placeholder="OLD=NEW" />
              <Input label="Dropped fields" {...bind("drop")} placeholder="none" />
            </div>
            <Input
              label="Other properties, as JSON"
              {...bind("more")}
              placeholder='{"recordTypes": null}'
            />
          </div>
        </div>
        <div class="row">
          <button type="submit" class={rehearsal ? undefined : "primary"} disabled={action.busy}>
            Try it
          </button>
          {rehearsal?.faultCount === 0 && (
            <Act
              action={action}
              work={redefine}
              class="primary"
              ask={`Redefine all the records of ${name}?`}
            >
              Redefine the file
            </Act>
          )}
        </div>
      </Form>
      <Notice of={action} />
      {rehearsal && <Outcome {...rehearsal} />}
    </>
  );
}

function renamesIn(text: string): Record<string, string> {
  return Object.fromEntries(
    namesIn(text.replace(/\s*=\s*/g, "=")).map((pair) => {
      if (!/^[^=]+=[^=]+$/.test(pair)) {
        throw new Error(`Write a renamed field as OLD=NEW, not ${pair}.`);
      }
      return pair.split("=");
    }),
  );
}

function Outcome(
  { definition, records, faults, faultCount, invalidCount }: Rehearsal,
): JSX.Element {
  return (
    <>
      <p class={faultCount > 0 ? "notice bad" : "notice good"} role="status">
        {faultCount > 0
          ? `The trial found ${count(faultCount, "fault")}.`
          : "Every record can be converted."} Nothing has changed yet.
      </p>
      {invalidCount > 0 && (
        <p class="notice warning">
          {count(invalidCount, "record")} would have an invalid field, so the copybook may be wrong.
        </p>
      )}
      {faults.length > 0 && (
        <Table head={["Key", "Fault"]}>
          {faults.map(({ key, detail }, i) => (
            <tr key={i}>
              <td class="stored">{visible(key)}</td>
              <td class="wrap">{visible(detail)}</td>
            </tr>
          ))}
        </Table>
      )}
      {records.length > 0 && (
        <>
          <h2>The first records, as they would be</h2>
          <RecordTable records={records} columns={new Columns(definition)} />
        </>
      )}
    </>
  );
}
