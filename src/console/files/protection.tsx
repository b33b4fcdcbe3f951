import type { JSX } from "preact";
import { call, filePath } from "../api.ts";
import type { FileProps } from "../file.ts";
import { useAction, useDraft } from "../hooks.ts";
import { binder, Check, Form, Input, Notice } from "../parts.tsx";

export function Protection({ file, changed }: FileProps): JSX.Element {
  const stored = {
    keep: String(file.keepGenerations || ""),
    until: file.retainUntil?.slice(0, 10) ?? "",
    readOnly: !!file.readOnly,
  };
  const [draft, setDraft] = useDraft(stored);
  const bind = binder(draft, setDraft);
  const action = useAction();
  const save = async (): Promise<string | void> => {
    const { keep, until, readOnly } = draft;
    if (!/^\d*$/.test(keep.trim())) {
      throw new Error("The generations to keep must be a whole number.");
    }
    const isNewDate = until !== stored.until;
    const question =
      `Nobody will be able to delete ${file.name} before ${until}, not even an admin. Go on?`;
    if (isNewDate && until && !confirm(question)) return;
    await call("PATCH", filePath(file.name), {
      keepGenerations: Number(keep) || null,
      readOnly,
      retainUntil: isNewDate ? until || null : undefined,
    });
    changed();
    return "The protection is set.";
  };
  return (
    <section class="card">
      <h2>Protection</h2>
      <Form submit={() => action.run(save)}>
        <Input
          label="Generations to keep"
          {...bind("keep")}
          placeholder="none"
        />
        <Input
          label="Retain until"
          type="date"
          {...bind("until")}
        />
        <Check
          label="Read-only"
          on={draft.readOnly}
          set={(readOnly) => setDraft({ ...draft, readOnly })}
        />
        <button type="submit" disabled={action.busy}>Protect</button>
      </Form>
      <Notice of={action} />
    </section>
  );
}
