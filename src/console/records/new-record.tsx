import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, filePath } from "../api.ts";
import { bytesOfHex, hexOf } from "../bytes.ts";
import { describeField } from "../file.ts";
import { parseJson } from "../format.ts";
import { useAction } from "../hooks.ts";
import { Form, Input, Notice, Select, TextArea } from "../parts.tsx";
import { useUnsaved } from "../place.ts";
import type { FieldInfo, Fields, Keyed, Layout } from "../types.ts";
import type { EditorProps } from "./editor.tsx";
import { Panel, refusedField } from "./panel.tsx";

/** Takes text, the fields outside tables, JSON or hex. A field left empty gets its initial value. */
export function NewRecord(
  { file, layout, saved, close }: EditorProps & { layout?: Layout },
): JSX.Element {
  const [way, setWay] = useState(layout ? "fields" : "text");
  const [key, setKey] = useState("");
  const [typed, setTyped] = useState(new Map<string, string>());
  /** What was typed in each way that has a single box. */
  const [wholes, setWholes] = useState<Record<string, string>>({});
  const action = useAction();
  useUnsaved([key, ...typed.values(), ...Object.values(wholes)].some(Boolean));
  const whole = wholes[way] ?? (way === "json" ? JSON.stringify(fieldsOf(typed), null, 2) : "");
  const hasOwnKey = !file.definition.key;

  const bodyOf = (): object => {
    if (way === "fields") return { fields: fieldsOf(typed) };
    if (way === "json") return { fields: parseJson(whole) };
    if (way === "text") return { data: whole };
    const data = hexOf(bytesOfHex(whole));
    return { data, encoding: "hex", ...hasOwnKey && { key: hexOf(bytesOfHex(key)) } };
  };
  const insert = async (): Promise<void> => {
    const body = { ...hasOwnKey && { key }, ...bodyOf() };
    const made = await call<Keyed>("POST", `${filePath(file.name)}/records`, body);
    saved({ key: made.key, encoding: made.encoding });
  };
  const ways: [string, string][] = layout
    ? [["fields", "Fields"], ["json", "JSON, with tables"], ["hex", "Bytes in hex"]]
    : [["text", "Text"], ["hex", "Bytes in hex"]];

  return (
    <Panel title="New record" ready refusal={action.error} close={close}>
      <Form stacked submit={() => action.run(insert)}>
        <Select label="Enter as" value={way} set={setWay} options={ways} />
        {hasOwnKey && (
          <Input label={way === "hex" ? "key in hex" : "key"} value={key} set={setKey} />
        )}
        {way === "fields"
          ? outsideTables(layout!).map((field) => (
            <Input
              key={field.path}
              label={field.path}
              placeholder={describeField(field)}
              aria-invalid={refusedField(action.error) === field.path}
              value={typed.get(field.path) ?? ""}
              set={(text) => setTyped(new Map(typed).set(field.path, text))}
            />
          ))
          : (
            <TextArea
              label={way === "json" ? "Fields as JSON" : way === "hex" ? "data in hex" : "data"}
              rows={way === "json" ? 12 : 5}
              value={whole}
              set={(text) => setWholes({ ...wholes, [way]: text })}
            />
          )}
        <div class="verdict">
          <Notice of={action} />
          <div class="row">
            <button type="submit" class="primary" disabled={action.busy}>Insert</button>
          </div>
        </div>
      </Form>
    </Panel>
  );
}

function outsideTables({ fields }: Layout): FieldInfo[] {
  const tables = fields.filter(({ occurs, lists }) => occurs ?? lists).map(({ path }) =>
    `${path}.`
  );
  return fields.filter(({ type, path }) =>
    type !== "group" && !tables.some((table) => `${path}.`.startsWith(table))
  );
}

/** Nests the typed values by their paths. */
function fieldsOf(typed: Map<string, string>): Fields {
  const fields: Fields = Object.create(null);
  for (const [path, text] of typed) {
    if (!text) continue;
    const names = path.split(".");
    const group = names.slice(0, -1)
      .reduce((outer, name) => (outer[name] ??= Object.create(null)) as Fields, fields);
    group[names.at(-1)!] = text;
  }
  return fields;
}
