/** Writes the tables in src/layout/pages from glibc's iconv: `deno run -A scripts/code-pages.ts`. */
import { spawnSync } from "node:child_process";

const WESTERN = [37, 273, 277, 278, 280, 284, 285, 297, 500, 871, 1047];
const WESTERN_WITH_EURO = Array.from({ length: 10 }, (_, i) => 1140 + i);
const GREEK = [423, 875, 4971];
const TURKISH = [905, 1026, 1155];
const CYRILLIC = [880, 1025, 1123, 1154, 1158, 1166];
const CENTRAL_EUROPEAN = [870, 1153];
const HEBREW = [424, 803, 4899, 12712];
const ARABIC = [420, 918, 1097, 16804];
const SHIFTED = [930, 933, 935, 937, 939];

const SHIFT_OUT = 0x0e;
const SHIFT_IN = 0x0f;
const NO_CHARACTER = "\uffff";

/** The character of each code. */
type Table = Map<number, string>;

const nameOf = (number: number): string => `cp${String(number).padStart(3, "0")}`;
const iconvNameOf = (name: string): string =>
  ({ ascii: "ASCII", latin1: "ISO-8859-1", cp1252: "CP1252", "dec-mcs": "DEC-MCS" })[name] ??
    name.replace("cp", "IBM");

/** Leaves out what it cannot convert. */
function iconv(from: string, to: string, input: Uint8Array | string): Uint8Array {
  const { error, stdout } = spawnSync("iconv", ["-c", "-f", from, "-t", to], { input });
  if (error) throw error;
  return stdout;
}

const decode = (name: string, bytes: number[]): string =>
  new TextDecoder().decode(iconv(iconvNameOf(name), "UTF-8", Uint8Array.from(bytes)));

/** One run of iconv takes all the bytes, each with the digits 01 behind it to mark its end. */
function singleBytes(name: string): Table {
  const mark = [...iconv("UTF-8", iconvNameOf(name), "01")];
  const shifts = SHIFTED.map(nameOf).includes(name) ? [SHIFT_OUT, SHIFT_IN] : [];
  const input = Array.from({ length: 256 }, (_, byte) => byte)
    .flatMap((byte) => shifts.includes(byte) ? mark : [byte, ...mark]);
  const found = [...decode(name, input).matchAll(/(.??)01/gs)];
  if (found.length !== 256) throw new Error(`iconv gave ${found.length} bytes of ${name}.`);
  return new Map(found.map(([, character], byte) => [byte, character || NO_CHARACTER]));
}

/** One run of iconv takes all the pairs, each on a line of its own. */
function doubleBytes(name: string): Table {
  const codes = Array.from({ length: 0xff00 - 0x4040 }, (_, i) => 0x4040 + i)
    .filter((code) => (code & 0xff) >= 0x40 && (code & 0xff) < 0xff);
  const input = codes.flatMap((code) => [SHIFT_OUT, code >> 8, code & 0xff, SHIFT_IN, 0x25]);
  const lines = decode(name, input).split("\n");
  if (lines.length !== codes.length + 1 || lines.some((line) => line.length > 1)) {
    throw new Error(`iconv did not give one character or none for each pair of ${name}.`);
  }
  return new Map(codes.flatMap((code, i) => lines[i] ? [[code, lines[i]]] : []));
}

/** The codes that share their character with another, which is the one that iconv writes. */
function spareCodes(name: string, table: Table): number[] {
  const groups = Map.groupBy(table.keys(), (code) => table.get(code)!);
  return [...groups].flatMap(([character, codes]) => {
    if (codes.length === 1 || character === NO_CHARACTER) return [];
    const [first, high, low] = iconv("UTF-8", iconvNameOf(name), character);
    return codes.filter((code) => code !== (first === SHIFT_OUT ? high! << 8 | low! : first));
  });
}

/** Escapes what an editor would hide, reorder or normalize. */
function literal(text: string): string {
  const escaped = [...text].map((character) => {
    const plain = !/["\\\p{C}\p{M}\p{Z}\p{scx=Hebrew}\p{scx=Arabic}]/u.test(character) &&
      character.normalize() === character;
    const hex = character.charCodeAt(0).toString(16);
    if (plain || character === " ") return character;
    return hex.length <= 2 ? `\\x${hex.padStart(2, "0")}` : `\\u${hex.padStart(4, "0")}`;
  });
  return `"${escaped.join("")}"`;
}

/** Four or more characters that follow each other in Unicode become a range. */
function withRanges(text: string): string {
  let result = "";
  for (let start = 0, end = 1; start < text.length; start = end++) {
    while (text.charCodeAt(end) === text.charCodeAt(end - 1) + 1) end++;
    result += end - start > 3 ? `${text[start]}-${text[end - 1]}` : text.slice(start, end);
  }
  return result;
}

/** The runs of adjacent codes in which a table differs from its base. */
function runs(table: Table, base?: Table, shorten = (text: string): string => text): string {
  const found: [start: number, text: string][] = [];
  for (const [code, character] of table) {
    if (base?.get(code) === character) continue;
    const last = found.at(-1);
    if (last && last[0] + last[1].length === code) last[1] += character;
    else found.push([code, character]);
  }
  const entries = found.map(([code, text]) => `0x${code.toString(16)}: ${literal(shorten(text))}`);
  return `{ ${entries.join(", ")} }`;
}

/** Writes each table as its differences from the earlier one that is most like it. */
function entries(tables: Map<string, Table>, shorten?: (text: string) => string): string {
  const earlier: string[] = [];
  return [...tables].map(([name, table]) => {
    const [shortest] = [
      `runs: ${runs(table, undefined, shorten)}`,
      ...earlier.filter((base) => tables.get(base)!.keys().every((code) => table.has(code)))
        .map((base) => `base: "${base}", runs: ${runs(table, tables.get(base), shorten)}`),
    ].sort((a, b) => a.length - b.length);
    earlier.push(name);
    return `  "${name}": { ${shortest} },\n`;
  }).join("");
}

function write(fileName: string, source: string): void {
  Deno.writeTextFileSync(
    new URL(`../src/layout/pages/${fileName}`, import.meta.url),
    `// deno-fmt-ignore-file\n// Generated by scripts/code-pages.ts.\n\n${source}`,
  );
}

const ebcdic = [
  WESTERN,
  WESTERN_WITH_EURO,
  GREEK,
  TURKISH,
  CYRILLIC,
  CENTRAL_EUROPEAN,
  HEBREW,
  ARABIC,
  SHIFTED,
].flat().map(nameOf);
const singles = new Map(
  ["ascii", "latin1", "cp1252", "dec-mcs", ...ebcdic].map((name) => [name, singleBytes(name)]),
);
const doubles = new Map(SHIFTED.map(nameOf).map((name) => [name, doubleBytes(name)]));
const spares = [...doubles].map(([name, table]) => {
  const codes = spareCodes(name, new Map([...singles.get(name)!, ...table]));
  return `  "${name}": [${codes.map((code) => `0x${code.toString(16)}`).join(", ")}],\n`;
});

write(
  "code-page-tables.ts",
  "/** The character of each byte, as runs laid over a base. U+FFFF stands for none. */\n" +
    `export const CODE_PAGE_TABLES = {\n${entries(singles)}};\n\n` +
    "/** The shifted pages, each with the codes whose character is written with another code. */\n" +
    `export const SPARE_CODES = {\n${spares.join("")}};\n`,
);
write(
  "double-byte-tables.ts",
  'import type { PackedTables } from "./packed-table.ts";\n\n' +
    "/** The character of each pair of bytes. `X-Y` stands for the characters from X to Y. */\n" +
    `export const DOUBLE_BYTE_TABLES: PackedTables = {\n${entries(doubles, withRanges)}};\n`,
);
