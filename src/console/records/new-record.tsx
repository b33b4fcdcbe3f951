import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, filePath } from "../api.ts";
import { useAction } from "../hooks.ts";
import { Form, Input, Notice } from "../parts.tsx";
import type { Fields, Keyed, Layout } from "../types.ts";
import type { EditorProps } from "./editor.tsx";
import { Panel } from "./panel.tsx";

/** Takes the fields outside tables. Those left empty get their initial values. */
export function NewRecord(
  { file, layout, saved, close }: EditorProps & { layout?: Layout },
): JSX.Element {
  const [key, setKey] = useState("");
  const [typed, setTyped] = useState(new Map<string, string>());
  const action = useAction();
  const tables =
    layout?.fields.filter(({ occurs, lists }) => occurs ?? lists).map(({ path }) => `${path}.`) ??
      [];
  const inputs =
    layout?.fields.filter(({ type, path }) =>
      type !== "group" && !tables.some((table) => `${path}.`.startsWith(table))
    ) ??
      [{ path: "data", picture: undefined }];

  const insert = async (): Promise<void> => {
    const fields: Fields = {};
    for (const [path, text] of typed) {
      const names = path.split(".");
      const group = names.slice(0, -1).reduce(
        (outer, name) => (outer[name] ??= {}) as Fields,
        fields,
      );
      if (text) group[names.at(-1)!] = text;
    }
    const body = {
      key: file.definition.key ? undefined : key,
      ...layout ? { fields } : { data: fields.data ?? "" },
    };
    const made = await call<Keyed>("POST", `${filePath(file.name)}/records`, body);
    saved({ key: made.key, encoding: made.encoding });
  };
  return (
    <Panel title="New record" close={close}>
      <Form stacked submit={() => action.run(insert)}>
        {!file.definition.key && <Input label="key" value={key} set={setKey} />}
        {inputs.map(({ path, picture }) => (
          <Input
            key={path}
            label={path}
            placeholder={picture}
            value={typed.get(path) ?? ""}
            set={(text) => setTyped(new Map(typed).set(path, text))}
          />
        ))}
        <Notice of={action} />
        <div class="row">
          <button type="submit" class="primary" disabled={action.busy}>Insert</button>
        </div>
      </Form>
    </Panel>
  );
}
