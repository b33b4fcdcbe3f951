import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, filePath, PAGE_RECORDS, search } from "../api.ts";
import type { FileProps } from "../file.ts";
import { useLoad, usePages } from "../hooks.ts";
import { Form, Input, Notice, Pager, Select } from "../parts.tsx";
import type { Keyed, KeyedRecord } from "../types.ts";
import { Editor, useMayEdit } from "./editor.tsx";
import { idOf } from "./key.tsx";
import { NewRecord } from "./new-record.tsx";
import { RecordTable } from "./record-table.tsx";

export function Browser({ file, layout, query, changed }: FileProps): JSX.Element {
  const linked = query.has("key") ? Object.fromEntries(query) as unknown as Keyed : undefined;
  const [picked, setPicked] = useState<Keyed | "new" | undefined>(linked);
  const [typed, setTyped] = useState(linked?.encoding ? "" : linked?.key ?? "");
  const [from, setFrom] = useState(typed);
  const [direction, setDirection] = useState("up");
  const pages = usePages(`${direction} ${from}`);
  const range = search({
    from,
    reverse: direction === "down",
    limit: PAGE_RECORDS,
    page: pages.page,
  });
  const list = useLoad(
    () =>
      call<{ records: KeyedRecord[]; next: string | null }>(
        "GET",
        `${filePath(file.name)}/records${range}`,
      ),
    [range],
  );
  const mayEdit = useMayEdit(file);
  const saved = (now?: Keyed): void => (setPicked(now), list.reload(), changed());

  return (
    <>
      <Form submit={() => (setFrom(typed), list.reload())}>
        <Input
          label="Start at key"
          value={typed}
          set={setTyped}
          placeholder={direction === "up" ? "the first" : "the last"}
        />
        <Select
          label="Direction"
          value={direction}
          set={setDirection}
          options={[["up", "Forward"], ["down", "Backward"]]}
        />
        <button type="submit">Go</button>
        {mayEdit && (
          <button type="button" class="end" onClick={() => setPicked("new")}>New record</button>
        )}
      </Form>
      <Notice of={list} />
      <div class={picked ? "split" : undefined}>
        <div>
          {list.value?.records.length === 0 && (
            <p class="empty">{from ? "No record lies that way." : "The file has no records."}</p>
          )}
          {!!list.value?.records.length && (
            <RecordTable
              records={list.value.records}
              picked={picked === "new" ? undefined : picked}
              pick={setPicked}
            />
          )}
          <Pager pages={pages} next={list.value?.next} />
        </div>
        {picked === "new"
          ? (
            <NewRecord
              file={file}
              layout={layout}
              saved={saved}
              close={() => setPicked(undefined)}
            />
          )
          : picked && (
            <Editor
              key={idOf(picked)}
              file={file}
              at={picked}
              saved={saved}
              close={() => setPicked(undefined)}
            />
          )}
      </div>
    </>
  );
}
