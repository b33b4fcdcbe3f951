/** The families of employee groups (EGC), and the codes that each may use. */
import { codes } from "../values/codes.ts";

export interface Family {
  /**
   * The family: field examination, a campus, or TE/GE's government entities, plans or exempt
   * organizations.
   */
  name: "field" | "campus" | "GE" | "EP" | "EO";
  sources: ReadonlySet<string>;
  /** The status codes that the family may use, if it has a list of its own. */
  statuses?: ReadonlySet<string>;
  /** The push codes that the family may use. Only the TE/GE families have lists of their own. */
  pushCodes?: ReadonlySet<string>;
  /** The sources of delinquent returns, which need a push code. */
  delinquentSources?: ReadonlySet<string>;
}

const TEGE_STATUSES = "08 10 12 17 18 20 22 24 30 32 34 38 51-56 58 60";

const FIELD: Family = {
  name: "field",
  sources: codes(
    "02 04-06 08 10-12 14 17 20 23-26 30-32 35 39 40 44-46 48-50 60 62 64 65 68 70-73 77 80 85 88-91",
  ),
};
const CAMPUS: Family = {
  name: "campus",
  sources: codes("04 06 08 11 14 17 20 23-26 30-32 35 39 45 46 48 49 64 65 70 73 77 80 85 91"),
  statuses: codes("00 01 05-10 12 13 17 18 22-25 33 34 51-53 56"),
};
const GOVERNMENT: Family = {
  name: "GE",
  sources: codes("09 11 20 23 24 30-32 35 36 40 42-45 49 50 60-84 87 90-95 98"),
  statuses: codes(`${TEGE_STATUSES} 23`),
  pushCodes: codes("020-023 036 037 041 049 051 072 081"),
  delinquentSources: codes("24 44"),
};
const PLANS: Family = {
  name: "EP",
  sources: codes("09 11 20 23 24 26 30-32 35 40 42-45 49 50 60-84 87 90-98"),
  statuses: codes(TEGE_STATUSES),
  pushCodes: codes("020-025 036 037 041 049 081"),
  delinquentSources: codes("44"),
};
const EXEMPT: Family = {
  name: "EO",
  sources: codes("09 11 20 23 24 30-32 35 40 42-45 49 50 60-87 90-98"),
  statuses: codes(TEGE_STATUSES),
  pushCodes: codes("020-025 036 037 041 049 051 081"),
  delinquentSources: codes("12 44"),
};

const FAMILIES = new Map(
  Object.entries({
    "1000-2999": FIELD,
    "5000-5999": CAMPUS,
    "7200-7299": GOVERNMENT,
    "7600-7699": PLANS,
    "7700-7799 7900-7999": EXEMPT,
  }).flatMap(([groups, family]) => [...codes(groups)].map((egc) => [egc, family])),
);

export function familyOf(egc: string): Family | undefined {
  return FAMILIES.get(egc);
}

/** Whether the group is a 7XXX. */
export function isTege({ egc }: { egc: string }): boolean {
  return egc[0] === "7";
}

/** Whether the group is one of the two that hold cases which no group has yet. */
export function isUnassigned({ egc }: { egc: string }): boolean {
  return egc === "1000" || egc === "2000";
}
