import { am424, tschg, tscls } from "../screens.ts";

const DELETE = am424({ definer: "D" });
const ACTIVITY = am424({ definer: "M", disposalCode: "23" });

/**
 * A screen, a fault and its message. The fault is a damaged file, a disk that is `full`, or one
 * that was full before the first screen (`new`).
 */
export default [
  [tschg(), "new", "I/O ERROR (PCS, OPEN, 0028)"],
  [tschg(), "pcs.terminals", "I/O ERROR (PCS, IMPART, 0074)"],
  [tschg(), "pcs.counters", "I/O ERROR (PCS, IMPART, 0074)"],
  [tschg(), "pcs.linkages", "I/O ERROR (PICF, FIND, 0074)"],
  [tschg(), "full", "I/O ERROR (PICF, REPLACE, 0028)"],
  [tschg({ items: "" }), "full", "SYSTEM ERROR ON ACCESS/UPDATE"],
  [tscls(), "new", "I/O ERROR (PICF, OPEN PN, 000028)"],
  [tscls(), "pcs.terminals", "I/O ERROR (PICF, IMPART, 000074)"],
  [tscls(), "pcs.partners", "I/O ERROR (PICF, FIND PN, 000074)"],
  [tscls(), "pcs.linkages", "I/O ERROR (PICF, FETCH LN, 000074)"],
  [tscls(), "aims.records", "I/O ERROR (AIMF, FIND PN, 000074)"],
  [tscls(), "pcs.gendata", "I/O ERROR (PICF, REPLACE PN, 000074)"],
  [tscls(), "full", "I/O ERROR (PICF, REPLACE PN, 000028)"],
  [tscls({ definer: "E" }), "full", "I/O ERROR (AIMF, REPLACE PN, 000028)"],
  [tscls({ mft: "" }), "full", "I/O ERROR INVALID TRANSACTION"],
  [am424(), "new", "AIMS AREA NOT AVAILABLE"],
  [am424(), "pcs.terminals", "I/O ERROR (ERROR ON PSC READ)"],
  [am424(), "aims.records", "I/O ERROR (AIMS, FETCH 0074)"],
  [am424(), "aims.master-file", "I/O ERROR (TIF, FIND, 0074)"],
  [am424(), "aims.transactions", "I/O ERROR-IRWRITE TC424"],
  [am424(), "full", "I/O ERROR (AIMS, STORE 0028)"],
  [am424({ mft: "" }), "full", "IRWRITE ERROR ON AUDIT TRAIL"],
  [DELETE, "full", "I/O ERROR (AIMS, DELETE 0028)"],
  [DELETE, "aims.transactions", "I/O ERROR-IRWRITE TC421"],
  [ACTIVITY, "full", "I/O ERROR-IRWRITE TC421"],
  [
    { ...am424({ definer: "Z" }), scenario: am424().scenario, before: am424().screen },
    "full",
    "I/O ERROR (ERROR ON PSCR WRITE)",
  ],
];
