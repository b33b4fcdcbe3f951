import { Buffer } from "node:buffer";
import { crc32, deflateRawSync } from "node:zlib";
import { startApi } from "../../support/api.ts";
import { hex } from "../../support/model.ts";

/** A file in cp037, numbered unless `definition` says otherwise. */
export async function fileOf(copybook, definition = {}) {
  const { api, create } = await startApi();
  await create({ name: "f", copybook, codePage: "cp037", key: "sequence", ...definition });
  const save = (query) => api(`GET /v1/files/f/export?format=${query}`);
  return {
    api,
    save,
    load: async (query, body) => (await api(`POST /v1/files/f/import?format=${query}`, body)).body,
    fields: async () =>
      (await api("GET /v1/files/f/records")).body.records.map(({ fields }) => fields),
    /** Every key and byte that the file holds. */
    stored: async () => (await save("ndjson&encoding=hex")).text,
    bytes: async () => hex((await save("fixed")).bytes),
  };
}

/** A part is its text, or `{packed, size}` for one that claims a size of its own. */
export function zipOf(parts) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [path, part] of Object.entries(parts)) {
    const name = Buffer.from(path);
    const packed = part.packed ?? deflateRawSync(part);
    const common = Buffer.alloc(26);
    common.writeUInt16LE(20, 0);
    common.writeUInt16LE(8, 4);
    common.writeUInt32LE(part.packed ? 0 : crc32(part), 10);
    common.writeUInt32LE(packed.length, 14);
    common.writeUInt32LE(part.size ?? Buffer.byteLength(part), 18);
    common.writeUInt16LE(name.length, 22);
    const place = Buffer.alloc(14);
    place.writeUInt32LE(offset, 10);
    bodies.push(Buffer.from("PK\x03\x04"), common, name, packed);
    directory.push(Buffer.from("PK\x01\x02\x14\x00"), common, place, name);
    offset += 30 + name.length + packed.length;
  }
  const end = Buffer.alloc(22);
  end.write("PK\x05\x06");
  end.writeUInt16LE(directory.length / 4, 8);
  end.writeUInt16LE(directory.length / 4, 10);
  end.writeUInt32LE(Buffer.concat(directory).length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...bodies, ...directory, end]);
}

/** The styles of `workbookOf`, by their numbers. */
export const [DATE, SIX_ZEROS, MONEY] = [1, 2, 3];

/** A cell is a number, text, or its own markup. */
export function sheetOf(rows) {
  const cellOf = (cell) =>
    typeof cell === "number"
      ? `<c><v>${cell}</v></c>`
      : cell.startsWith("<c")
      ? cell
      : `<c t="inlineStr"><is><t>${cell}</t></is></c>`;
  const body = rows.map((cells) => `<row>${cells.map(cellOf).join("")}</row>`).join("");
  return `<worksheet><sheetData>${body}</sheetData></worksheet>`;
}

/** Each sheet is its rows, or a part as `zipOf` takes it. `strings` is the markup of shared ones. */
export function workbookOf(sheets, strings = "") {
  const names = Object.keys(sheets);
  const link = (id, kind, target) =>
    `<Relationship Id="${id}" Type="http://example.com/${kind}" Target="${target}"/>`;
  const links = (...list) => `<Relationships>${list.join("")}</Relationships>`;
  return zipOf({
    "_rels/.rels": links(link("b", "officeDocument", "xl/workbook.xml")),
    "xl/workbook.xml": `<workbook><sheets>${
      names.map((name, i) => `<sheet name="${name}" r:id="s${i}"/>`).join("")
    }</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": links(
      ...names.map((_, i) => link(`s${i}`, "worksheet", `/xl/s${i}.xml`)),
      link("t", "sharedStrings", "strings.xml"),
      link("y", "styles", "styles.xml"),
    ),
    "xl/strings.xml": typeof strings === "string" ? `<sst>${strings}</sst>` : strings,
    "xl/styles.xml": '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000000"/>' +
      '<numFmt numFmtId="165" formatCode="#,##0.00\\ &quot;DM&quot;;[Red]0"/></numFmts><cellXfs>' +
      [0, 14, 164, 165].map((id) => `<xf numFmtId="${id}"/>`).join("") + "</cellXfs></styleSheet>",
    ...Object.fromEntries(
      Object.values(sheets).map((sheet, i) => [
        `xl/s${i}.xml`,
        Array.isArray(sheet) ? sheetOf(sheet) : sheet,
      ]),
    ),
  });
}
