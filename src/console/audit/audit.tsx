import { Fragment, type JSX } from "preact";
import { call, filePath, LARGE_PAGE, search } from "../api.ts";
import { isReserved, recordLink } from "../file.ts";
import { count, localTime, visible } from "../format.ts";
import { useAction, useDraft, useLoad, useTitle } from "../hooks.ts";
import { Act, Form, Input, Listing, Notice, Pager, Table } from "../parts.tsx";
import { go, pagesIn } from "../place.ts";
import { Comparison } from "../records/comparison.tsx";
import { EncodingTag } from "../records/key.tsx";
import { ResultDownload, rowOf } from "../result-download.tsx";
import type { AuditEntry } from "../types.ts";

const FILTERS = { file: "File", key: "Key", user: "User", via: "Via", op: "Operation" };
const PAGE_ENTRIES = 50;
const UNDOABLE = ["insert", "rewrite", "delete", "import", "undo"];

interface Trail {
  entries: AuditEntry[];
  next: string | null;
}

export function AuditView({ query }: { query: URLSearchParams }): JSX.Element {
  const { entry, page: _, ...applied } = Object.fromEntries(query);
  const [draft, setDraft] = useDraft(applied);
  const open = Number(entry);
  const pages = pagesIn();
  const action = useAction();
  useTitle("Audit trail");
  const entriesAt = async (page: string | undefined, limit: number): Promise<Trail> => {
    const query = search({ ...applied, reverse: true, limit, page });
    const { entries, next } = await call<Trail>("GET", `/v1/audit${query}`);
    return { entries: applied.encoding === "base64" ? entries.map(inBase64) : entries, next };
  };
  const trail = useLoad(() => entriesAt(pages.page, PAGE_ENTRIES), [search(applied), pages.page]);
  const apply = (): void => {
    go({ ...draft, encoding: draft.key === applied.key && applied.encoding, page: "", entry: "" });
    trail.reload();
  };
  const undo = async ({ seq }: AuditEntry): Promise<string> => {
    const { changes } = await call<{ changes: number }>("POST", `/v1/audit/${seq}/undo`);
    trail.reload();
    return `Undid ${count(changes, "change")}. The undo has entries of its own in the trail.`;
  };
  const compareAsOf = async ({ seq, file }: AuditEntry): Promise<void> => {
    const kept = await call<{ name: string }>("POST", `${filePath(file!)}/generations`, {
      asOf: seq,
    });
    location.hash = `/files/${file}/compare${search({ with: kept.name })}`;
  };
  const actionsOn = (entry: AuditEntry): JSX.Element => (
    <div class="row">
      {UNDOABLE.includes(entry.op) && (
        <Act
          action={action}
          work={() => undo(entry)}
          ask={`Undo entry ${entry.seq}, with the rest of its transaction or import?`}
        >
          Undo
        </Act>
      )}
      {entry.file && (
        <Act
          action={action}
          work={() => compareAsOf(entry)}
          ask={`Keep a generation of ${entry.file} as it was just after this entry, and compare the file with it?`}
        >
          Compare with the file as it was then
        </Act>
      )}
      {entry.file && entry.key !== null && entry.after && (
        <a
          class="button"
          href={recordLink(entry.file, { key: entry.key, encoding: entry.encoding })}
        >
          Open the record
        </a>
      )}
    </div>
  );

  return (
    <>
      <div class="title">
        <h1>Audit trail</h1>
        <span class="muted">Who changed what, with the newest entry first</span>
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
                  onClick={() => (action.clear(), go({ entry: open !== entry.seq && entry.seq }))}
                >
                  <td>
                    <button type="button" class="plain" aria-expanded={open === entry.seq}>
                      {entry.seq}
                    </button>
                  </td>
                  <td>{localTime(entry.time)}</td>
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
                      <div class="stack">
                        <Details entry={entry} />
                        {!isReserved({ name: entry.file ?? "" }) && actionsOn(entry)}
                        <Notice of={action} />
                      </div>
                    </td>
                  </tr>
                )}
              </Fragment>
            ))}
          </Table>
        )}
      <Pager pages={pages} next={trail.value?.next} />
      {!!trail.value?.entries.length && (
        <ResultDownload
          name="audit"
          rowsAt={async (page) => {
            const { entries, next } = await entriesAt(page, LARGE_PAGE);
            return { rows: entries.map(rowOf), next };
          }}
        />
      )}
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
            <Listing>{textOf(value)}</Listing>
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
