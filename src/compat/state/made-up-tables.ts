/**
 * Stand-ins for the code tables that the manuals do not print. None of their codes is the IRS's. They
 * let the demo case's screens pass, and give each rule something to refuse.
 */
import type { TableName } from "../storage/tables.ts";

const under = (keys: string, codes: string[]): Record<string, string[]> =>
  Object.fromEntries(keys.split(" ").map((key) => [key, codes]));

export const MADE_UP_TABLES: Record<
  TableName,
  { entries: string[] | Record<string, string[]>; complete?: true }
> = {
  "activity-egcs": {
    entries: {
      ...under("270 271 272 273 274 275", ["1000-2999", "5000-5999"]),
      ...under("307 312 315", ["7600-7699"]),
      "481": ["1000-2999"],
    },
  },
  "activity-mfts": {
    entries: {
      ...under("270 271 272 273 274 275", ["29-30"]),
      ...under("307 312 315", ["74"]),
      "203": ["02", "13"],
      "481": ["05-06"],
    },
    complete: true,
  },
  "aims-mfts": { entries: ["13"] },
  "campus-pbcs": { entries: { BSC: ["201-207", "295"], OSC: ["212-214", "295-299"] } },
  "claim-sources": { entries: ["35"] },
  "flowthrough-mfts": { entries: { "203": ["02"], "481": ["06"] } },
  "item-mfts": { entries: { "13": ["06", "35"], "16": ["06", "35"] } },
  "mft-months": { entries: { "05": ["12"], "30": ["12"] } },
  "new-plan-push-codes": { entries: ["025"] },
  "no-claim-sources": { entries: ["39"] },
  "non-taxable-activities": { entries: ["481"] },
  "pbc-egcs": { entries: { "295": ["5000-5499"], "205": ["1000-2999"] } },
  "pbc-sbcs": { entries: { "295": ["00000-00010"], "205": ["12300-12360", "87700"] } },
  "promoter-suffixes": { entries: { "1": ["AA-AM"], "2": ["AN-AZ"] } },
  "state-zips": { entries: { MD: ["200-219"], CA: ["900-999"] } },
  "statute-ee-push-codes": { entries: ["021"] },
  "tmp-items": { entries: ["16"] },
};
