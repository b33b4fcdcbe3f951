import type { JSX } from "preact";
import { valuesOf, visible } from "../format.ts";
import { Table } from "../parts.tsx";
import type { Keyed, KeyedRecord } from "../types.ts";
import { EncodingTag, idOf } from "./key.tsx";

const MAX_COLUMNS = 40;
const MAX_CELL_CHARACTERS = 120;

interface Props {
  records: KeyedRecord[];
  picked?: Keyed;
  pick?(record: Keyed): void;
}

export function RecordTable({ records, picked, pick }: Props): JSX.Element {
  const rows = records.map(valuesOf);
  const labels = [...new Set(rows.flatMap((row) => [...row.keys()]))].slice(0, MAX_COLUMNS);
  const amounts = new Set(
    labels.filter((label) =>
      records[0]?.fields && /^-?\d+\.\d+$/.test(String(rows[0]!.get(label)))
    ),
  );
  const head = labels.map((label) => (
    <div key={label} title={label} class={amounts.has(label) ? "amount" : undefined}>
      {label.replace(/^[^(]*\./, "")}
    </div>
  ));
  return (
    <Table head={["Key", ...head]}>
      {records.map((record, i) => {
        const { key, encoding, invalid } = record;
        return (
          <tr
            key={idOf(record)}
            class={pick && "pick"}
            aria-selected={!!picked && idOf(picked) === idOf(record)}
            onClick={() => pick?.({ key, encoding })}
          >
            <td class="stored">
              {pick ? <button type="button" class="plain">{visible(key)}</button> : visible(key)}
              <EncodingTag encoding={encoding} />
            </td>
            {labels.map((label) => {
              const fault = invalid?.find(({ field }) => field === label);
              return (
                <td
                  key={label}
                  class={amounts.has(label) ? "stored amount" : "stored"}
                >
                  {fault
                    ? <span class="tag" data-op="delete" title={fault.reason}>invalid</span>
                    : clipped(visible(rows[i]!.get(label)))}
                </td>
              );
            })}
          </tr>
        );
      })}
    </Table>
  );
}

function clipped(text: string): string {
  return text.length > MAX_CELL_CHARACTERS ? `${text.slice(0, MAX_CELL_CHARACTERS)}…` : text;
}
