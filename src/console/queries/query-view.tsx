import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, filePath, PAGE_RECORDS } from "../api.ts";
import { fieldNames, type FileProps, numberFieldNames } from "../file.ts";
import { useLoad, usePages } from "../hooks.ts";
import { Form, Input, Notice, Pager, Select } from "../parts.tsx";
import { Editor } from "../records/editor.tsx";
import { idOf } from "../records/key.tsx";
import { RecordTable } from "../records/record-table.tsx";
import type { Keyed, KeyedRecord } from "../types.ts";
import { Totals } from "./totals.tsx";

const OPS: [string, string][] = [
  ["eq", "="],
  ["ne", "≠"],
  ["lt", "<"],
  ["le", "≤"],
  ["gt", ">"],
  ["ge", "≥"],
  ["prefix", "starts with"],
  ["contains", "contains"],
  ["in", "is one of (a, b, …)"],
  ["null", "is null"],
];

interface Question {
  where: { field: string; op: string; value: string }[];
  orderBy: string;
  groupBy: string;
  sum: string;
}

export function QueryView({ file, layout, changed }: FileProps): JSX.Element {
  const [draft, setDraft] = useState<Question>({ where: [], orderBy: "", groupBy: "", sum: "" });
  const [asked, setAsked] = useState(draft);
  const [picked, setPicked] = useState<Keyed>();
  const pages = usePages(JSON.stringify(asked));
  const path = filePath(file.name);
  const where = asked.where.map(conditionOf);
  const found = useLoad(() => {
    const body = {
      where,
      orderBy: asked.orderBy || undefined,
      limit: PAGE_RECORDS,
      page: pages.page,
    };
    return call<{ records: KeyedRecord[]; next: string | null }>("POST", `${path}/query`, body);
  }, [asked, pages.page]);

  const names = fieldNames(layout);
  const numbers = numberFieldNames(layout);
  const setCondition = (i: number, change: object): void =>
    setDraft({ ...draft, where: draft.where.with(i, { ...draft.where[i]!, ...change }) });
  const bind = (name: "orderBy" | "groupBy" | "sum") => ({
    value: draft[name],
    set: (value: string) => setDraft({ ...draft, [name]: value }),
  });
  const orders = names.flatMap((name): [string, string][] => [
    [name, name],
    [`-${name}`, `${name}, descending`],
  ]);
  const addCondition = (): void =>
    setDraft({ ...draft, where: [...draft.where, { field: names[0]!, op: "eq", value: "" }] });

  return (
    <>
      <Form stacked submit={() => setAsked({ ...draft })}>
        {draft.where.map(({ field, op, value }, i) => (
          <div class="row" key={i}>
            <Select
              label={i === 0 ? "Where" : "And"}
              value={field}
              set={(field) => setCondition(i, { field })}
              options={names}
            />
            <Select label="Test" value={op} set={(op) => setCondition(i, { op })} options={OPS} />
            {op !== "null" && (
              <Input
                label="Value"
                value={value}
                set={(value) => setCondition(i, { value })}
              />
            )}
            <button
              type="button"
              onClick={() => setDraft({ ...draft, where: draft.where.toSpliced(i, 1) })}
            >
              Remove
            </button>
          </div>
        ))}
        <div class="row">
          <button type="button" onClick={addCondition}>
            Add a condition
          </button>
          <Select label="Order by" {...bind("orderBy")} options={[["", "the key"], ...orders]} />
          <Select label="Group by" {...bind("groupBy")} options={[["", "nothing"], ...names]} />
          {numbers.length > 0 && (
            <Select label="Add up" {...bind("sum")} options={[["", "nothing"], ...numbers]} />
          )}
          <button type="submit" class="primary" disabled={found.loading}>Run</button>
        </div>
      </Form>
      <Notice of={found} />
      {!found.error && <Totals path={path} where={where} asked={asked} />}
      <div class={picked ? "split" : undefined}>
        <div>
          {!!found.value?.records.length && (
            <RecordTable records={found.value.records} picked={picked} pick={setPicked} />
          )}
          <Pager pages={pages} next={found.value?.next} />
        </div>
        {picked && (
          <Editor
            key={idOf(picked)}
            file={file}
            at={picked}
            saved={(at) => (setPicked(at), setAsked({ ...asked }), changed())}
            close={() => setPicked(undefined)}
          />
        )}
      </div>
    </>
  );
}

function conditionOf({ field, op, value }: Question["where"][number]): object {
  if (op === "null") return { field, op, value: true };
  return { field, op, value: op === "in" ? value.split(/, ?/) : value };
}
