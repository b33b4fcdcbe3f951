import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, filePath, search } from "../api.ts";
import { fieldNames, type FileProps } from "../file.ts";
import { visible } from "../format.ts";
import { useAction, useLoad, usePages, useRole } from "../hooks.ts";
import { Form, Input, Notice, Pager, Select, Table } from "../parts.tsx";
import { Key } from "../records/key.tsx";
import type { Keyed } from "../types.ts";

interface Rule {
  kind: string;
  field: string;
  min?: string | number;
  max?: string | number;
  values?: (string | number)[];
  file?: string;
}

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

export function RulesView({ file: { name }, layout }: FileProps): JSX.Element {
  const { admin } = useRole();
  const path = filePath(name);
  const rules = useLoad(
    async () => (await call<{ rules: Rule[] }>("GET", `${path}/rules`)).rules,
    [],
  );
  const pages = usePages(JSON.stringify(rules.value));
  const found = useLoad(
    () =>
      call<{ violations: Violation[]; next: string | null }>(
        "GET",
        `${path}/violations${search({ page: pages.page })}`,
      ),
    [pages.page],
  );
  const action = useAction();
  const put = (next: Rule[]): void =>
    action.run(() =>
      call("PUT", `${path}/rules`, { rules: next }).then(rules.reload).then(found.reload)
    );

  return (
    <>
      <section class="card">
        <h2>Rules</h2>
        {rules.value?.length === 0 && (
          <p class="muted">There are none, so only fields with invalid bytes are listed.</p>
        )}
        <ul>
          {rules.value?.map((rule, i) => (
            <li key={i}>
              <code>{rule.field}</code> {describe(rule)} {admin && (
                <button
                  type="button"
                  class="plain"
                  onClick={() => put(rules.value!.toSpliced(i, 1))}
                >
                  Remove
                </button>
              )}
            </li>
          ))}
        </ul>
        {admin && rules.value && (
          <NewRule
            fields={fieldNames(layout)}
            add={(rule) => put([...rules.value!, rule])}
          />
        )}
        <Notice of={{ error: action.error ?? rules.error }} />
      </section>
      <Notice of={found} />
      {found.value?.violations.length === 0
        ? <p class="empty">No record is in violation.</p>
        : found.value && (
          <Table head={["Key", "Kind", "What is wrong"]}>
            {found.value.violations.map(({ key, encoding, kind, detail }, i) => (
              <tr key={i}>
                <td class="stored">
                  <a href={`#/files/${name}/records${search({ key, encoding })}`}>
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
  const bind = (name: keyof typeof draft) => ({
    value: draft[name],
    set: (value: string) => setDraft({ ...draft, [name]: value }),
  });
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
