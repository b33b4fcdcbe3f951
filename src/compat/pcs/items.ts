/** TSCHG's change items: who may change each, what it takes, and where it is stored. */
import { declareMessage } from "../commands/messages.ts";
import { check, type Rule } from "../commands/rules.ts";
import { AMOUNT_DIGITS } from "../storage/fields.ts";
import { codes, isNumeric } from "../values/codes.ts";
import { addMonths, daysBetween, isDay } from "../values/dates.ts";
import { moduleOf } from "../values/module.ts";
import { ABROAD, cityRule, STREET_RULE } from "./addresses.ts";
import {
  badClosingCodeIf,
  type Change,
  DELETE,
  type Entry,
  invalidIf,
  type ItemKind,
  itemRule,
  noDateIf,
  notNumericIf,
  tooLongIf,
} from "./change.ts";
import { CLOSING_CODES, liveLinkages, type Partner, type Partnership } from "./files.ts";
import { PARTNERSHIP_MFTS } from "./modules.ts";
import { ONE_YEAR_DATE } from "./one-year-date.ts";

const EXTEND = "EXTEND";
/** The manual does not say by how much EXTEND moves a date. */
const EXTEND_MONTHS = 12;
const SETTLEMENT_DAYS = 14;
const NAME_WIDTH = 35;
const CITY_WIDTH = 38;
const INDIVIDUAL_NAME_MFTS = codes("05 20 21 30 52 53");

/** The text field that an item sets. */
interface Place {
  types: string;
  get(change: Change): string;
  set(change: Change, value: string): void;
}

type TextFields<Holder> = {
  [Name in keyof Holder]: Holder[Name] extends string ? Name : never;
}[keyof Holder];

function placeIn<Holder>(
  types: string,
  holderOf: (change: Change) => Holder,
): (field: TextFields<Holder>) => Place {
  return (field) => ({
    types,
    get: (change) => holderOf(change)[field] as string,
    set: (change, value) => (holderOf(change)[field] as string) = value,
  });
}

/** The record of the screen's type, for an item that both kinds of record have. */
const ownRecord = (change: Change): Partnership | Partner =>
  change.input.type === "P" ? change.partnership : change.partner;

const onPartnership = placeIn("P", ({ partnership }) => partnership);
const onPartner = placeIn("I", ({ partner }) => partner);
const onLinkage = placeIn("I", ({ linkage }) => linkage);
const onEither = placeIn("PIM", ownRecord);

/** An item whose value is stored as it is typed, and which D blanks. */
function plain(
  place: Place,
  maxLength: number,
  valueRules: Rule<Entry>[] = [],
  storedRules: Rule<Change>[] = [],
): ItemKind {
  const apply = (change: Change): void =>
    place.set(change, change.value === DELETE ? "" : change.value);
  return { types: place.types, maxLength, valueRules, storedRules, apply };
}

/** Exempts the value D, which deletes an item, from a rule of the value's form. */
function unlessDeleted<Subject extends Entry>(rule: Rule<Subject>): Rule<Subject> {
  return { ...rule, broken: (entry) => entry.value !== DELETE && rule.broken(entry) };
}

function oneOf(letters: string): Rule<Entry> {
  return invalidIf(({ value }) => !letters.includes(value));
}

/** The rules for an item that is a date. `words` are what the item also takes in place of one. */
function dateRules(...words: string[]): Rule<Entry>[] {
  return [
    notNumericIf(({ value }) => !words.includes(value) && !isNumeric(value)),
    invalidIf(({ value }) => !words.includes(value) && !isDay(value)),
  ];
}

function dateItem(
  place: Place,
  valueRules: Rule<Entry>[] = [],
  storedRules: Rule<Change>[] = [],
): ItemKind {
  return plain(place, 8, [...dateRules(DELETE), ...valueRules], [
    ...storedRules,
    noDateIf((change: Change) => change.value === DELETE && !place.get(change)),
  ]);
}

const NOT_PAST = itemRule(
  "ITEM NO. LESS THAN SYSTEMS DATE",
  "The date of item 11 or 12 is before today.",
  ({ value, terminal }) => isDay(value) && value < terminal.today,
);

function futureDateItem(place: Place, storedRules: Rule<Change>[] = []): ItemKind {
  const item = plain(place, 8, [...dateRules(DELETE, EXTEND), NOT_PAST], [
    noDateIf((change: Change) => !isDay(change.value) && !place.get(change)),
    ...storedRules,
  ]);
  const apply = (change: Change): void =>
    change.value === EXTEND
      ? place.set(change, addMonths(place.get(change), EXTEND_MONTHS))
      : item.apply(change);
  return { ...item, apply };
}

/**
 * An item that is an amount: up to 12 digits, with a minus on either side. `words` are what the
 * item also takes in place of one.
 */
function amountItem(place: Place, ...words: string[]): ItemKind {
  const digitsOf = (value: string): string => value.replace(/^-|-$/, "");
  return {
    types: place.types,
    maxLength: AMOUNT_DIGITS + 1,
    valueRules: [
      notNumericIf(({ value }) => !words.includes(value) && !isNumeric(digitsOf(value))),
      tooLongIf(({ value }) => digitsOf(value).length > AMOUNT_DIGITS),
    ],
    apply(change): void {
      const { value } = change;
      place.set(
        change,
        words.includes(value) ? "" : (value.includes("-") ? "-" : "") + digitsOf(value),
      );
    },
  };
}

function streetItem(place: Place): ItemKind {
  return plain(place, NAME_WIDTH, [STREET_RULE]);
}

/** An item that is a city line. `abroad` is what follows a country in the state's place. */
function cityItem(place: Place, abroad: string): ItemKind {
  return plain(place, CITY_WIDTH, [unlessDeleted(cityRule(abroad))]);
}

const PACKAGE_SET = declareMessage(
  "TSCHG",
  "REPORT-PACKAGE-IND IS CURRENTLY SET TO X DELETE BEFORE CHANGING.",
  "Item 22 is given while the indicator has a value, or item 27 while it is Y. X is that value.",
);

function packageSetIf(broken: Rule<Change>["broken"]): Rule<Change> {
  return check(PACKAGE_SET, "", broken, ({ linkage }) => ({ X: linkage.reportPackage }));
}

const ADJUSTMENT = amountItem(onPartnership("adjustmentAmount"), DELETE, "NC");

/** Each item by its number. Items 17 and 19 are reserved, and no type of record takes them. */
export const ITEMS: Record<string, ItemKind> = {
  "01": plain(onPartner("k1Name"), NAME_WIDTH, [
    unlessDeleted(
      itemRule(
        "BAD NAME FORMAT",
        "For MFT 05, 20, 21, 30, 52 and 53, item 01 needs a semicolon after the last name, which has at most one blank, before its suffix.",
        ({ value, input }) =>
          INDIVIDUAL_NAME_MFTS.has(input.partner!.mft) && !/^[^ ;]+( [^ ;]+)?;/.test(value),
      ),
    ),
  ]),
  "02": streetItem(onPartner("k1Street")),
  "03": cityItem(onPartner("k1CityStateZip"), ABROAD.partner),
  "04": streetItem(onPartner("k1AdditionalAddress")),
  "05": ONE_YEAR_DATE,
  "06": plain(onLinkage("lossPercentage"), 6, [
    unlessDeleted(notNumericIf(({ value }) => !isNumeric(value.replace(".", "")))),
    unlessDeleted(invalidIf(({ value }) => !value.includes(".") || Number(value) > 1)),
  ]),
  "07": plain(onEither("specialMessage"), 70),
  "08": {
    ...ADJUSTMENT,
    apply(change): void {
      ADJUSTMENT.apply(change);
      change.partnership.adjustmentNoChange = change.value === "NC";
    },
  },
  "09": {
    types: "PI",
    maxLength: 1,
    valueRules: [oneOf("TD")],
    storedRules: [
      itemRule(
        "PS MUST BE TEFRA TO ALLOW TEFRA INVESTOR",
        "09-T is given for an investor whose partnership is not TEFRA.",
        ({ value, input, partnership }) =>
          value === "T" && input.type === "I" && !partnership.tefra,
      ),
    ],
    apply: (change) => ownRecord(change).tefra = change.value === "T",
  },
  "10": plain(onPartnership("promoterNumber"), 6, [
    itemRule(
      "PROMOTER NUMBER IS A REQUIRED INPUT AND CANNOT BE DELETED",
      "10-D is given.",
      ({ value }) => value === DELETE,
    ),
    itemRule(
      "PROMOTER NUMBER MUST BE TTS, TNTS, NTTS, OTHER, OR NNNNAA",
      "Item 10 is none of the four words, nor four digits and two letters.",
      ({ value }) => !/^(TTS|TNTS|NTTS|OTHER|\d{4}[A-Z]{2})$/.test(value),
    ),
    itemRule(
      "LAST TWO CHARACTERS OF PROMOTER NUMBER NOT VALID WITH FIRST DIGIT",
      "The table promoter-suffixes does not give the first digit of item 10 these two letters.",
      ({ value, terminal }) =>
        isNumeric(value[0]!) &&
        !terminal.tables.allows("promoter-suffixes", value[0]!, value.slice(4)),
    ),
  ]),
  "11": futureDateItem(onEither("dropDate")),
  "12": futureDateItem(onEither("purgeDate"), [
    unlessDeleted(
      itemRule(
        "PARTNER HAS MULTIPLE LINKAGES. USE TSDEL TO DELETE LINKAGE(S)",
        "Item 12 is set or extended for an investor with more than one linkage.",
        ({ input, partner, terminal }: Change) =>
          input.type !== "P" &&
          liveLinkages(terminal.files, partner.module).length >
            1,
      ),
    ),
  ]),
  "13": dateItem(onPartnership("day120Date")),
  "14": plain(onPartnership("penaltyCode"), 1, [oneOf("PAXD")], [
    unlessDeleted(
      itemRule(
        "ITEM NO. 14/CURRENTLY=__ ; ENTER ITEM 14-D TO DELETE THEN RE-ENTER NEW VALUE.",
        "Item 14 is given while the partnership has a penalty code.",
        ({ partnership }: Change) => partnership.penaltyCode,
        ({ partnership }) => ({ __: partnership.penaltyCode }),
      ),
    ),
  ]),
  "15": plain(onPartnership("dbaName"), NAME_WIDTH),
  "16": dateItem(onPartnership("day60Date")),
  "18": amountItem(onPartnership("assessmentAmount"), DELETE),
  "20": plain(onPartnership("tmpName"), NAME_WIDTH),
  "21": dateItem(onLinkage("settlementDate"), [
    unlessDeleted(
      itemRule(
        "SETTLEMENT DATE NOT WITHIN VALID RANGE",
        "Item 21 is after today, or more than 14 days before it.",
        ({ value, terminal: { today } }) =>
          value > today || daysBetween(value, today) > SETTLEMENT_DAYS,
      ),
    ),
  ], [
    itemRule(
      "PS MUST BE TEFRA FOR INPUT OF ITEM 21",
      "Item 21 is given, and the partnership is not TEFRA.",
      ({ partnership }) => !partnership.tefra,
    ),
  ]),
  "22": plain(onLinkage("reportPackage"), 1, [
    oneOf("ABCMRSYD"),
    itemRule(
      "ITEM NO. 27 IS REQUIRED WITH INPUT OF 22-Y",
      "22-Y is given without item 27.",
      ({ value, items }) => value === "Y" && !items.some(({ number }) => number === "27"),
    ),
  ], [unlessDeleted(packageSetIf(({ linkage }) => linkage.reportPackage))]),
  "23": plain(onPartnership("tmpSecondName"), NAME_WIDTH),
  "24": streetItem(onPartnership("tmpStreet")),
  "25": cityItem(onPartnership("tmpCityStateZip"), ABROAD.partnership),
  "26": dateItem(onPartner("bankruptcyDate")),
  "27": {
    types: "IM",
    maxLength: 8,
    valueRules: [
      itemRule(
        "PACKAGE-RECEIVED-DATE IS REQUIRED INPUT AND CANNOT BE DELETED",
        "27-D is given.",
        ({ value }) => value === DELETE,
      ),
      ...dateRules(),
      itemRule(
        "ITEM NO. 27 DATE EXCEEDS CURRENT DATE",
        "Item 27 is after today.",
        ({ value, terminal }) => value > terminal.today,
      ),
      itemRule(
        'ITEM NO. 27 INPUT NOT ALLOWED WITHOUT ITEM "22-Y"',
        "Type I has item 27, and not 22-Y.",
        ({ input, items }) =>
          input.type === "I" &&
          !items.some(({ number, value }) => number === "22" && value === "Y"),
      ),
    ],
    // On a screen of type I, this is checked by the item 22-Y that must come with it.
    storedRules: [
      packageSetIf(({ input, linkage }) => input.type === "M" && linkage.reportPackage === "Y"),
    ],
    apply({ value, input, linkage }): void {
      linkage.packageReceivedDate = value;
      if (input.type === "M") linkage.reportPackage = "Y";
    },
  },
  "28": plain(onPartnership("docketNumber"), 9, [
    unlessDeleted(
      itemRule(
        "DOCKET-NUM FORMAT IS nnn-nn, nnn-nnS, nnnn-nn, nnnn-nnS, nnnnn-nn, nnnnn-nnS",
        "Item 28 has none of these forms.",
        ({ value }) => !/^\d{3,5}-\d\dS?$/.test(value),
      ),
    ),
  ]),
  "29": {
    types: "I",
    maxLength: 1,
    valueRules: [oneOf("BD")],
    apply: ({ value, partner }) => partner.bankruptcy = value === "B",
  },
  "30": plain(onEither("ctf"), 1, [oneOf("BO")]),
  "31": plain(onPartnership("secondName"), NAME_WIDTH),
  "32": streetItem(onPartnership("street")),
  "33": cityItem(onPartnership("cityStateZip"), ABROAD.partnership),
  "34": plain(onLinkage("closingCode"), 1, [
    badClosingCodeIf(({ value }) => !CLOSING_CODES.includes(value)),
  ], [
    itemRule(
      "THERE IS A ONE-YEAR-ASSMT-DT ON LN-REC. PN-CLOSING-CD CANNOT BE DELETED",
      "34-D is given, and the linkage has a one-year date.",
      ({ value, linkage }) => value === DELETE && linkage.oneYearDate,
    ),
    itemRule(
      "NO OYD PRESENT - PN-CLOSING-CD CANNOT BE INPUT/CHANGED",
      "Item 34 is given, and the linkage has no one-year date. Only a code that 05-D left behind can then be deleted.",
      ({ value, linkage }) => !linkage.oneYearDate && !(value === DELETE && linkage.closingCode),
    ),
  ]),
  "35": {
    types: "I",
    maxLength: 1,
    valueRules: [oneOf("XD")],
    storedRules: [
      itemRule(
        "INPUT OF X ONLY VALID WITH MFT 06, 35, 02, 31, 05 OR 21",
        "35-X is given for an investor with another MFT.",
        ({ value, partner }) =>
          value === "X" && !PARTNERSHIP_MFTS.has(moduleOf(partner.module).mft),
      ),
      itemRule(
        "PN-TIER-IND ALREADY SET ON PICF, CANNOT OVERLAY",
        "35-X is given for an investor that is a tier.",
        ({ value, partner }) => value === "X" && partner.tier,
      ),
      itemRule(
        "ONLY PN-TIER-IND EQUAL TO X MAY BE DELETED",
        "35-D is given for an investor that is no tier.",
        ({ value, partner }) => value === DELETE && !partner.tier,
      ),
    ],
    apply: ({ value, partner }) => partner.tier = value === "X",
  },
};
