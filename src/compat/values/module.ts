/** A tax module is one taxpayer's account for one kind of return (the MFT) and one period. */
import { codes } from "./codes.ts";
import { fileSource, isSsn, TIN_WIDTH } from "./tin.ts";

export interface Module {
  tin: string;
  mft: string;
  taxPeriod: string;
}

export const MODULE_WIDTH = TIN_WIDTH + 8;
export const EPMF_MFT = "74";

const IMF_MFTS = codes("29 30");
const NON_MASTER_FILE_MFTS = codes("20 21 31 35 53");
/** Gift and estate returns: a person's, yet on the business file. */
const SSN_ONLY_MFTS = codes("51 52");
/** Business returns that a person without an EIN may file too. */
const SSN_OR_EIN_MFTS = codes("50 58 60 63 76-78");
const TAX_PERIOD = /^(19|20)\d\d(0[1-9]|1[0-2])$/;

/** The prefix that the keys of all of a TIN's records share. */
export function tinKey(tin: string): string {
  return tin.padEnd(TIN_WIDTH);
}

export function keyOf({ tin, mft, taxPeriod }: Module): string {
  return tinKey(tin) + mft + taxPeriod;
}

export function moduleOf(key: string): Module {
  return {
    tin: key.slice(0, TIN_WIDTH).trimEnd(),
    mft: key.slice(TIN_WIDTH, TIN_WIDTH + 2),
    taxPeriod: key.slice(TIN_WIDTH + 2, MODULE_WIDTH),
  };
}

export function isTaxPeriod(text: string): boolean {
  return TAX_PERIOD.test(text);
}

export function masterFileOf(mft: string): "IMF" | "BMF" | "EPMF" {
  return IMF_MFTS.has(mft) ? "IMF" : mft === EPMF_MFT ? "EPMF" : "BMF";
}

/** Whether the kind of number and its file source are those of the MFT's file. */
export function tinFitsMft(tin: string, mft: string): boolean {
  const source = fileSource(tin);
  if (NON_MASTER_FILE_MFTS.has(mft)) return source === "N" || source === "D";
  if (mft === EPMF_MFT) return source === "P";
  if (IMF_MFTS.has(mft)) return isSsn(tin) && ["", "*", "D"].includes(source);
  if (!isSsn(tin)) return !SSN_ONLY_MFTS.has(mft) && (source === "" || source === "D");
  return (SSN_ONLY_MFTS.has(mft) || SSN_OR_EIN_MFTS.has(mft)) && ["V", "W", "D"].includes(source);
}
