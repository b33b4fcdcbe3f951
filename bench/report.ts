/** Figures, as the Markdown tables that docs/performance.md holds. */
export const MIB = 1024 * 1024;

export interface Settings {
  records: number;
  /** The larger of the two numbers of files that are compared. The smaller is a tenth of it. */
  files: number;
  rounds: number;
  /** Of each run of wrk. */
  seconds: number;
  /** Is removed afterwards. */
  folder: string;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

/** Three significant digits. */
export function figure(value: number | undefined, unit = ""): string {
  return value === undefined
    ? "not run"
    : Number(value.toPrecision(3)).toLocaleString("en", { maximumFractionDigits: 4 }) + unit;
}

export function printTable(title: string, rows: string[][]): void {
  const widths = rows[0]!.map((_, column) =>
    Math.max(3, ...rows.map((row) => row[column]?.length ?? 0))
  );
  const lines = rows.toSpliced(1, 0, widths.map((width) => "-".repeat(width)))
    .map((row) =>
      `| ${widths.map((width, column) => (row[column] ?? "").padEnd(width)).join(" | ")} |`
    );
  console.log(`\n## ${title}\n\n${lines.join("\n")}`);
}

export async function timeMs(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}
