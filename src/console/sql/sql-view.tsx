import type { JSX } from "preact";
import { call, filePath, LARGE_PAGE, search, send } from "../api.ts";
import { describeField, isReserved } from "../file.ts";
import { useDraft, useLoad, useRole, useTitle } from "../hooks.ts";
import { Form, Notice, Select, Table, TextArea } from "../parts.tsx";
import { go } from "../place.ts";
import type { FileInfo, Layout } from "../types.ts";
import { Downloads, type Rows, RowsTable } from "./rows.tsx";

/** The statement is in the address, so a link runs it. It is one SELECT, and changes nothing. */
export function SqlView({ query }: { query: URLSearchParams }): JSX.Element {
  const { sql = "", file = "" } = Object.fromEntries(query);
  const [draft, setDraft] = useDraft(sql);
  const { writer } = useRole();
  useTitle("SQL");
  const result = useLoad(async () => {
    if (!sql) return undefined;
    const response = await send("POST", "/v1/sql", { sql });
    const warnings: string[] = JSON.parse(response.headers.get("ksam-warnings") ?? "[]");
    return { ...await response.json() as Rows, warnings, sql };
  }, [sql]);
  const run = (): void => draft.trim() === sql ? result.reload() : go({ sql: draft.trim() });

  return (
    <>
      <div class="title">
        <h1>SQL</h1>
        <span class="muted">
          One SELECT, in DuckDB's SQL. A file is a table, and a field is a column.
        </span>
      </div>
      <div class="beside">
        <Form stacked submit={run}>
          <TextArea
            label="Statement"
            rows={8}
            value={draft}
            set={setDraft}
            placeholder="select * from accounts limit 100"
          />
          <div class="row tools">
            <button type="submit" class="primary" disabled={!draft.trim()}>Run</button>
            <span class="muted" role="status">
              {sql && result.loading ? "Running…" : "or press Ctrl Enter"}
            </span>
            {writer && draft.trim() && (
              <a class="end" href={`#/jobs${search({ new: true, sql: draft })}`}>Make it a job</a>
            )}
          </div>
        </Form>
        <Tables
          name={file}
          pick={(file) => {
            go({ file });
            if (file && !draft.trim()) setDraft(`select * from "${file}" limit 100`);
          }}
        />
      </div>
      <Notice of={result} />
      {result.value?.warnings.map((warning) => <p key={warning} class="notice warning">{warning}
      </p>)}
      {result.value && (
        <>
          <Downloads path="/v1/sql" name="result" body={{ sql: result.value.sql }} />
          <RowsTable {...result.value} />
        </>
      )}
    </>
  );
}

/** Reminds the user of the files' names, and of one file's fields. */
function Tables({ name, pick }: { name: string; pick(name: string): void }): JSX.Element {
  const list = useLoad(
    () => call<{ files: FileInfo[] }>("GET", `/v1/files?limit=${LARGE_PAGE}`),
    [],
  );
  const files =
    list.value?.files.toSorted((a, b) => Number(isReserved(a)) - Number(isReserved(b))) ?? [];
  const hasLayout = !!files.find((file) => file.name === name)?.definition.copybook;
  const layout = useLoad(
    async () => hasLayout ? await call<Layout>("GET", `${filePath(name)}/layout`) : undefined,
    [name, hasLayout],
  );
  return (
    <div class="stack fields">
      <Select
        label="Fields of"
        value={name}
        set={pick}
        options={[["", "Choose a file"], ...files.map(({ name }) => name)]}
      />
      <Notice of={list} or={layout} />
      {name && list.value && !hasLayout && (
        <p class="muted">It has no copybook, so its columns are key and data.</p>
      )}
      {layout.value && (
        <Table head={["Field", "Picture"]}>
          {layout.value.fields.filter(({ type }) => type !== "group").map((field) => (
            <tr key={field.path} title={describeField(field)}>
              <td class="stored">{field.path}</td>
              <td class="stored">{field.picture ?? field.type}</td>
            </tr>
          ))}
        </Table>
      )}
    </div>
  );
}
