/** The form in which the generated tables are kept until a page is first used. */

/** Each table lists runs of characters by their first code. Other codes are as in its base. */
export type PackedTables = Record<string, { base?: string; runs: Record<number, string> }>;

export const NO_CHARACTER = 0xffff;

/** Sets the UTF-16 unit of each code that the table has. A table that is absent has none. */
export function unpackTable(tables: PackedTables, name: string, units: Uint16Array): void {
  const { base, runs = {} } = tables[name] ?? {};
  if (base) unpackTable(tables, base, units);
  for (const [start, text] of Object.entries(runs)) {
    let code = Number(start);
    for (let i = 0; i < text.length; i++) {
      let unit = text.charCodeAt(i);
      // Only a run of double bytes has ranges, since no pair of bytes stands for the hyphen.
      const last = code > 0xff && text[i + 1] === "-" ? text.charCodeAt(i += 2) : unit;
      while (unit <= last) units[code++] = unit++;
    }
  }
}
