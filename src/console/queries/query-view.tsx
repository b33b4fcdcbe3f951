import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, filePath } from "../api.ts";
import type { FileProps } from "../files/file-view.tsx";
import { count, visible } from "../format.ts";
import { useLoad, usePages } from "../hooks.ts";
import { Form, Input, Notice, Pager, Select, Table } from "../parts.tsx";
import { PAGE_RECORDS } from "../records/browser.tsx";
import { Editor } from "../records/editor.tsx";
import { RecordTable } from "../records/record-table.tsx";
import type { Keyed, KeyedRecord, Layout, Scalar } from "../types.ts";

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

interface Group {
  by: Record<string, Scalar>;
  count: number;
  sums: Record<string, string>;
}

export function fieldNames(layout: Layout | undefined): string[] {
  return layout?.fields.filter(({ type }) => type !== "group").map(({ path }) => path) ??
    ["key", "data"];
}

export function QueryView({ file, layout, changed }: FileProps): JSX.Element {
  const [draft, setDraft] = useState<Question>({ where: [], orderBy: "", groupBy: "", sum: "" });
  const [asked, setAsked] = useState(draft);
  const [picked, setPicked] = useState<Keyed>();
  const pages = usePages(JSON.stringify(asked));
  const path = filePath(file.name);
  const where = asked.where.map(({ field, op, value }) => ({
    field,
    op,
    value: op === "null" ? true : op === "in" ? value.split(/, ?/) : value,
  }));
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
  const numbers =
    layout?.fields.filter(({ type }) => type !== "group" && type !== "text").map(({ path }) =>
      path
    ) ?? [];
  const setCondition = (i: number, change: object): void =>
    setDraft({ ...draft, where: draft.where.with(i, { ...draft.where[i]!, ...change }) });
  const bind = (name: "orderBy" | "groupBy" | "sum") => ({
    value: draft[name],
    set: (value: string) => setDraft({ ...draft, [name]: value }),
  });
  const orders = names.flatMap((
    name,
  ): [string, string][] => [[name, name], [`-${name}`, `${name}, descending`]]);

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
          <button
            type="button"
            onClick={() =>
              setDraft({
                ...draft,
                where: [...draft.where, { field: names[0]!, op: "eq", value: "" }],
              })}
          >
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
            key={picked.key}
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

function Totals(
  { path, where, asked }: { path: string; where: object[]; asked: Question },
): JSX.Element {
  const pages = usePages(JSON.stringify(asked));
  const totals = useLoad(async () => {
    const [groupBy, sum] = [asked.groupBy, asked.sum].map((name) => name ? [name] : []) as [
      string[],
      string[],
    ];
    const body = { where, groupBy, sum, limit: PAGE_RECORDS, page: pages.page };
    return {
      groupBy,
      sum,
      ...await call<{ groups: Group[]; next: string | null }>("POST", `${path}/totals`, body),
    };
  }, [asked, pages.page]);
  if (!totals.value) return <Notice of={totals} />;
  const { groupBy, sum, groups, next } = totals.value;
  if (groupBy.length + sum.length === 0) {
    return <p class="muted">{count(groups[0]!.count, "record")} found.</p>;
  }
  return (
    <div class="totals">
      <Table head={[...groupBy, "Records", ...sum.map((name) => `Sum of ${name}`)]}>
        {groups.map((group, i) => (
          <tr key={i}>
            {groupBy.map((name) => <td key={name} class="stored">{visible(group.by[name])}</td>)}
            <td class="stored amount">{count(group.count)}</td>
            {sum.map((name) => <td key={name} class="stored amount">{group.sums[name]}</td>)}
          </tr>
        ))}
      </Table>
      <Pager pages={pages} next={next} />
    </div>
  );
}
