import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, filePath } from "../api.ts";
import type { FileProps } from "../file.ts";
import { namesIn } from "../format.ts";
import { useAction } from "../hooks.ts";
import { Act, binder, Check, Form, Input, Notice } from "../parts.tsx";
import type { AlternateKey } from "../types.ts";

/** The two ways to find records quickly by something other than their primary key. */
export function Indexes({ file: { name, definition }, layout, changed }: FileProps): JSX.Element {
  const keys = definition.alternateKeys ?? [];
  const [indexes, setIndexes] = useState(definition.indexes?.join(" ") ?? "");
  const [draft, setDraft] = useState({ name: "", parts: "", duplicates: true });
  const bind = binder(draft, setDraft);
  const action = useAction();
  const patch = (body: object, done: string): Promise<string> =>
    call("PATCH", filePath(name), body).then(changed).then(() => done);
  const addKey = async (): Promise<string> => {
    const { name, duplicates } = draft;
    const parts = namesIn(draft.parts);
    const key = {
      name,
      duplicates,
      ...layout ? { fields: parts } : { segments: parts.map(segmentOf) },
    };
    const done = await patch({ alternateKeys: [...keys, key] }, `The key ${name} is built.`);
    setDraft({ name: "", parts: "", duplicates });
    return done;
  };

  return (
    <section class="card">
      <h2>Alternate keys</h2>
      <p class="muted">An alternate key lets you and your programs browse in another order.</p>
      <ul>
        {keys.map((key) => (
          <li key={key.name}>
            <code>{key.name}</code>: {describe(key)}{" "}
            <Act
              action={action}
              class="plain"
              ask={`Drop the alternate key ${key.name}?`}
              work={() =>
                patch(
                  { alternateKeys: keys.filter((each) => each !== key) },
                  `The key ${key.name} is dropped.`,
                )}
            >
              Drop
            </Act>
          </li>
        ))}
      </ul>
      <Form submit={() => action.run(addKey)}>
        <Input label="Key name" {...bind("name")} />
        <Input
          label={layout ? "Key fields" : "Key bytes"}
          placeholder={layout ? undefined : "offset:length"}
          {...bind("parts")}
        />
        <Check
          label="Duplicates"
          on={draft.duplicates}
          set={(duplicates) => setDraft({ ...draft, duplicates })}
        />
        <button type="submit" disabled={action.busy || !draft.name || !draft.parts}>
          Add the key
        </button>
      </Form>
      <h2>Indexes for queries</h2>
      <Form
        submit={() =>
          action.run(() => patch({ indexes: namesIn(indexes) }, "The indexes are set."))}
      >
        <Input label="Indexed fields" value={indexes} set={setIndexes} placeholder="none" />
        <button type="submit" disabled={action.busy}>Set</button>
      </Form>
      <Notice of={action} />
    </section>
  );
}

function segmentOf(text: string): { offset: number; length: number } {
  const [, offset, length] = /^(\d+):(\d+)$/.exec(text) ?? [];
  if (!length) throw new Error(`Write a key's bytes as offset:length, such as 0:8, not ${text}.`);
  return { offset: Number(offset), length: Number(length) };
}

function describe({ fields, segments, duplicates }: AlternateKey): string {
  const parts = fields ?? segments!.map(({ offset, length }) => `${length} bytes at ${offset}`);
  return `${parts.join(", ")} (${duplicates ? "with duplicates" : "unique"})`;
}
