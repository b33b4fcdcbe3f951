import { tscls } from "../screens.ts";
import { each, TODAY } from "../support.ts";
import { rows } from "./row.ts";

const close = rows(tscls);
const undo = rows(tscls, { definer: "E" });

export default [
  close("CC-DEFINER INVALID WITH TSCLS", each("definer", "Z A 1"), each("definer", "T S")),
  close("INVALID TIN, F/S", each("tin", "~ 123456789 123-45-678 12-34567890 ABC-DE-FGHI")),
  close("INVALID F/S", each("tin", "123-45-6789X 123-45-6789P 12-3456789* 12-3456789V"), {
    tin: "123-45-6789*",
  }),
  close("INVALID MFT", [each("mft", "~ 01 3A 99"), { mft: "16", taxPeriod: "201606" }]),
  close(
    "INVALID TAX PERIOD",
    each("taxPeriod", "~ 201600 201613 20161 20161A"),
    each("taxPeriod", "201601"),
  ),
  close("TIN/MFT INCONSISTENT", [{ tin: "12-3456789" }, { mft: "06" }, {
    tin: "12-3456789",
    mft: "35",
  }], [{ tin: "12-3456789", mft: "06" }, { tin: "12-3456789N", mft: "35" }]),
  close("MFT/TAX PERIOD INCONSISTENT", [
    { taxPeriod: "201606", tables: { "mft-months": { 30: ["12"] } } },
  ], { taxPeriod: "201606" }),
  close("PARTNER RECORD NOT ON PICF", { partner: null }),
  close("PN TIN CHANGED TO 555-55-5555", { partner: { newTin: "555-55-5555" } }),
  close("TERMINAL PBC/INVESTOR PBC INCONSISTENT", [
    { partner: { pbc: "295" }, terminal: { type: "area-office", pbcs: ["201"] } },
    { aims: { pbc: "295" }, terminal: { pbcs: ["201", "296"] } },
    {
      partner: { pbc: "295" },
      terminal: { campus: "OSC" },
      tables: { "campus-pbcs": { OSC: ["296-299"] } },
    },
  ], [{ partner: { pbc: "295" }, terminal: { pbcs: ["201", "295"] } }, {
    partner: { pbc: "295" },
    terminal: { campus: "OSC" },
  }]),
  close("NO PARTNERSHIP LINKAGE FOUND", [{ linkage: null }, { linkage: { deleted: true } }]),
  undo("NO PARTNERSHIP LINKAGE FOUND", { linkage: null }),
  close("OPEN LINKAGE FOUND. PS TIN 11-1111111 MFT 06 TAX-PRD 201612", [
    { linkage: { closed: false } },
    { otherLinkage: {}, text: "OPEN LINKAGE FOUND. PS TIN 22-2222222 MFT 06 TAX-PRD 201612" },
  ], [{ otherLinkage: { closed: true } }, { otherLinkage: { deleted: true } }]),
  undo("OPEN LINKAGE FOUND. PS TIN 11-1111111 MFT 06 TAX-PRD 201612", {
    linkage: { deleted: false },
  }),
  close("NO OPEN-AIMS-REC FOR PARTNER", [{ aims: null }, { aims: { status: "90" } }], {
    aims: { kind: "424" },
  }),
  undo("NO OPEN-AIMS-REC FOR PARTNER", { aims: null }),
  undo("TSCLSE INPUT ONLY ALLOWED AT BSC OR OSC", [{ terminal: {} }, {
    terminal: { campus: "CSC" },
  }, { terminal: { type: "area-office", campus: "BSC" } }], { terminal: { campus: "OSC" } }),
  undo("PN LINKED TO MORE THAN ONE PS", [{ otherLinkage: {} }, {
    otherLinkage: { deleted: true, loadedOn: TODAY },
  }]),
  undo("TSCLSE MUST BE ENTERED ON SAME DAY AS TSLOD", { linkage: { loadedOn: "2020-06-14" } }),
  undo("TSCLSE ONLY ALLOWED WITH F1 RECORDS", [{ aims: { kind: "424" } }, {
    aims: { kind: "full" },
  }]),
];

export const TSCLS_NOTICES = [
  [tscls(), ["REQUEST COMPLETED"]],
  [tscls({ line2: "      11-1111111  06201612" }), [
    "REQUEST COMPLETED. ONLY PARTNER DATA REQUIRED.",
  ]],
  [tscls({ definer: "E" }), ["PICF-CD CHANGED TO ZERO ON AIMS. YOU MUST INPUT AM424D"]],
];
