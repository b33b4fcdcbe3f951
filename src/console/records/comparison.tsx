import type { JSX } from "preact";
import { valuesOf, visible } from "../format.ts";
import { Table } from "../parts.tsx";
import type { KeyedRecord } from "../types.ts";

/** Versions of one record side by side, with the values that differ marked. */
export function Comparison(
  { sides, onlyChanges }: { sides: Record<string, KeyedRecord | null>; onlyChanges?: boolean },
): JSX.Element {
  const present = Object.entries(sides).flatMap(([title, record]) =>
    record ? { title, record, values: valuesOf(record) } : []
  );
  const labels = [...new Set(present.flatMap(({ values }) => [...values.keys()]))];
  const differs = (label: string): boolean =>
    new Set(present.map(({ values }) => values.get(label))).size > 1;
  return (
    <Table
      head={[
        "Field",
        ...present.map(({ title, record }) =>
          title + (record.encoding && !record.fields ? " (base64)" : "")
        ),
      ]}
    >
      {labels.filter((label) => !onlyChanges || differs(label)).map((label) => (
        <tr key={label} class={differs(label) ? "changed" : undefined}>
          <td>{label}</td>
          {present.map(({ title, values }) => (
            <td key={title} class="stored wrap">{visible(values.get(label))}</td>
          ))}
        </tr>
      ))}
    </Table>
  );
}
