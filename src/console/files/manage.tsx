import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, download, filePath } from "../api.ts";
import type { FileProps } from "../file.ts";
import { useAction, useRole } from "../hooks.ts";
import { Form, Input, Notice } from "../parts.tsx";

export function Manage({ file: { name, definition }, changed }: FileProps): JSX.Element {
  const { admin } = useRole();
  const [downloads, care] = [useAction(), useAction()];
  const [indexes, setIndexes] = useState(definition.indexes?.join(" ") ?? "");
  const path = filePath(name);
  const { copybook, ...settings } = definition;
  const formats = [
    "csv",
    "xlsx",
    "json",
    "ndjson",
    ...definition.key ? ["rdw", "vb", "gnucobol", "microfocus", "rms", "lines"] : [],
    ...definition.key && definition.recordLength ? ["fixed"] : [],
  ];

  const verify = async (): Promise<string> => {
    const { ok, problems } = await call<{ ok: boolean; problems: { detail: string }[] }>(
      "POST",
      `${path}/verify`,
    );
    if (!ok) throw new Error(problems.map(({ detail }) => detail).join("\n"));
    return "The structure and the checksums are sound, and the shadow agrees.";
  };
  const change = (method: string, rest: string, body: object, done: string) => (): void =>
    care.run(() => call(method, path + rest, body).then(changed).then(() => done));
  // Blanks and commas part the names, but not inside a subscript.
  const indexed = indexes.match(/(?:\(.*?\)|[^\s,])+/g) ?? [];
  const saveIndexes = change("PATCH", "", { indexes: indexed }, "The indexes are set.");
  const remove = async (): Promise<void> => {
    if (prompt(`To delete ${name} with all its records, type its name.`) !== name) return;
    await call("DELETE", path);
    location.hash = "/";
  };

  return (
    <div class="columns">
      <section class="card">
        <h2>Download</h2>
        <div class="row">
          <button
            type="button"
            disabled={downloads.busy}
            onClick={() => downloads.run(() => download(`${path}/image`))}
          >
            KSAM image
          </button>
          {formats.map((format) => (
            <button
              key={format}
              type="button"
              disabled={downloads.busy}
              onClick={() => downloads.run(() => download(`${path}/export?format=${format}`))}
            >
              {format}
            </button>
          ))}
        </div>
        <Notice of={downloads} />
        <h2>Look after</h2>
        <div class="row">
          <button type="button" disabled={care.busy} onClick={() => care.run(verify)}>
            Verify
          </button>
          {admin && (
            <button
              type="button"
              disabled={care.busy}
              onClick={change("POST", "/reorganize", {}, "The file is repacked.")}
            >
              Reorganize
            </button>
          )}
          {admin && (
            <button
              type="button"
              class="danger"
              disabled={care.busy}
              onClick={() => care.run(remove)}
            >
              Delete the file
            </button>
          )}
        </div>
        {admin && (
          <Form submit={saveIndexes}>
            <Input label="Indexed fields" value={indexes} set={setIndexes} placeholder="none" />
            <button type="submit" disabled={care.busy}>Set</button>
          </Form>
        )}
        <Notice of={care} />
      </section>
      <section class="card">
        <h2>Definition</h2>
        <pre>{JSON.stringify(settings, null, 2)}</pre>
        {copybook && (
          <>
            <h2>Copybook</h2>
            <pre>{copybook}</pre>
          </>
        )}
      </section>
    </div>
  );
}
