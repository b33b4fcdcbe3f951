/** A report as pages of text. Each page has the title and the headings, and a form feed parts them. */
import { displayWidthOf } from "../../layout/mod.ts";
import { type Line, linesOf, type ReportPlan, type Rows } from "./lines.ts";

const GAP = "  ";
/** A longer value pushes the rest of its line aside, and does not widen every other. */
const MAX_COLUMN_WIDTH = 120;

export async function* reportText(plan: ReportPlan, rows: Rows): AsyncGenerator<string> {
  const { columns, totals, pageLines } = plan;
  const names = columns.map(({ name }) => name);
  const widths = names.map(displayWidthOf);
  for await (const lines of linesOf(plan, rows)) {
    for (const { cells } of lines) {
      cells.forEach((cell, i) => widths[i] = Math.max(widths[i]!, displayWidthOf(cell)));
    }
  }
  widths.forEach((width, i) => widths[i] = Math.min(width, MAX_COLUMN_WIDTH));
  const aligned = (cells: string[]): string =>
    cells.map((cell, i) => {
      const padding = " ".repeat(Math.max(0, widths[i]! - displayWidthOf(cell)));
      return columns[i]!.isNumber ? padding + printable(cell) : printable(cell) + padding;
    }).join(GAP).trimEnd();
  const rule = aligned(widths.map((width) => "-".repeat(width)));

  const textOf = ({ kind, label = "", cells }: Line): string[] => {
    const text = aligned(cells);
    if (kind === "row") return [text];
    const mark = kind === "total" ? "=" : "-";
    const marks = aligned(widths.map((width, i) => totals.includes(i) ? mark.repeat(width) : ""));
    // The label shares the line of its figures if there is room before the first.
    const fits = !text.slice(0, displayWidthOf(label) + GAP.length).trim();
    const own = printable(label);
    const labelled = fits ? [own + text.slice(displayWidthOf(label))] : [own, text];
    return [...marks ? [marks] : [], ...labelled, ...kind === "total" ? [] : [""]];
  };

  let page = 0;
  let linesLeft = 0;
  for await (const lines of linesOf(plan, rows)) {
    const out: string[] = [];
    for (const block of lines.map(textOf)) {
      if (block.length > linesLeft) {
        const number = `Page ${++page}`;
        const room = Math.max(GAP.length, rule.length - displayWidthOf(plan.title) - number.length);
        const top = (page > 1 ? "\f" : "") + printable(plan.title) + " ".repeat(room) + number;
        const heading = [...plan.isPlain ? [] : [top, ""], aligned(names), rule];
        out.push(...heading);
        linesLeft = pageLines - heading.length;
      }
      out.push(...block);
      linesLeft -= block.length;
    }
    yield out.map((line) => `${line}\n`).join("");
  }
  if (page === 0) yield `${aligned(names)}\n${rule}\n`;
}

/** A value may not start a line or a page, nor steer a terminal or turn the line around. */
function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, " ");
}
