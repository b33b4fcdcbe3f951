/** Which I/O message of AM424 stands for a failure of storage, by where it happened. */
import type { FailurePoint } from "../commands/command.ts";
import { AUDITING, digits, failed, OPENING, SETTINGS } from "../commands/failures.ts";
import { declareNotRaised, type Message, type Notice, notice } from "../commands/messages.ts";
import { AIMS, MASTER_FILE, SAME_DAY_DELETES, TRANSACTIONS } from "./files.ts";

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
