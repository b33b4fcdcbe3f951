/** A report's lines: its rows, with a subtotal at each control break and a grand total. */
import { quote } from "../../store/mod.ts";
import { decimalText, parseDecimal } from "../base/decimal.ts";
import { invalidSql, listed } from "../base/errors.ts";
import type { Report } from "../base/job.ts";

export interface ReportColumn {
  name: string;
  isNumber: boolean;
  /** Present if it holds exact numbers. */
  scale?: number;
}

/** A report whose columns have been found. `breaks` and `totals` are their indexes. */
export interface ReportPlan {
  /** Without a report, the rows are a plain table, with no pages and no totals. */
  isPlain: boolean;
  title: string;
  pageLines: number;
  columns: ReportColumn[];
  breaks: number[];
  totals: number[];
}

export interface Line {
  kind: "row" | "subtotal" | "total";
  /** Says what a total is of. */
  label?: string;
  cells: string[];
}

/** Each call reads all the rows again, some at a time. A cell is text, which is empty for null. */
export type Rows = () => AsyncIterable<string[][]>;

export function planReport(given: Report | undefined, columns: ReportColumn[]): ReportPlan {
  const report = given ?? { totals: [], pageLines: Infinity };
  const find = (name: string): number => {
    const index = columns.findIndex((column) => column.name.toUpperCase() === name.toUpperCase());
    if (index >= 0) return index;
    const names = listed(columns.map((column) => column.name));
    throw invalidSql(`The report names ${quote(name)}, but the columns are ${names}.`);
  };
  const breaks = (report.breaks ?? []).map(find);
  const totals = report.totals?.map(find) ??
    columns.flatMap(({ scale }, i) => scale && !breaks.includes(i) ? i : []);
  for (const { name, scale } of totals.map((i) => columns[i]!)) {
    if (scale !== undefined) continue;
    throw invalidSql(`The report cannot add up ${quote(name)}, which holds no exact numbers.`);
  }
  const { title = "", pageLines = 60 } = report;
  return { isPlain: !given, title, pageLines, columns, breaks, totals: [...new Set(totals)] };
}

/** Yields the lines some at a time. */
export async function* linesOf(plan: ReportPlan, rows: Rows): AsyncGenerator<Line[]> {
  const { columns, breaks, totals } = plan;
  // The first sum is that of the whole report. Each of the others belongs to one break.
  const sums = [0, ...breaks].map(() => ({ count: 0, units: totals.map(() => 0n) }));
  const total = (level: number, label: string): Line => {
    const { count, units } = sums[level]!;
    sums[level] = { count: 0, units: totals.map(() => 0n) };
    const cells = columns.map(() => "");
    totals.forEach((at, i) =>
      cells[at] = decimalText({ units: units[i]!, scale: columns[at]!.scale! })
    );
    label += ` (${count} ${count === 1 ? "row" : "rows"})`;
    return { kind: level === 0 ? "total" : "subtotal", label, cells };
  };
  const subtotals = (last: string[], from: number): Line[] =>
    breaks.map((at, i) => ({ at, level: i + 1 })).slice(from).reverse()
      .map(({ at, level }) => total(level, `Total for ${columns[at]!.name} ${last[at]}`.trim()));

  let last: string[] | undefined;
  for await (const batch of rows()) {
    const lines: Line[] = [];
    for (const cells of batch) {
      const changed = last ? breaks.findIndex((at) => cells[at] !== last![at]) : -1;
      if (changed >= 0) lines.push(...subtotals(last!, changed));
      const values = totals.map((at) => parseDecimal(cells[at]!)?.units ?? 0n);
      for (const sum of sums) {
        sum.count++;
        values.forEach((value, i) => sum.units[i]! += value);
      }
      lines.push({ kind: "row", cells: last = cells });
    }
    yield lines;
  }
  if (!plan.isPlain) yield [...last ? subtotals(last, 0) : [], total(0, "Grand total")];
}
