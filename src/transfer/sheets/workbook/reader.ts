/** The rows of the sheet that is to be imported, from its header on. */
import { quote } from "../../../store/mod.ts";
import { invalid } from "../../base/format.ts";
import type { Warn } from "../../base/warning.ts";
import type { Row } from "../cells.ts";
import { type Header, MAX_TITLE_ROWS } from "../header.ts";
import { titlesOf } from "../row-reader.ts";
import { Archive, damaged } from "./archive.ts";
import { type Book, readBook, type Sheet } from "./book.ts";
import { sheetRows } from "./sheet.ts";

const MAX_SHEETS_NAMED = 10;

export async function* workbookRows(
  chunks: AsyncIterable<Uint8Array>,
  header: Header,
  warn: Warn,
): AsyncGenerator<Row[]> {
  const archive = await Archive.open(chunks);
  const book = await readBook(archive);
  const { sheet: wanted } = header.options;
  const [sheet, ...others] = wanted === undefined
    ? await filledSheets(archive, book, header)
    : [namedSheet(book, wanted)];
  if (!sheet) throw damaged("it has no sheet with anything in it");
  const choice = `The workbook also has rows in ${
    namesOf(others)
  }. Choose a sheet with sheet=NAME.`;
  if (others.length > 0) {
    warn({ code: "other-sheets", detail: `Only ${quote(sheet.name)} was read. ${choice}` });
  }

  let top: Row[] | undefined = [];
  const fromHeader = (rows: Row[]): Row[] => {
    const known = knownCounts(rows, header);
    const most = Math.max(0, ...known);
    if (most > 0) return rows.slice(known.indexOf(most));
    const advice = others.length > 0 ? choice : "Other columns need a copybook that names them.";
    throw header.notFound(`rows of the sheet ${quote(sheet.name)}`, advice);
  };
  for await (const rows of sheetRows(archive, book, sheet)) {
    if (!top) yield rows;
    else if ((top = top.concat(rows) as Row[]).length >= MAX_TITLE_ROWS) {
      yield fromHeader(top);
      top = undefined;
    }
  }
  if (top) yield fromHeader(top);
}

/** The sheets that have rows, with the visible one whose header names the most columns first. */
async function filledSheets(archive: Archive, book: Book, header: Header): Promise<Sheet[]> {
  if (book.sheets.length === 1) return book.sheets;
  const filled: (Sheet & { known: number })[] = [];
  for (const sheet of book.sheets) {
    let top: Row[] = [];
    for await (const rows of sheetRows(archive, book, sheet)) {
      if ((top = top.concat(rows)).length >= MAX_TITLE_ROWS) break;
    }
    if (top.length > 0) filled.push({ ...sheet, known: Math.max(...knownCounts(top, header)) });
  }
  return filled.sort((a, b) => Number(a.hidden) - Number(b.hidden) || b.known - a.known);
}

/** How many columns each of the rows that could be the header names. */
function knownCounts(rows: Row[], header: Header): number[] {
  return rows.slice(0, MAX_TITLE_ROWS).map(({ cells }) => header.countKnown(titlesOf(cells)));
}

function namedSheet({ sheets }: Book, wanted: string): Sheet {
  const sheet = sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (sheet) return sheet;
  throw invalid(`The workbook has no sheet ${quote(wanted)}. Its sheets are ${namesOf(sheets)}.`);
}

function namesOf(sheets: Sheet[]): string {
  return sheets.slice(0, MAX_SHEETS_NAMED).map(({ name }) => quote(name)).join(", ");
}
