/** Which of the manuals' I/O messages stands for a failure of storage, by where it happened. */
import { AIMS, MASTER_FILE, SAME_DAY_DELETES, TRANSACTIONS } from "./aims/files.ts";
import type { FailurePoint } from "./command.ts";
import {
  type CommandCode,
  declareMessage,
  declareNotRaised,
  type Message,
  type Notice,
  notice,
} from "./messages.ts";
import { GENDATA, LINKAGES, PARTNERS, PARTNERSHIPS } from "./pcs/files.ts";
import type { Step } from "./records.ts";

function failed(command: CommandCode, text: string, what: string): Message {
  return declareMessage(command, text, `Storage failed ${what}. Nothing was changed.`);
}

const OPENING = "while the files were being made";
const AUDITING = "while a screen that changes nothing was being audited";
const SETTINGS = "at the terminal, its counters or the loaded tables";

const isRead = ({ action }: Step): boolean => action === "FIND" || action === "FETCH";
const digits = (status: number, width: number): string => String(status).padStart(width, "0");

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

/** `undoes` is for TSCLSE, which writes only to AIMS. */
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

const AM424 = {
  open: failed("AM424", "XXXXXXAREA NOT AVAILABLE", OPENING),
  settings: failed("AM424", "I/O ERROR (ERROR ON PSC READ)", SETTINGS),
  counter: failed(
    "AM424",
    "I/O ERROR (ERROR ON PSCR WRITE)",
    "in writing the counter that AM424Z set",
  ),
  aims: failed(
    "AM424",
    "I/O ERROR (AIMS, CCCCCC XXXX)",
    "at an AIMS record, or in writing an opening or a deletion",
  ),
  master: failed("AM424", "I/O ERROR (TIF, FIND, XXXX)", "in reading the master file"),
  tc421: failed(
    "AM424",
    "I/O ERROR-IRWRITE TC421",
    "in writing the outgoing record of AM424D or AM424M",
  ),
  tc424: failed("AM424", "I/O ERROR-IRWRITE TC424", "in writing a TC 424"),
  audit: failed("AM424", "IRWRITE ERROR ON AUDIT TRAIL", AUDITING),
};

function am424Message(point: FailurePoint, definer: string): Message {
  if (point === "commit") {
    return definer === "Z" ? AM424.counter : definer === "M" ? AM424.tc421 : AM424.aims;
  }
  if (typeof point === "string") return AM424[point];
  if (point.file === TRANSACTIONS.name) {
    return definer === "D" || definer === "M" ? AM424.tc421 : AM424.tc424;
  }
  if (point.file === AIMS.name || point.file === SAME_DAY_DELETES.name) return AM424.aims;
  return point.file === MASTER_FILE.name ? AM424.master : AM424.settings;
}

export function am424Failure(point: FailurePoint, status: number, definer: string): Notice {
  return notice(am424Message(point, definer), {
    CCCCCC: typeof point === "object" ? point.action : definer === "D" ? "DELETE" : "STORE",
    XXXX: digits(status, 4),
    XXXXXXAREA: "AIMS AREA",
  });
}

declareNotRaised(
  "AM424",
  "The master file is a file of this server, and no national system is called. A failure to read it is I/O ERROR (TIF, FIND, XXXX).",
  "CRS/NAP ACCESS NOT AVAILABLE-TRY LATER",
  "ELAPn-AREA NOT AVAILABLE",
  "LAP FILE NOT AVAILABLE, ERROR ON SENDX",
  "NATIONAL ENTITY FILE NOT AVAILABLE - TRY LATER",
  "SLAPn-AREA NOT AVAILABLE",
);
