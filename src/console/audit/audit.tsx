import { Fragment, type JSX } from "preact";
import { useState } from "preact/hooks";
import { call, search } from "../api.ts";
import { count, visible } from "../format.ts";
import { useAction, useLoad, usePages } from "../hooks.ts";
import { Form, Input, Notice, Pager, Table } from "../parts.tsx";
import { Comparison } from "../records/comparison.tsx";
import { EncodingTag } from "../records/key.tsx";
import type { AuditEntry } from "../types.ts";

const FILTERS = { file: "File", key: "Key", user: "User", via: "Via", op: "Operation" };
const PAGE_ENTRIES = 50;

interface Trail {
  entries: AuditEntry[];
  next: string | null;
}

export function AuditView({ start }: { start: URLSearchParams }): JSX.Element {
  const applied = Object.fromEntries(start);
  const [draft, setDraft] = useState(applied);
  const [open, setOpen] = useState<number>();
  const pages = usePages("audit");
  const trail = useLoad(async () => {
    const query = search({ ...applied, reverse: true, limit: PAGE_ENTRIES, page: pages.page });
    const { entries, next } = await call<Trail>("GET", `/v1/audit${query}`);
    return { entries: applied.encoding === "base64" ? entries.map(inBase64) : entries, next };
  }, [pages.page]);
  const apply = (): void => {
    const encoding = draft.key === applied.key && applied.encoding;
    location.hash = `/audit${search({ ...draft, encoding })}`;
    trail.reload();
  };

  return (
    <>
      <div class="title">
        <h1>Audit trail</h1>
        <ShadowState key={trail.value} />
      </div>
      <Form submit={apply}>
        {Object.entries(FILTERS).map(([name, label]) => (
          <Input
            key={name}
            label={label}
            value={draft[name] ?? ""}
            set={(value) => setDraft({ ...draft, [name]: value })}
          />
        ))}
        <button type="submit">Show</button>
      </Form>
      <Notice of={trail} />
      {trail.value?.entries.length === 0
        ? <p class="empty">No entry matches.</p>
        : trail.value && (
          <Table head={["No.", "Time", "Operation", "File", "Key", "User", "Via"]}>
            {trail.value.entries.map((entry) => (
              <Fragment key={entry.seq}>
                <tr
                  class="pick"
                  aria-selected={open === entry.seq}
                  onClick={() => setOpen(open === entry.seq ? undefined : entry.seq)}
                >
                  <td>
                    <button type="button" class="plain" aria-expanded={open === entry.seq}>
                      {entry.seq}
                    </button>
                  </td>
                  <td>{new Date(entry.time).toLocaleString("sv")}</td>
                  <td>
                    <span class="tag" data-op={entry.op}>{entry.op}</span>
                  </td>
                  <td>{entry.file}</td>
                  <td class="stored">
                    {visible(entry.key)}
                    <EncodingTag encoding={entry.encoding} />
                  </td>
                  <td>{entry.user}</td>
                  <td>{entry.via} {visible(entry.origin)}</td>
                </tr>
                {open === entry.seq && (
                  <tr class="opened">
                    <td colspan={7}>
                      <Details entry={entry} />
                    </td>
                  </tr>
                )}
              </Fragment>
            ))}
          </Table>
        )}
      <Pager pages={pages} next={trail.value?.next} />
    </>
  );
}

/** A reply does not repeat the encoding that was asked for. */
function inBase64(entry: AuditEntry): AuditEntry {
  const { key, before, after } = entry;
  if (key === null) return entry;
  const encoding = "base64";
  return {
    ...entry,
    encoding,
    before: before && { ...before, encoding },
    after: after && { ...after, encoding },
  };
}

function Details({ entry: { before, after, details } }: { entry: AuditEntry }): JSX.Element {
  if (before || after) return <Comparison sides={{ Before: before, After: after }} />;
  if (!details) return <p class="muted">There is no more to this entry.</p>;
  return (
    <dl>
      {Object.entries(details).map(([name, value]) => (
        <Fragment key={name}>
          <dt>{name}</dt>
          <dd>
            <pre>{textOf(value)}</pre>
          </dd>
        </Fragment>
      ))}
    </dl>
  );
}

/** A screen comes as a list of its lines. */
function textOf(detail: unknown): string {
  const lines = [detail].flat();
  const isText = lines.every((line) => typeof line === "string");
  return isText ? lines.join("\n") : JSON.stringify(detail, null, 2);
}

function ShadowState(): JSX.Element {
  const status = useLoad(
    () => call<{ state: string; lag: number; error?: string }>("GET", "/v1/shadow"),
    [],
  );
  const action = useAction();
  const { state, lag, error } = status.value ?? {};
  const behind = lag ? `, ${count(lag, "change")} behind` : "";
  const rebuild = (): void =>
    action.run(() => call("POST", "/v1/shadow/rebuild").then(status.reload));
  return (
    <span class="muted">
      {state && `The shadow is ${state.replace("-", " ")}${behind}. ${error ?? ""} `}
      <button type="button" class="plain" disabled={action.busy} onClick={rebuild}>
        Rebuild it
      </button>
      <Notice of={action} />
    </span>
  );
}
