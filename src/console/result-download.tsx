/** Saves a whole result, and not only the page of it that is shown. */
import type { JSX } from "preact";
import { saveBlob } from "./api.ts";
import { count } from "./format.ts";
import { useAction } from "./hooks.ts";
import { Act, Notice } from "./parts.tsx";
import type { Scalar } from "./types.ts";

const MAX_ROWS = 200_000;

export type Row = Map<string, Scalar | undefined>;

interface Props {
  /** The file's name, without an extension. */
  name: string;
  /** Fetches a large page. */
  rowsAt(page: string | undefined): Promise<{ rows: Row[]; next: string | null }>;
}

export function ResultDownload({ name, rowsAt }: Props): JSX.Element {
  const action = useAction();
  const save = (extension: string, write: (rows: Row[]) => string[]) => async (): Promise<void> =>
    saveBlob(new Blob(write(await allRows(rowsAt))), `${name}.${extension}`);
  return (
    <div class="row tools">
      <Act action={action} work={save("csv", csvOf)}>Download CSV</Act>
      <Act action={action} work={save("json", jsonOf)}>Download JSON</Act>
      <Notice of={action} />
    </div>
  );
}

/** Makes a row of an object's properties. One that is no plain value is written as JSON. */
export function rowOf(item: object): Row {
  return new Map(
    Object.entries(item).map(([name, value]) => [
      name,
      value !== null && /object|boolean/.test(typeof value) ? JSON.stringify(value) : value,
    ]),
  );
}

async function allRows(rowsAt: Props["rowsAt"]): Promise<Row[]> {
  const all: Row[] = [];
  let page: string | undefined;
  do {
    const { rows, next } = await rowsAt(page);
    if (all.push(...rows) > MAX_ROWS) {
      throw new Error(
        `The result has over ${count(MAX_ROWS, "row")}, so nothing was saved. ` +
          "Narrow it, or download the whole file under Manage.",
      );
    }
    page = next ?? undefined;
  } while (page);
  return all;
}

function jsonOf(rows: Row[]): string[] {
  return [
    "[",
    ...rows.map((row, i) => `${i ? "," : ""}\n${JSON.stringify(Object.fromEntries(row))}`),
    "\n]\n",
  ];
}

/** The byte-order mark tells a spreadsheet that the text is UTF-8. */
function csvOf(rows: Row[]): string[] {
  const names = new Set<string>();
  for (const row of rows) for (const name of row.keys()) names.add(name);
  const lineOf = (cells: (Scalar | undefined)[]): string => `${cells.map(cellOf).join(",")}\r\n`;
  const head = [...names];
  return ["\ufeff", lineOf(head), ...rows.map((row) => lineOf(head.map((name) => row.get(name))))];
}

/** Text that a spreadsheet would run as a formula gets an apostrophe before it. */
function cellOf(value: Scalar | undefined): string {
  const text = String(value ?? "");
  const isFormula = /^(\s*[=+\-@]|[\t\r])/.test(text) && !/^-\d+(\.\d+)?(e[+-]?\d+)?$/.test(text);
  const safe = isFormula ? `'${text}` : text;
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
