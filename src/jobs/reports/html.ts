/** A report as a page to print. A browser repeats the table's head on each sheet. */
import { type Line, linesOf, type ReportPlan, type Rows } from "./lines.ts";

/** The page may have its own styles, and nothing else. */
export const REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'";

const STYLE = `
@page { margin: 15mm; @bottom-right { content: "Page " counter(page) " of " counter(pages); } }
body { font: 10pt system-ui, sans-serif; }
table { border-collapse: collapse; }
h1 { font-size: 13pt; text-align: left; }
th, td { padding: 1pt 6pt; text-align: left; white-space: pre-wrap; unicode-bidi: isolate; }
thead tr:last-child th { border-bottom: 1pt solid; }
tr { break-inside: avoid; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
.subtotal, .total { font-weight: bold; break-before: avoid; }
.subtotal td { padding-bottom: 8pt; }
.subtotal .number { border-top: 0.5pt solid; }
.total .number { border-top: 3pt double; }
`;

export async function* reportHtml(plan: ReportPlan, rows: Rows): AsyncGenerator<string> {
  const { columns, totals } = plan;
  const cellsOf = (tag: string, cells: string[], from = 0): string =>
    cells.map((cell, i) =>
      `<${tag}${columns[i]!.isNumber ? ' class="number"' : ""}>${escaped(cell)}</${tag}>`
    ).slice(from).join("");
  const before = Math.min(columns.length, ...totals);
  const rowOf = ({ kind, label = "", cells }: Line): string => {
    if (kind === "row") return `<tr>${cellsOf("td", cells)}</tr>\n`;
    const start = `<tr class="${kind}">`;
    const named = `<td colspan="${before || columns.length}">${escaped(label)}</td>`;
    return `${start}${named}${before ? "" : `</tr>${start}`}${cellsOf("td", cells, before)}</tr>\n`;
  };

  const title = escaped(plan.title);
  yield `<!doctype html>\n<html><head><meta charset="utf-8">\n` +
    `<meta http-equiv="Content-Security-Policy" content="${REPORT_POLICY}">\n` +
    `<title>${title}</title>\n<style>${STYLE}</style></head>\n<body><table><thead>\n` +
    `<tr><td colspan="${columns.length}"><h1>${title}</h1></td></tr>\n` +
    `<tr>${cellsOf("th", columns.map(({ name }) => name))}</tr>\n</thead><tbody>\n`;
  for await (const lines of linesOf(plan, rows)) yield lines.map(rowOf).join("");
  yield "</tbody></table></body></html>\n";
}

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
