/** The parts of a workbook that its cells refer to: its sheets, shared strings and number formats. */
import { posix } from "node:path";
import { type Archive, damaged, unescapeXml, type XmlHandlers } from "./archive.ts";
import { MAX_CELL_CHARACTERS, MAX_KEPT_PART_BYTES, MAX_PARTS } from "./limits.ts";

/** Excel allows 64,000 styles. */
const MAX_STYLES = 1 << 17;
/** The built-in formats that show a date or a time, those of East Asia and Thailand included. */
const DATE_FORMAT_IDS = [[14, 22], [27, 36], [45, 47], [50, 58], [71, 81]] as const;

export interface Sheet {
  name: string;
  path: string;
  hidden: boolean;
}

/** What a cell's style says of its number. */
export interface NumberStyle {
  isDate: boolean;
  /** The width of a format such as 00000. */
  zeros?: number;
}

export interface Book {
  sheets: Sheet[];
  strings: string[];
  styles: NumberStyle[];
  /** Whether dates count from 1904, as on early Macs, or from 1900. */
  from1904: boolean;
}

interface Link {
  id: string;
  kind: string;
  path: string;
}

export async function readBook(archive: Archive): Promise<Book> {
  const main = (await linksOf(archive, "")).find(({ kind }) => kind === "officeDocument");
  if (!main?.path.endsWith(".xml")) {
    throw damaged("it is another kind of document. Save it as .xlsx");
  }
  const links = await linksOf(archive, main.path);
  const book: Book = { sheets: [], strings: [], styles: [], from1904: false };
  const sheetPaths = new Map(
    links.filter(({ kind }) => kind === "worksheet").map(({ id, path }) => [id, path]),
  );
  await readWhole(archive, main.path, {
    open(tag, attributes) {
      if (tag === "workbookPr") book.from1904 ||= /^(1|true)$/.test(attributes().date1904 ?? "");
      if (tag !== "sheet") return;
      const { name = "", state = "visible", ...rest } = attributes();
      const path = sheetPaths.get(
        Object.entries(rest).find(([key]) => /:id$/.test(key))?.[1] ?? "",
      );
      if (path) add(book.sheets, { name: unescapeXml(name), path, hidden: state !== "visible" });
    },
  });
  const pathOf = (kind: string): string | undefined =>
    links.find((link) => link.kind === kind)?.path;
  const [strings, styles] = [pathOf("sharedStrings"), pathOf("styles")];
  // Some programs link to a table of strings that they do not write, having no use for it.
  if (strings && archive.parts.has(strings.toLowerCase())) {
    book.strings = await readStrings(archive, strings);
  }
  if (styles) book.styles = await readStyles(archive, styles);
  return book;
}

/** Gathers the runs of one string, without the phonetic guides that Japanese text may have. */
export class RichText {
  #text = "";
  #inRun = false;
  #inGuide = false;

  tag(name: string, opens: boolean): void {
    if (name === "t") this.#inRun = opens;
    else if (name === "rPh") this.#inGuide = opens;
  }

  add(text: string): void {
    if (this.#inRun && !this.#inGuide) this.#text += text;
  }

  take(): string {
    const text = unescapeCell(this.#text);
    this.#text = "";
    return text;
  }
}

/** A character that XML cannot hold is written as `_x000D_`. */
export function unescapeCell(text: string): string {
  return text.replace(/_x([\dA-Fa-f]{4})_/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
}

async function readWhole(archive: Archive, path: string, handlers: XmlHandlers): Promise<void> {
  for await (const _ of archive.parse(path, handlers, MAX_KEPT_PART_BYTES));
}

function add<Entry>(list: Entry[], entry: Entry, limit = MAX_PARTS): void {
  if (list.push(entry) > limit) throw damaged(`it lists over ${limit} sheets, links or styles`);
}

/** The parts to which a part refers. The empty path stands for the archive itself. */
async function linksOf(archive: Archive, from: string): Promise<Link[]> {
  const folder = posix.dirname(`/${from}`);
  const links: Link[] = [];
  await readWhole(archive, posix.join(folder, "_rels", `${posix.basename(from)}.rels`).slice(1), {
    open(tag, attributes) {
      if (tag !== "Relationship") return;
      const { Id: id = "", Type: type = "", Target: target = "" } = attributes();
      const path = posix.resolve(folder, unescapeXml(target)).slice(1);
      add(links, { id, kind: posix.basename(type), path });
    },
  });
  return links;
}

async function readStrings(archive: Archive, path: string): Promise<string[]> {
  const strings: string[] = [];
  const text = new RichText();
  await readWhole(archive, path, {
    open: (tag) => text.tag(tag, true),
    text: (run) => text.add(run),
    close(tag) {
      if (tag !== "si") return text.tag(tag, false);
      strings.push(text.take());
      if (strings.at(-1)!.length > MAX_CELL_CHARACTERS) {
        throw damaged("a text is too long for a cell");
      }
    },
  });
  return strings;
}

async function readStyles(archive: Archive, path: string): Promise<NumberStyle[]> {
  const formats: [id: number, style: NumberStyle][] = [];
  const formatIds: number[] = [];
  let section = "";
  await readWhole(archive, path, {
    open(tag, attributes) {
      if (tag === "numFmts" || tag === "cellXfs") section = tag;
      const isFormat = section === "numFmts" && tag === "numFmt";
      if (!isFormat && !(section === "cellXfs" && tag === "xf")) return;
      const { numFmtId = "0", formatCode = "" } = attributes();
      if (isFormat) add(formats, [Number(numFmtId), styleOf(unescapeXml(formatCode))], MAX_STYLES);
      else add(formatIds, Number(numFmtId), MAX_STYLES);
    },
    close(tag) {
      if (tag === section) section = "";
    },
  });
  const own = new Map(formats);
  return formatIds.map((id) =>
    own.get(id) ?? { isDate: DATE_FORMAT_IDS.some(([first, last]) => id >= first && id <= last) }
  );
}

function styleOf(format: string): NumberStyle {
  // Quoted and escaped text, padding, colours and conditions say nothing of the value. Excel's
  // formats have at most 255 characters.
  const bare = format.slice(0, 255).replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General/gi, "");
  return {
    isDate: /[dmyhs]/i.test(bare),
    zeros: /^0{2,64}$/.test(format) ? format.length : undefined,
  };
}
