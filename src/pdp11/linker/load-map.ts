/** The load map, after Appendix A of the XLINK11 manual. It has each number in octal and decimal. */
import { ABSOLUTE } from "../base/object-module.ts";
import { octal } from "../base/words.ts";
import { addressOf, type PlacedModule, type Program } from "./link.ts";
import type { CoreImage } from "./output.ts";

const LABEL_WIDTH = 26;

export function formatLoadMap(program: Program, image?: CoreImage): string {
  const { modules, low, high, transfer, warnings } = program;
  return [
    `${"".padEnd(LABEL_WIDTH)}OCTAL           DECIMAL`,
    `${"MODULE  SECTION  ENTRY".padEnd(LABEL_WIDTH)}ADDRESS SIZE    ADDRESS SIZE`,
    ...modules.flatMap(moduleRows),
    "",
    // The upper limit is the address of the last word.
    row("PROGRAM LIMITS:", low, Math.max(low, high - 2)),
    row("PROGRAM SIZE:", high - low),
    "",
    ...warnings.map((warning) => `** WARNING -- ${warning}`),
    row("TRANSFER ADDRESS:", transfer),
    ...image
      ? [
        "",
        "CORE-IMAGE LOAD MODULE:",
        row("MODULE LIMITS:", image.address, image.address + image.bytes.length),
        row("MODULE SIZE:", image.bytes.length),
      ]
      : [],
    "",
    `***** END OF LINKER RUN --- NUMBER OF WARNINGS = ${warnings.length} *****`,
    "",
  ].join("\n");
}

function moduleRows(placed: PlacedModule): string[] {
  const { title, entries } = placed.module;
  const sections = [{ name: ABSOLUTE, address: 0, sizeBytes: 0 }, ...placed.sections];
  return sections.flatMap(({ name, address, sizeBytes }, index) => [
    row((index === 0 ? title : "").padEnd(8) + name.replace(/[()]/g, ""), address, sizeBytes),
    ...entries.filter(({ section }) => section === name)
      .map((entry) => row("".padEnd(17) + entry.name, addressOf(placed, entry))),
  ]);
}

function row(label: string, ...numbers: number[]): string {
  const columns = (write: (number: number) => string): string =>
    numbers.map((number) => write(number).padEnd(8)).join("").padEnd(16);
  const decimal = (number: number): string => String(number).padStart(5, "0");
  return `${label.padEnd(LABEL_WIDTH - 1)} ${columns(octal)}${columns(decimal)}`.trimEnd();
}
