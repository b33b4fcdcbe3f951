/** The rows that a statement or a job's step gave. */
import type { JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { download } from "../api.ts";
import { count, visible } from "../format.ts";
import { useAction } from "../hooks.ts";
import { Act, Notice, Table } from "../parts.tsx";

const SHOWN_AT_ONCE = 100;

/** Each format's words, and its file's extension. */
const FORMATS = {
  csv: ["CSV", "csv"],
  json: ["JSON", "json"],
  parquet: ["Parquet", "parquet"],
  text: ["Text report", "txt"],
  html: ["HTML report", "html"],
};

export interface Rows {
  columns: string[];
  rows: unknown[][];
}

export function RowsTable({ columns, rows }: Rows): JSX.Element {
  const [most, setMost] = useState(SHOWN_AT_ONCE);
  useLayoutEffect(() => setMost(SHOWN_AT_ONCE), [rows]);
  const shown = rows.slice(0, most).map((row) => row.map(textOf));
  const classes = columns.map((_, i) =>
    shown.every((row) => /^(-?\d+(\.\d+)?)?$/.test(row[i]!)) ? "amount" : ""
  );
  return (
    <>
      <Table head={columns.map((name, i) => <div key={i} class={classes[i]}>{visible(name)}</div>)}>
        {shown.map((row, i) => (
          <tr key={i}>
            {row.map((text, i) => <td key={i} class={`stored ${classes[i]}`}>{text}</td>)}
          </tr>
        ))}
      </Table>
      <div class="row tools">
        <p role="status">
          {rows.length > most && `The first ${count(most)} of `}
          {count(rows.length, "row")}.
        </p>
        {rows.length > most && (
          <button type="button" onClick={() => setMost(most + SHOWN_AT_ONCE)}>Show more</button>
        )}
      </div>
    </>
  );
}

/** The server writes each format. With a `body`, the request is a POST. */
export function Downloads(
  { path, name, body }: { path: string; name: string; body?: object },
): JSX.Element {
  const action = useAction();
  return (
    <div class="row tools">
      <span class="muted">Download as</span>
      {Object.entries(FORMATS).map(([format, [words, extension]]) => (
        <Act
          key={format}
          action={action}
          work={() => download(`${path}?format=${format}`, `${name}.${extension}`, body)}
        >
          {words}
        </Act>
      ))}
      <Notice of={action} />
    </div>
  );
}

function textOf(value: unknown): string {
  return visible(typeof value === "object" && value ? JSON.stringify(value) : String(value ?? ""));
}
