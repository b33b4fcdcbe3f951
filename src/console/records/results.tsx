/** A list of records, with its order, columns, total and download, and the one that is open. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, filePath, LARGE_PAGE, PAGE_RECORDS } from "../api.ts";
import type { FileProps } from "../file.ts";
import { count } from "../format.ts";
import { useLoad } from "../hooks.ts";
import { Check, Notice, Pager } from "../parts.tsx";
import { forgetUnsaved, go, pagesIn } from "../place.ts";
import { ResultDownload, type Row } from "../result-download.tsx";
import type { Group, Keyed, KeyedRecord } from "../types.ts";
import { Columns, queryNameOf } from "./columns.ts";
import { Editor, useMayEdit } from "./editor.tsx";
import { idOf } from "./key.tsx";
import { NewRecord } from "./new-record.tsx";
import { DEFAULT_COLUMNS, labelsOf, RecordTable } from "./record-table.tsx";

const MAX_SUMS = 32;

export interface Found {
  records: KeyedRecord[];
  next: string | null;
}

/** The part of a query or of totals that picks the records. */
export interface Filter {
  where?: object[];
  search?: string;
}

interface Props extends FileProps {
  /** Absent if `fetchPage` reads a range of keys, which the totals route cannot add up. */
  filter?: Filter;
  fetchPage(page: string | undefined, limit: number): Promise<Found>;
  /** The list is fetched again whenever this changes. */
  asked: string;
  /** What an empty list says. */
  nothing: string;
}

export function queryRecords(name: string, filter: Filter, order: string): Props["fetchPage"] {
  return (page, limit) =>
    call("POST", `${filePath(name)}/query`, {
      ...filter,
      orderBy: order || undefined,
      page,
      limit,
    });
}

export function Results(props: Props): JSX.Element {
  const { file, layout, rules, query, changed, filter, fetchPage, asked, nothing } = props;
  const columns = new Columns(file.definition, layout, rules);
  const pages = pagesIn();
  const list = useLoad(
    async () => ({ ...await fetchPage(pages.page, PAGE_RECORDS), asked }),
    [asked, pages.page],
  );
  const records = list.value?.records ?? [];
  const labels = labelsOf(records.map((record) => columns.valuesOf(record)));
  const chosen = query.get("columns")?.split(" ").filter(Boolean);
  const shown = chosen ?? labels.slice(0, DEFAULT_COLUMNS);
  const amounts = shown.filter((label) => columns.isAmount(label)).slice(0, MAX_SUMS);
  const sum = query.has("total") ? amounts.map(queryNameOf) : [];
  const isCounted = !!filter && (sum.length > 0 || !!filter.search || !!filter.where);
  const total = useLoad(async () => {
    if (!isCounted) return undefined;
    const path = `${filePath(file.name)}/totals`;
    const { groups } = await call<{ groups: Group[] }>("POST", path, { ...filter, sum });
    return { whole: groups[0], asked };
  }, [asked, String(sum)]);
  // The two replies come in any order, and one search's total must not stand over another's rows.
  const whole = total.value?.asked === list.value?.asked ? total.value?.whole : undefined;
  const [choosing, setChoosing] = useState(false);

  const key = query.get("key");
  const encoding = query.get("encoding") === "base64" ? "base64" : undefined;
  const picked: Keyed | undefined = key === null ? undefined : { key, encoding };
  const isNew = useMayEdit(file) && query.has("new");
  const open = (at?: Keyed): void => go({ key: at?.key, encoding: at?.encoding, new: "" });
  const editing = {
    file,
    columns,
    close: () => open(),
    saved(at?: Keyed): void {
      forgetUnsaved();
      open(at);
      for (const reload of [list.reload, total.reload, changed]) reload();
    },
  };
  const rowOf = (record: KeyedRecord): Row => {
    const values = [...columns.valuesOf(record)]
      .filter(([label]) => !chosen || chosen.includes(label) || columns.isInKey(label));
    const hasKey = values.some(([label]) => columns.isInKey(label));
    const row: Row = new Map(hasKey ? values : [["key", record.key], ...values]);
    if (record.encoding && !hasKey) row.set("encoding", record.encoding);
    return record.invalid
      ? row.set("invalid", record.invalid.map(({ field }) => field).join(" "))
      : row;
  };

  return (
    <>
      <Notice of={{ error: list.error ?? total.error }} />
      {records.length > 0 && (
        <div class="row tools">
          {whole && <p role="status">{count(whole.count, "record")} found.</p>}
          {filter && amounts.length > 0 && (
            <Check
              label="Grand total"
              on={query.has("total")}
              set={(total) => go({ total })}
            />
          )}
          <span class="end" />
          {layout && (
            <button
              type="button"
              aria-expanded={choosing}
              onClick={() => setChoosing(!choosing)}
            >
              Columns
            </button>
          )}
          <ResultDownload
            name={file.name}
            rowsAt={async (page) => {
              const { records, next } = await fetchPage(page, LARGE_PAGE);
              return { rows: records.map(rowOf), next };
            }}
          />
        </div>
      )}
      {choosing && (
        <ColumnChoice
          labels={[...new Set([...labels, ...shown])].filter((label) => !columns.isInKey(label))}
          shown={shown}
        />
      )}
      <div class={picked || isNew ? "split" : undefined}>
        <div>
          {list.value && records.length === 0 && <p class="empty">{nothing}</p>}
          {records.length > 0 && (
            <RecordTable
              records={records}
              columns={columns}
              chosen={chosen}
              picked={picked}
              pick={open}
              order={query.get("sort") ?? undefined}
              sort={(sort) => go({ sort, page: "", from: "", by: "", down: "" })}
              sums={sum.length > 0 ? whole?.sums : undefined}
            />
          )}
          <Pager pages={pages} next={list.value?.next} />
        </div>
        {isNew
          ? <NewRecord {...editing} layout={layout} />
          : picked && <Editor key={idOf(picked)} {...editing} at={picked} />}
      </div>
    </>
  );
}

function ColumnChoice({ labels, shown }: { labels: string[]; shown: string[] }): JSX.Element {
  // A blank stands for no columns, since an empty parameter means the usual ones.
  const choose = (some: string[]): void => go({ columns: some.join(" ") || " " });
  return (
    <section class="card">
      <div class="choices">
        {labels.map((label) => (
          <Check
            key={label}
            label={label}
            on={shown.includes(label)}
            set={(on) =>
              choose(labels.filter((each) => each === label ? on : shown.includes(each)))}
          />
        ))}
      </div>
      <div class="row">
        <button type="button" onClick={() => choose([])}>Only the key</button>
        <button type="button" onClick={() => go({ columns: "" })}>Reset</button>
      </div>
    </section>
  );
}
