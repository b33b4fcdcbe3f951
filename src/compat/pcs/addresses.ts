/** The rules for the three addresses of TSCHG: the investor's, the partnership's and its TMP's. */
import { declareMessage } from "../commands/messages.ts";
import { check, type Rule } from "../commands/rules.ts";
import type { Tables } from "../storage/tables.ts";
import type { Change, Entry } from "./change.ts";

/** What stands in the state's two positions after a country. */
export const ABROAD = { partner: ".", partnership: " ." };

const BAD_ADDRESS = declareMessage(
  "TSCHG",
  "CSZALL ERROR-ADDRESS-DATA",
  "A street has a sign such as $ or !, and abroad items 23 and 31 are streets; or city, state and " +
    "ZIP code (5, 9 or 12 digits) are not two blanks apart; or, with the table state-zips, there " +
    "is no such state or the ZIP code is not the state's.",
);

const NOT_IN_A_STREET = /[^A-Z0-9 #%&'()./;-]/;
const CITY = /^([A-Z0-9&'()./;-]+(?: [A-Z0-9&'()./;-]+)*) {2}(.*)$/;
const STATE_AND_ZIP = /^([A-Z]{2}) {2}(\d{3})(?:\d{2}|\d{6}|\d{9})$/;

/** The postal abbreviations of the states, DC, the territories and the armed forces. */
const STATES = new Set(
  ("AK AL AR AZ CA CO CT DE FL GA HI IA ID IL IN KS KY LA MA MD ME MI MN MO MS MT NC ND NE NH NJ " +
    "NM NV NY OH OK OR PA RI SC SD TN TX UT VA VT WA WI WV WY DC AS FM GU MH MP PR PW VI AA AE AP")
    .split(" "),
);

const afterCity = (line: string): string => CITY.exec(line)?.[2] ?? "";

export const STREET_RULE = check<Entry>(
  BAD_ADDRESS,
  "",
  ({ value }) => NOT_IN_A_STREET.test(value),
);

/** A table may hold only some of the states, so a real one that it lacks is not refused for that. */
function zipFitsState(tables: Tables, state: string, zip: string): boolean {
  const known = STATES.has(state) || !tables.has("state-zips") || tables.has("state-zips", state);
  return known && tables.allows("state-zips", state, zip);
}

/** The rule for a city line. `abroad` is what follows a country. */
export function cityRule(abroad: string): Rule<Entry> {
  return check(BAD_ADDRESS, "", ({ value, terminal }) => {
    const rest = afterCity(value);
    const [, state, zip] = STATE_AND_ZIP.exec(rest) ?? [];
    return state ? !zipFitsState(terminal.tables, state, zip!) : rest !== abroad;
  });
}

/** Abroad, a second name line holds the street. Each is given with the item of its city line. */
const SECOND_LINES = [
  { items: ["23", "25"], street: "tmpSecondName", city: "tmpCityStateZip" },
  { items: ["31", "33"], street: "secondName", city: "cityStateZip" },
] as const;

/**
 * Checks a second name line once all items are applied, since the city line may come later. The
 * fault is the city line's only if the street is not on the screen.
 */
export const FOREIGN_STREET_RULE = check<Change>(
  BAD_ADDRESS,
  "",
  ({ number, items, partnership }) =>
    SECOND_LINES.some(({ items: [streetItem, cityItem], street, city }) =>
      number === (items.some((item) => item.number === streetItem) ? streetItem : cityItem) &&
      afterCity(partnership[city]) === ABROAD.partnership &&
      NOT_IN_A_STREET.test(partnership[street])
    ),
);
