import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { fieldNames, type FileProps, numberFieldNames } from "../file.ts";
import { useDraft } from "../hooks.ts";
import { binder, Form, Input, Select } from "../parts.tsx";
import { go } from "../place.ts";
import { Columns } from "../records/columns.ts";
import { queryRecords, Results } from "../records/results.tsx";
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

export function QueryView(props: FileProps): JSX.Element {
  const { file, layout, query, changed } = props;
  const asked = questionIn(query);
  const [draft, setDraft] = useDraft(asked);
  const [round, setRound] = useState(0);
  const run = (): void => {
    const { where, orderBy, groupBy, sum } = draft;
    const conditions = where.length > 0 && JSON.stringify(where);
    go({ where: conditions, sort: orderBy, group: groupBy, sum, page: "", groups: "" });
    setRound(round + 1);
  };
  const where = asked.where.map(conditionOf);
  const [groupBy = [], sum = []] = [asked.groupBy, asked.sum].map((name) => name ? [name] : []);
  const identity = JSON.stringify([asked, round]);

  const names = fieldNames(layout);
  const numbers = numberFieldNames(layout);
  const setCondition = (i: number, change: object): void =>
    setDraft({ ...draft, where: draft.where.with(i, { ...draft.where[i]!, ...change }) });
  const bind = binder(draft, setDraft);
  const orders = names.flatMap((name): [string, string][] => [
    [name, name],
    [`-${name}`, `${name}, descending`],
  ]);
  const addCondition = (): void =>
    setDraft({ ...draft, where: [...draft.where, { field: names[0]!, op: "eq", value: "" }] });

  return (
    <>
      <Form stacked submit={run}>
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
          <button type="submit" class="primary">Run</button>
        </div>
      </Form>
      {groupBy.length + sum.length > 0 && (
        <Totals
          name={file.name}
          columns={new Columns(file.definition, layout)}
          question={{ where, groupBy, sum }}
          asked={identity}
        />
      )}
      <Results
        {...props}
        filter={{ where }}
        fetchPage={queryRecords(file.name, { where }, asked.orderBy)}
        asked={identity}
        changed={() => (changed(), setRound(round + 1))}
        nothing="No record meets the conditions."
      />
    </>
  );
}

function questionIn(query: URLSearchParams): Question {
  const { where = "[]", sort = "", group = "", sum = "" } = Object.fromEntries(query);
  return { where: conditionsIn(where), orderBy: sort, groupBy: group, sum };
}

/** Conditions that a link has mangled become one that the server refuses, and not none at all. */
function conditionsIn(json: string): Question["where"] {
  try {
    return (JSON.parse(json) as Question["where"])
      .map(({ field, op, value }) => ({ field, op, value: String(value) }));
  } catch {
    return [{ field: json, op: "eq", value: "" }];
  }
}

function conditionOf({ field, op, value }: Question["where"][number]): object {
  if (op === "null") return { field, op, value: true };
  return { field, op, value: op === "in" ? value.split(/, ?/) : value };
}
