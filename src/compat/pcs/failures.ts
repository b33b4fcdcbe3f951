/** Which I/O message of TSCHG or TSCLS stands for a failure of storage, by where it happened. */
import { AIMS } from "../aims/files.ts";
import type { FailurePoint } from "../commands/command.ts";
import { AUDITING, digits, failed, OPENING, SETTINGS } from "../commands/failures.ts";
import { declareNotRaised, type Message, type Notice, notice } from "../commands/messages.ts";
import type { Step } from "../storage/reserved-files.ts";
import { GENDATA, LINKAGES, PARTNERS, PARTNERSHIPS } from "./files.ts";

const isRead = ({ action }: Step): boolean => action === "FIND" || action === "FETCH";

const TSCHG = {
  open: failed("TSCHG", "I/O ERROR (PCS, OPEN, XXXX)", OPENING),
  settings: failed("TSCHG", "I/O ERROR (PCS, IMPART, XXXX)", SETTINGS),
  read: failed("TSCHG", "I/O ERROR (PICF, FIND, XXXX)", "in reading a record"),
  commit: failed("TSCHG", "I/O ERROR (PICF, REPLACE, XXXX)", "in writing the changes"),
  audit: failed("TSCHG", "SYSTEM ERROR ON ACCESS/UPDATE", AUDITING),
};

export function tschgFailure(point: FailurePoint, status: number): Notice {
  const ofRecords = (step: Step): boolean =>
    [PARTNERSHIPS, PARTNERS, LINKAGES, AIMS].some(({ name }) => name === step.file);
  const kind = typeof point === "string"
    ? point
    : !ofRecords(point)
    ? "settings"
    : isRead(point)
    ? "read"
    : "commit";
  return notice(TSCHG[kind], { XXXX: digits(status, 4) });
}

const TSCLS = {
  open: failed("TSCLS", "I/O ERROR (PICF, OPEN PN, XXXXXX)", OPENING),
  settings: failed("TSCLS", "I/O ERROR (PICF, IMPART, XXXXXX)", SETTINGS),
  partner: failed("TSCLS", "I/O ERROR (PICF, FIND PN, XXXXXX)", "in reading the partner"),
  linkages: failed("TSCLS", "I/O ERROR (PICF, FETCH LN, XXXXXX)", "in reading the linkages"),
  aims: failed("TSCLS", "I/O ERROR (AIMF, FIND PN, XXXXXX)", "in reading the AIMS record"),
  commit: failed(
    "TSCLS",
    "I/O ERROR (PICF, REPLACE PN, XXXXXX)",
    "in writing the closure or its GENDATA record",
  ),
  commitAims: failed(
    "TSCLS",
    "I/O ERROR (AIMF, REPLACE PN, XXXXXX)",
    "in writing what TSCLSE changed on AIMS",
  ),
  audit: failed("TSCLS", "I/O ERROR INVALID TRANSACTION", AUDITING),
};

const TSCLS_FILES: Record<string, Message> = {
  [PARTNERS.name]: TSCLS.partner,
  [LINKAGES.name]: TSCLS.linkages,
  [AIMS.name]: TSCLS.aims,
  [GENDATA.name]: TSCLS.commit,
};

/** The message for a failure in TSCLS. `undoes` is true for TSCLSE, which writes only to AIMS. */
export function tsclsFailure(point: FailurePoint, status: number, undoes: boolean): Notice {
  const message = typeof point === "string"
    ? TSCLS[point === "commit" && undoes ? "commitAims" : point]
    : TSCLS_FILES[point.file] ?? TSCLS.settings;
  return notice(message, { XXXXXX: digits(status, 6) });
}

declareNotRaised(
  "TSCLS",
  "One keyed read opens the file, finds the record and fetches it; its failure is the FIND PN message.",
  "I/O ERROR (AIMF, FETCH, XXXXXX)",
  "I/O ERROR (AIMF, OPENH, XXXXXX)",
  "I/O ERROR (PICF, FETCH PN, XXXXXX)",
  "I/O ERROR (PICF, OPEN PN-1, XXXXXX)",
);
