/** The assembly listing and the cross-reference, after Appendix A of the XASM11 manual. */
import { ABSOLUTE, type Item, UNNAMED } from "../base/object-module.ts";
import { octal } from "../base/words.ts";
import type { Assembly } from "./assemble.ts";
import type { Line, Pass } from "./pass.ts";

const ITEMS_PER_ROW = 3;
const CODE_WIDTH = 8 * ITEMS_PER_ROW;

/** Lists each line with its flags, its address and its code. Every page has a heading. */
export function formatListing({ pass, errors }: Assembly, time: Date): string {
  const stamp = `${time.toISOString().slice(0, 19).replace("T", " ")} UTC`;
  const pages = [{ heading: "", rows: [] as string[] }];
  for (const line of pass.lines) {
    const { layout } = line;
    const { heading, rows } = pages.at(-1)!;
    if (!layout || line.faults.length > 0) rows.push(...rowsOf(line));
    else if ("blankLines" in layout) rows.push(...Array(layout.blankLines).fill(""));
    else pages.push({ heading: layout.heading ?? heading, rows: [] });
  }
  const text = pages.filter(({ rows }) => rows.length > 0).map(({ heading, rows }, index) =>
    [`${pass.title}  ${heading.padEnd(48)}  ${stamp}  PAGE ${index + 1}`, "", ...rows, ""].join(
      "\n",
    )
  );
  const count = errors.length === 1 ? "1 ERROR" : `${errors.length || "NO"} ERRORS`;
  return `${text.join("\f")}\n${count} IN ABOVE ASSEMBLY\n`;
}

function rowsOf({ number, text, items, faults, shown, isInstruction }: Line): string[] {
  const flags = [...new Set(faults.map(({ flag }) => flag))].join("");
  const isAdjusted = ({ base, relative }: Item): boolean => Boolean(base || relative);
  // An apostrophe marks what the linker will adjust. An instruction has it after its first word.
  const codes = items.map((item, index) => {
    const marked = isInstruction ? index === 0 && items.some(isAdjusted) : isAdjusted(item);
    const digits = item.size === 1 ? octal(item.value & 0xff, 3) : octal(item.value);
    return `${digits}${marked ? "'" : ""}`.padEnd(8);
  });
  const rows = [];
  for (let at = 0; at === 0 || at < items.length; at += ITEMS_PER_ROW) {
    const address = items[at]?.offset ?? shown;
    const start = at === 0 ? flags.padEnd(3) + String(number).padStart(5) : "";
    const code = codes.slice(at, at + ITEMS_PER_ROW).join("").padEnd(CODE_WIDTH);
    const where = address === undefined ? "" : octal(address);
    rows.push(`${start.padEnd(8)} ${where.padEnd(6)} ${code}${at === 0 ? text : ""}`.trimEnd());
  }
  return rows;
}

/** Lists each symbol with its value and the lines that define and use it, then the named sections. */
export function formatSymbols({ pass }: Assembly): string {
  const named = [...pass.sections].filter(([name]) => name !== ABSOLUTE && name !== UNNAMED);
  // The manual numbers the absolute section 0 and the unnamed one 1, and shows neither number.
  const numbers = new Map(named.map(([name], index) => [name, octal(index + 2, 3)]));
  const names = [...new Set([...pass.symbols.keys(), ...pass.globals])].sort();
  return [
    "SYMBOL TABLE AND CROSS-REFERENCE LISTING",
    "",
    "SYMBOL    VALUE     FLAGS   DEFN  REFERENCES",
    ...names.map((name) => symbolRow(pass, name, numbers)),
    ...named.length > 0 ? ["", "LIST OF NAMED CSECTS", ""] : [],
    ...named.map(([name, { sizeBytes }]) =>
      `${name.padEnd(9)} ${octal(sizeBytes)}    ${numbers.get(name)}`
    ),
    "",
  ].join("\n");
}

function symbolRow(pass: Pass, name: string, sectionNumbers: Map<string, string>): string {
  const { value, line = "****", isLabel } = pass.symbols.get(name) ?? {};
  const section = value?.base && "section" in value.base ? value.base.section : undefined;
  const digits = value ? octal(value.word) : "******";
  const shown = `${isLabel ? " " : "="}${value?.isRegister ? "%" : " "}${digits}${
    section ? "R" : " "
  }`;
  const flags = `${pass.globals.has(name) ? "G" : " "} ${sectionNumbers.get(section ?? "") ?? ""}`;
  const references = [...pass.references.get(name) ?? []].join(" ");
  return `${name.padEnd(7)} ${shown}   ${flags.padEnd(6)} ${
    String(line).padStart(5)
  }  ${references}`
    .trimEnd();
}
