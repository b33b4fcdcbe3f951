import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, filePath, LARGE_PAGE, search } from "../api.ts";
import { fieldNames, type FileProps, recordLink } from "../file.ts";
import { visible } from "../format.ts";
import { useAction, useLoad, useRole } from "../hooks.ts";
import { binder, Form, Input, Notice, Pager, Select, Table } from "../parts.tsx";
import { pagesIn } from "../place.ts";
import { Key } from "../records/key.tsx";
import { ResultDownload, rowOf } from "../result-download.tsx";
import type { Keyed, Rule } from "../types.ts";

interface Violation extends Keyed {
  kind: string;
  detail: string;
}

const KINDS: [string, string][] = [
  ["required", "is required"],
  ["unique", "is unique"],
  ["range", "lies in a range"],
  ["oneOf", "is one of"],
  ["references", "is a key of"],
];

export function RulesView({ file, layout, rules, changed }: FileProps): JSX.Element {
  const { name } = file;
  const mayChange = useRole().admin && file.generation === undefined;
  const path = filePath(name);
  const pages = pagesIn();
  const violationsAt = (
    page?: string,
    limit?: number,
  ): Promise<{ violations: Violation[]; next: string | null }> =>
    call("GET", `${path}/violations${search({ page, limit })}`);
  const found = useLoad(() => violationsAt(pages.page), [pages.page, JSON.stringify(rules)]);
  const action = useAction();
  const put = (next: Rule[]): void =>
    action.run(() => call("PUT", `${path}/rules`, { rules: next }).then(changed));

  return (
    <>
      <section class="card">
        <h2>Rules</h2>
        {rules.length === 0 && (
          <p class="muted">There are none, so only fields with invalid bytes are listed.</p>
        )}
        <ul>
          {rules.map((rule, i) => (
            <li key={i}>
              <code>{rule.field}</code> {describe(rule)} {mayChange && (
                <button
                  type="button"
                  class="plain"
                  onClick={() => put(rules.toSpliced(i, 1))}
                >
                  Remove
                </button>
              )}
            </li>
          ))}
        </ul>
        {mayChange && (
          <NewRule
            fields={fieldNames(layout)}
            add={(rule) => put([...rules, rule])}
          />
        )}
        <Notice of={action} />
      </section>
      <Notice of={found} />
      {found.value?.violations.length === 0
        ? <p class="empty">No record is in violation.</p>
        : found.value && (
          <Table head={["Key", "Kind", "What is wrong"]}>
            {found.value.violations.map(({ key, encoding, kind, detail }, i) => (
              <tr key={i}>
                <td class="stored">
                  <a href={recordLink(name, { key, encoding })}>
                    <Key of={{ key, encoding }} />
                  </a>
                </td>
                <td>
                  <span class="tag">{kind}</span>
                </td>
                <td class="wrap">{visible(detail)}</td>
              </tr>
            ))}
          </Table>
        )}
      <Pager pages={pages} next={found.value?.next} />
      {!!found.value?.violations.length && (
        <ResultDownload
          name={`${name}-violations`}
          rowsAt={async (page) => {
            const { violations, next } = await violationsAt(page, LARGE_PAGE);
            return { rows: violations.map(rowOf), next };
          }}
        />
      )}
    </>
  );
}

function describe({ kind, min, max, values, file }: Rule): string {
  if (kind === "range") {
    const least = min === undefined ? [] : [`at least ${min}`];
    const most = max === undefined ? [] : [`at most ${max}`];
    return `is ${[...least, ...most].join(" and ")}`;
  }
  return `${new Map(KINDS).get(kind)} ${values?.join(", ") ?? file ?? ""}`;
}

function NewRule({ fields, add }: { fields: string[]; add(rule: Rule): void }): JSX.Element {
  const [draft, setDraft] = useState({
    field: fields[0]!,
    kind: "required",
    min: "",
    max: "",
    values: "",
    file: "",
  });
  const { field, kind, min, max, values, file } = draft;
  const bind = binder(draft, setDraft);
  const own: Record<string, object> = {
    range: { min: min || undefined, max: max || undefined },
    oneOf: { values: values.split(/, ?/) },
    references: { file },
  };
  return (
    <Form submit={() => add({ kind, field, ...own[kind] })}>
      <Select label="Field" {...bind("field")} options={fields} />
      <Select label="Rule" {...bind("kind")} options={KINDS} />
      {kind === "range" && <Input label="Least" {...bind("min")} />}
      {kind === "range" && <Input label="Most" {...bind("max")} />}
      {kind === "oneOf" && <Input label="Values" {...bind("values")} placeholder="a, b, c" />}
      {kind === "references" && <Input label="File" {...bind("file")} />}
      <button type="submit">Add the rule</button>
    </Form>
  );
}
