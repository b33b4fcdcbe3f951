/** Made-up card transactions of 350 EBCDIC bytes, with 13 fields of text and zoned numbers. */
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { codePage } from "../src/layout/mod.ts";

export const COPYBOOK_PATH = fileURLToPath(new URL("cobol/card.cpy", import.meta.url));
/** A file's definition, but for its name. */
export const CARDS = {
  copybook: Deno.readTextFileSync(COPYBOOK_PATH),
  codePage: "cp037",
  key: { fields: ["REFERENCE-ID"] },
};
/** A benchmark takes this share of `--records`, since these are three times as long as others. */
export const CARDS_SHARE = 0.3;
const RECORD_BYTES = 350;
const OWNERS = ["Ashgrove", "Bellweather", "Cobb", "Dunmore", "Eastlake", "Fenn", "Greyfriars"];
const TRADES = [" Bakery", " Hardware Ltd", ", Marsh and Pike", "-Holloway", " Books and Maps"];
const TOWNS = ["North Wexcombe", "Port Ellery", "Saltby", "Upper Tarnside", "Lake Orrinmouth"];

/** The key of a transaction. The keys ascend with the numbers. */
export function cardKey(number: number): string {
  return digits(number * 7 + 1, 16);
}

/** Writes the transactions from number `first` on, in key order and the same on every run. */
export function writeCards(path: string, count: number, first = 0): void {
  const page = codePage("cp037");
  const bytes = new Uint8Array(count * RECORD_BYTES);
  let state = 1980;
  const below = (limit: number): number => (state = state * 48_271 % 2_147_483_647) % limit;
  const oneOf = (choices: string[]): string => choices[below(choices.length)]!;
  const moment = (): string =>
    `2026-${digits(1 + below(12), 2)}-${digits(1 + below(28), 2)} ${digits(below(24), 2)}:` +
    `${digits(below(60), 2)}:${digits(below(60), 2)}.${digits(below(1e6), 6)}`;
  for (let i = 0; i < count; i++) {
    const isRefund = below(6) === 0;
    const shop = oneOf(OWNERS) + oneOf(TRADES);
    const cents = 1 + below(99_999);
    const text = [
      cardKey(first + i),
      isRefund ? "03" : "01",
      digits(1 + below(40), 4),
      (isRefund ? "COUNTER" : "TERMINAL").padEnd(10),
      `${isRefund ? "Refund from" : "Payment to"} ${shop}`.padEnd(100),
      digits(Math.floor(cents / 10), 10) + (isRefund ? "}JKLMNOPQR" : "{ABCDEFGHI")[cents % 10],
      digits(700_000_000 + below(50_000), 9),
      shop.padEnd(50),
      oneOf(TOWNS).padEnd(50),
      digits(below(1e5), 5).padEnd(10),
      digits(below(1e8), 8) + digits(below(1e8), 8),
      moment(),
      moment(),
      " ".repeat(20),
    ].join("");
    bytes.set(page.encode(text), i * RECORD_BYTES);
  }
  writeFileSync(path, bytes);
}

function digits(number: number, length: number): string {
  return String(number).padStart(length, "0");
}
