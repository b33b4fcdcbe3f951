import type { JSX } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { recordLink } from "../file.ts";
import { visible } from "../format.ts";
import { Table } from "../parts.tsx";
import type { Keyed, KeyedRecord, Scalar } from "../types.ts";
import { type Columns, queryNameOf } from "./columns.ts";
import { EncodingTag, idOf } from "./key.tsx";

/** How many are shown until the user chooses some. */
export const DEFAULT_COLUMNS = 40;
const MAX_CELL_CHARACTERS = 120;

interface Props {
  records: KeyedRecord[];
  columns: Columns;
  /** The labels to show beside the key, if the user has chosen. */
  chosen?: string[];
  picked?: Keyed;
  pick?(record: Keyed): void;
  /** A field, with `-` before it if the order is descending. */
  order?: string;
  sort?(order: string): void;
  /** The sums of the whole result, by the names that a query uses. */
  sums?: Record<string, string>;
}

export function labelsOf(rows: Map<string, Scalar>[]): string[] {
  return [...new Set(rows.flatMap((row) => [...row.keys()]))];
}

export function RecordTable(
  { records, columns, chosen, picked, pick, order, sort, sums }: Props,
): JSX.Element {
  useFocusInList();
  const rows = records.map((record) => columns.valuesOf(record));
  const all = labelsOf(rows);
  // The key's own fields stand for the key, if every record has a value in each.
  const inKey = all.filter((label) => columns.isInKey(label));
  const keyLabels = rows.every((row) => inKey.every((label) => visible(row.get(label))))
    ? inKey
    : [];
  const others = (chosen ?? all.slice(0, DEFAULT_COLUMNS))
    .filter((label) => !keyLabels.includes(label));
  const [first, ...labels] = [...keyLabels.length > 0 ? keyLabels : [undefined], ...others];

  const heading = (label: string | undefined): JSX.Element => {
    const name = label === undefined ? "key" : queryNameOf(label);
    const words = label?.replace(/^[^(]*\./, "") ?? "Key";
    const mark = order === name ? " ▲" : order === `-${name}` ? " ▼" : "";
    return (
      <div title={label} class={label && columns.isAmount(label) ? "amount" : undefined}>
        {sort
          ? (
            <button
              type="button"
              class="plain"
              onClick={() => sort(order === name ? `-${name}` : name)}
            >
              {words + mark}
            </button>
          )
          : words}
      </div>
    );
  };
  const totalRow = sums && (
    <>
      <th scope="row">Total</th>
      {labels.map((label) => (
        <th key={label} class="stored amount">{sums[queryNameOf(label!)]}</th>
      ))}
    </>
  );

  return (
    <Table head={[first, ...labels].map(heading)} totalRow={totalRow}>
      {records.map((record, i) => {
        const { key, encoding } = record;
        const name = visible(first === undefined ? key : rows[i]!.get(first));
        return (
          <tr
            key={idOf(record)}
            class={pick && "pick"}
            aria-selected={!!picked && idOf(picked) === idOf(record)}
            onClick={({ target }) => (target as Element).closest("a") ?? pick?.({ key, encoding })}
          >
            <td class="stored">
              {pick
                ? (
                  <button type="button" class="plain" onKeyDown={moveByArrow}>
                    {name.trim() ? name : "(blank)"}
                  </button>
                )
                : name}
              {first === undefined && <EncodingTag encoding={encoding} />}
            </td>
            {labels.map((label) => (
              <Cell
                key={label}
                columns={columns}
                label={label!}
                value={rows[i]!.get(label!)}
                fault={record.invalid?.find(({ field }) => field === label)?.reason}
              />
            ))}
          </tr>
        );
      })}
    </Table>
  );
}

function Cell(
  { columns, label, value, fault }: {
    columns: Columns;
    label: string;
    value: Scalar | undefined;
    fault?: string;
  },
): JSX.Element {
  const whole = visible(value);
  const text = whole.length > MAX_CELL_CHARACTERS
    ? `${whole.slice(0, MAX_CELL_CHARACTERS)}…`
    : whole;
  const referred = text && columns.referredFile(label);
  return (
    <td class={columns.isAmount(label) ? "stored amount" : "stored"}>
      {fault
        ? <span class="tag" data-op="delete" title={fault}>invalid</span>
        : referred
        ? <a href={recordLink(referred, { key: String(value) })} title={`In ${referred}`}>{text}</a>
        : text}
    </td>
  );
}

/** If the row that has the focus leaves the list, the first row takes the focus. */
function useFocusInList(): void {
  const row = document.activeElement?.closest("tr.pick");
  useLayoutEffect(() => {
    if (row?.isConnected === false) document.querySelector<HTMLElement>("tr.pick button")?.focus();
  });
}

function moveByArrow(event: KeyboardEvent): void {
  const row = (event.currentTarget as Element).closest("tr")!;
  const next = event.key === "ArrowDown"
    ? row.nextElementSibling
    : event.key === "ArrowUp" && row.previousElementSibling;
  if (!next) return;
  event.preventDefault();
  next.querySelector("button")!.focus();
}
