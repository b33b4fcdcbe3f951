/** A made-up case with screens to try on it, and a small copybook file. */
import {
  type Actor,
  completeDefinition,
  type DefinitionInput,
  layoutOf,
  loadFile,
  type Store,
  StoreError,
} from "../../store/mod.ts";
import { AIMS } from "../aims/files.ts";
import { type Module, tinKey } from "../values/module.ts";
import { type Loaded, loadScenario, type Scenario } from "./scenario.ts";

const PERIOD = "201612";
const LOADED_ON = "2020-01-06";
const OFFICE = { source: "64", pbc: "295", sbc: "00000", egc: "5400", status: "12" };

// No EIN starts with 00, and no SSN with 000.
const HARBOR: Module = { tin: "00-1000001", mft: "06", taxPeriod: PERIOD };
const PIER: Module = { tin: "00-1000002", mft: "06", taxPeriod: PERIOD };
const [ADAMS, BAKER, CHEN, DIAZ] = [1, 2, 3, 4].map((number): Module => ({
  tin: `000-10-000${number}`,
  mft: "30",
  taxPeriod: PERIOD,
})) as [Module, Module, Module, Module];
const TAXPAYERS: [Module, nameControl: string][] = [
  [HARBOR, "HARB"],
  [PIER, "PIER"],
  [ADAMS, "ADAM"],
  [BAKER, "BAKE"],
  [CHEN, "CHEN"],
  [DIAZ, "DIAZ"],
];

const linkage = (partner: Module, partnership: Module): Record<string, unknown> => ({
  partner,
  partnership,
  keyCase: HARBOR,
  loadedOn: LOADED_ON,
});

/** Adams, Baker and the partnership Pier invest in Harbor; Chen and Diaz invest in Pier. */
const CASE: Scenario = {
  partnerships: [{ ...HARBOR, dbaName: "HARBOR VENTURES LP" }, {
    ...PIER,
    dbaName: "PIER HOLDINGS LP",
  }],
  partners: [
    { ...PIER, k1Name: "PIER HOLDINGS LP", tier: true },
    { ...ADAMS, k1Name: "ADAMS;ANN" },
    { ...BAKER, k1Name: "BAKER JR;BEN" },
    { ...CHEN, k1Name: "CHEN;CARL" },
    { ...DIAZ, k1Name: "DIAZ;DORA" },
  ].map((partner) => ({ ...partner, pbc: OFFICE.pbc })),
  linkages: [
    linkage(PIER, HARBOR),
    linkage(ADAMS, HARBOR),
    {
      ...linkage(BAKER, HARBOR),
      oneYearDate: "11111111",
      assessmentAmount: 1200,
      assessmentTime: "1.5",
    },
    linkage(CHEN, PIER),
    linkage(DIAZ, PIER),
  ],
  masterFile: TAXPAYERS.flatMap(([module, nameControl]) =>
    [PERIOD, "201712", "201812", "201912"].map((taxPeriod) => ({
      ...module,
      taxPeriod,
      nameControl,
      nameLineYear: "2010",
      tc150Posted: taxPeriod < "2019",
    }))
  ),
  aims: [
    ...TAXPAYERS.filter(([module]) => module !== ADAMS).map(([module, nameControl]) => ({
      ...module,
      nameControl,
      pcsControlled: true,
    })),
    { ...DIAZ, taxPeriod: "201912", nameControl: "DIAZ", kind: "424", pushCode: "020" },
  ].map((record) => ({ ...record, ...OFFICE, createdOn: LOADED_ON })),
};

export interface Example {
  title: string;
  /** Whether the example's screen is accepted. */
  ok: boolean;
  screen: string[];
}

/** The screens to try. Each works on the loaded case, whichever of the others came before it. */
export const EXAMPLES: Example[] = [
  {
    title: "AM424: open two years on AIMS for the investor Adams",
    ok: true,
    screen: [
      "AM424 64 295 00000 5400 30 12",
      "000-10-0001  ADAM 201612 272",
      "R                 201712 272",
    ],
  },
  {
    title: "AM424, refused: a claim without its amount",
    ok: false,
    screen: ["AM424 30 295 00000 5400 30 12", "000-10-0002  BAKE 201712 272"],
  },
  {
    title: "TSCLS, refused: Chen's linkage is still open",
    ok: false,
    screen: ["TSCLS 000-10-0003 30201612"],
  },
  {
    title: "TSCHG: close Adams's linkage with an assessment",
    ok: true,
    screen: [
      "TSCHG 00-1000001   06 201612   I S",
      "000-10-0001  30 201612",
      "05-11111111$2500T3.5,06-.25,",
    ],
  },
  {
    title: "TSCLS: close Baker, whose linkage is closed",
    ok: true,
    screen: ["TSCLS 000-10-0002 30201612"],
  },
  {
    title: "TSCHG: give Harbor a tax matters partner",
    ok: true,
    screen: [
      "TSCHG 00-1000001   06 201612   P",
      "",
      "20-ANN ADAMS,24-1 QUAY ST,25-ANYTOWN  MD  20001,",
    ],
  },
  {
    title: "TSCHG: one message for both of Pier's investors",
    ok: true,
    screen: [
      "TSCHG 00-1000002   06 201612   M",
      "",
      "07-HOLD FOR THE KEY CASE,",
      "000-10-0003  30 201612",
      "000-10-0004  30 201612",
    ],
  },
  {
    title: "TSCHG, refused: a loss percentage above 1.0",
    ok: false,
    screen: [
      "TSCHG 00-1000002   06 201612   I",
      "000-10-0004  30 201612",
      "01-DIAZ;DORA M,06-1.5,",
    ],
  },
  {
    title: "AM424A: open one of Chen's years for Appeals",
    ok: true,
    screen: ["AM424A", "000-10-0003  30 201712 CHEN 131"],
  },
  {
    title: "AM424D: delete a record of Diaz's that waits for its return",
    ok: true,
    screen: ["AM424D        30", "000-10-0004  DIAZ 201912 36"],
  },
  {
    title: "AM424M: report work on a module that is not on AIMS",
    ok: true,
    screen: ["AM424M        30", "000-10-0002  BAKE 201812 23"],
  },
];

const CUSTOMERS: DefinitionInput = {
  name: "demo.customers",
  codePage: "cp037",
  key: { fields: ["CUST-ID"] },
  copybook: `\
       01  CUSTOMER.
           05  CUST-ID        PIC 9(6).
           05  CUST-NAME      PIC X(24).
           05  CUST-ADDRESS.
               10  CITY       PIC X(16).
               10  STATE      PIC X(2).
           05  BALANCE        PIC S9(7)V99 COMP-3.
           05  ORDER-COUNT    PIC 9(4) COMP.
`,
};

const CUSTOMER_ROWS: [
  name: string,
  city: string,
  state: string,
  balance: string,
  orders: number,
][] = [
  ["ACME ANVILS", "TUCSON", "AZ", "1250.00", 14],
  ["BLUE HERON BAKERY", "ANNAPOLIS", "MD", "-86.40", 3],
  ["CEDAR CYCLE WORKS", "EUGENE", "OR", "10432.75", 52],
  ["DUNE ROAD DAIRY", "MADISON", "WI", "0.00", 0],
  ["ELM STREET OPTICS", "BALTIMORE", "MD", "319.99", 7],
  ["FOGHORN FREIGHT", "PORTLAND", "OR", "-2210.05", 31],
  ["GRANITE GAMES", "CONCORD", "NH", "77.10", 2],
  ["HALF MOON HARDWARE", "FLAGSTAFF", "AZ", "5600.00", 26],
];

/** Puts the case back as it was at first. */
export function loadDemoCase(store: Store, actor: Actor): Promise<Loaded> {
  return loadScenario(store, actor, CASE, (files) => {
    for (const [{ tin }] of TAXPAYERS) files.deleteAll(AIMS, tinKey(tin));
  });
}

/** Loads the case and the file. A file that has the sample's name is left as it is. */
export async function loadDemo(
  store: Store,
  actor: Actor,
): Promise<{ file: string; loaded: Loaded }> {
  const loaded = await loadDemoCase(store, actor);
  const layout = layoutOf(completeDefinition(CUSTOMERS))!;
  const customers = CUSTOMER_ROWS.map(([name, CITY, STATE, BALANCE, orders], index) => ({
    place: index + 1,
    data: layout.encode({
      "CUST-ID": index + 1,
      "CUST-NAME": name,
      "CUST-ADDRESS": { CITY, STATE },
      BALANCE,
      "ORDER-COUNT": orders,
    }),
  }));
  try {
    await loadFile(store, actor, CUSTOMERS, {
      unit: "Record",
      async *batches() {
        yield customers;
      },
    });
  } catch (error) {
    if (!(error instanceof StoreError && error.code === "file-exists")) throw error;
  }
  return { file: CUSTOMERS.name, loaded };
}
