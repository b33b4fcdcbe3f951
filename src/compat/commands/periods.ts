/** The months in which each kind of return (MFT) can have a tax period end. */
import type { Tables } from "../storage/tables.ts";
import { codes } from "../values/codes.ts";

const QUARTERLY_MFTS = codes("01 03");
const CALENDAR_YEAR_MFTS = codes("10 11 16");

export function periodFitsMft(taxPeriod: string, mft: string, tables: Tables): boolean {
  const month = taxPeriod.slice(4);
  if (QUARTERLY_MFTS.has(mft) && Number(month) % 3 !== 0) return false;
  if (CALENDAR_YEAR_MFTS.has(mft) && month !== "12") return false;
  return tables.allows("mft-months", mft, month);
}
