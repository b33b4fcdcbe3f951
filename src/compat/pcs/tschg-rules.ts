/** TSCHG's rules for a whole screen, for any item, and for the records that a screen names. */
import { declareMessage, declareNotRaised } from "../commands/messages.ts";
import { type Rule, rulesOf } from "../commands/rules.ts";
import { codes } from "../values/codes.ts";
import { monthsBetween } from "../values/dates.ts";
import { keyOf, type Module } from "../values/module.ts";
import { FOREIGN_STREET_RULE } from "./addresses.ts";
import {
  type Change,
  DELETE,
  type Entry,
  type Investor,
  itemRule,
  tooLongIf,
  type TschgInput,
} from "./change.ts";
import type { Linkage, Partner, Partnership } from "./files.ts";
import { ITEMS } from "./items.ts";

const MAX_MONTHS_AFTER_CONTROL = 11;
const ITEM_NUMBERS = codes("01-35");
export const STAR = "*";

export function isLeftOut({ mark }: Investor): boolean {
  return mark === "DR" || mark === "BY";
}

const screenRule = rulesOf<TschgInput>("TSCHG");

export const DEFINER_RULES = [
  screenRule(
    "CC-DEFINER NOT VALID WITH TSCHG",
    "Column 6 is not blank, T or Z.",
    "definer",
    ({ definer }) => !["", "T", "Z"].includes(definer),
  ),
];

export const TYPE_RULES = [
  screenRule(
    "INVALID TYPE RECORD",
    "Column 32 is not P, I or M.",
    "type",
    ({ type }) => !["P", "I", "M"].includes(type),
  ),
  screenRule(
    "THERE MUST BE AT LEAST ONE INVESTOR",
    "Type M has no investor on lines 4-23, or all are marked DR or BY.",
    "investors",
    ({ type, investors }) => type === "M" && investors.every(isLeftOut),
  ),
  screenRule(
    "DATA ON LINE 2, TYPE-REC IS P",
    "Line 2 is not blank, and the type is P or M.",
    "partner",
    ({ type, partner }) => type !== "I" && partner,
  ),
];

export const STILL_MARKED = declareMessage(
  "TSCHG",
  "CORRECT ERROR, REMOVE ** AND RE-TRANSMIT, OR REPLACE ** WITH DR TO BYPASS",
  "A screen of type M comes back with the ** still beside an investor.",
);

export const ITEM_LIST_RULES = [
  screenRule(
    "NO CHANGE REQUESTED",
    "There is no item.",
    "items",
    ({ items }) => items.length === 0,
  ),
  screenRule(
    "NO UPDATE OCCURRED",
    "Every item has a * in place of its hyphen.",
    "items",
    ({ items }) => items.every(({ separator }) => separator === STAR),
  ),
];

/** The rule that an item be one of those that a type of record takes. */
function typeRule(type: string, takes: string): Rule<Entry> {
  return itemRule(
    `ITEM NO. NN/REC TYPE ${type} INCONSISTENT`,
    `Type ${type} takes only ${takes}.`,
    ({ number, input }) => input.type === type && !ITEMS[number]?.types.includes(type),
  );
}

const NOT_FOR_M = typeRule("M", "one item, which is 05, 07, 11, 12, 27 or 30");

export const ANY_ITEM_RULES: Rule<Entry>[] = [
  itemRule(
    "INVALID ITEM NUMBER",
    "An item does not start with two digits, 01 to 35, straight after the last comma.",
    ({ number }) => !ITEM_NUMBERS.has(number),
  ),
  itemRule(
    "CHAR AFTER ITEM NN NOT A -",
    "The item's number is followed by neither a hyphen nor a *.",
    ({ separator }) => separator !== "-",
  ),
  typeRule("P", "items 07-16, 18, 20, 23-25, 28 and 30-33"),
  typeRule("I", "items 01-07, 09, 11, 12, 21, 22, 26, 27, 29, 30, 34 and 35"),
  NOT_FOR_M,
  itemRule(
    "ITEM NO. NN DUPLICATED ON INPUT SCREEN",
    "The item stands on the screen twice, and the first has no *.",
    ({ number, items, index }) => items.findIndex((item) => item.number === number) < index,
  ),
  { ...NOT_FOR_M, broken: ({ input, index }) => input.type === "M" && index > 0 },
  itemRule("NO COMMA INPUT AFTER ITEM NO. NN", "No comma ends the item.", ({ ended }) => !ended),
  itemRule(
    "ITEM NO. NN-NO CHANGE DATA ENTERED",
    "Nothing stands between the hyphen and the comma.",
    ({ value }) => value === "",
  ),
  tooLongIf(({ number, value }) => value.length > ITEMS[number]!.maxLength),
  itemRule(
    "ITEM NO. NN/PS MFT INCONSISTENT",
    "The table item-mfts does not give the item the partnership's MFT.",
    ({ number, input, terminal }) =>
      !terminal.tables.allows("item-mfts", number, input.partnership.mft),
  ),
];

/** The rules for the records as they are after all of a screen's items. */
export const OUTCOME_RULES: Rule<Change>[] = [
  FOREIGN_STREET_RULE,
  itemRule(
    "TMP NAME &/OR ADDRESS NOT PRESENT",
    "The table tmp-items lists the item, and the partnership lacks item 20, 24 or 25.",
    ({ number, value, partnership: { tmpName, tmpStreet, tmpCityStateZip }, terminal }) =>
      value !== DELETE && terminal.tables.lists("tmp-items", number) &&
      !(tmpName && tmpStreet && tmpCityStateZip),
  ),
];

const pairRule = rulesOf<{ partnership: Module; partner: Module }>("TSCHG");

export const PAIR_RULES = [
  pairRule(
    "DO NOT ENTER CNTRL PRTNRSH ON LINE 2",
    "An investor has the partnership's own TIN, MFT and period.",
    "tin",
    ({ partnership, partner }) => keyOf(partnership) === keyOf(partner),
  ),
  pairRule(
    "RELATED/CONTROL TAX PRD INCONSISTENT",
    "An investor's period ends more than 11 months after the partnership's.",
    "taxPeriod",
    ({ partnership, partner }) =>
      monthsBetween(partnership.taxPeriod, partner.taxPeriod) > MAX_MONTHS_AFTER_CONTROL,
  ),
];

const controlRule = rulesOf<Partnership | undefined>("TSCHG");
const TIN_CHANGED = controlRule(
  "PS TIN CHANGED TO nnnnnnnnnnnn",
  "The record of the partnership or the key case has a newTin.",
  "partnership",
  (record) => record!.newTin,
  (record) => ({ nnnnnnnnnnnn: record!.newTin }),
);

export const STORED_CONTROL_RULES = [
  controlRule(
    "PARTNERSHIP RECORD NOT ON PICF",
    "The module in columns 7-28 is not in pcs.partnerships.",
    "partnership",
    (record) => !record,
  ),
  TIN_CHANGED,
];

export const STORED_KEY_CASE_RULES = [
  controlRule(
    "KEY CASE RECORD NOT ON PICF",
    "The module in columns 34-55 is not in pcs.partnerships.",
    "keyCase",
    (record) => !record,
  ),
  { ...TIN_CHANGED, field: "keyCase" },
];

const investorRule = rulesOf<{ partner?: Partner; linkage?: Linkage }>("TSCHG");

export const STORED_INVESTOR_RULES = [
  investorRule(
    "PARTNER RECORD NOT ON PICF",
    "An investor is not in pcs.partners.",
    "tin",
    ({ partner }) => !partner,
  ),
  investorRule(
    "PN TIN CHANGED TO nnnnnnnnnnnn",
    "An investor's record has a newTin.",
    "tin",
    ({ partner }) => partner!.newTin,
    ({ partner }) => ({ nnnnnnnnnnnn: partner!.newTin }),
  ),
  investorRule(
    "PARTNER NOT LINKED TO PARTNERSHIP",
    "An investor has no linkage to the partnership, or a deleted one.",
    "tin",
    ({ linkage }) => !linkage || linkage.deleted,
  ),
];

export const COMPLETED = declareMessage(
  "TSCHG",
  "REQUEST COMPLETED/UPDATES nnnn",
  "Every item was stored. The terminal's counter counts screens.",
  { outsideTable: true },
);
export const COUNTER_ZEROED = declareMessage(
  "TSCHG",
  "UPDATE-COUNTER INITIALIZED/UPDATES 0000",
  "TSCHGZ has set the terminal's counter to zero.",
);

declareNotRaised(
  "TSCHG",
  "Undoing a transaction reads no disk, and so cannot fail.",
  "DMS ROLLBACK ERROR xxxx",
);
