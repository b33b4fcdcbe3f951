/**
 * A COBOL program that carries out one verb for each line of its input, and prints the outcome.
 *
 * Its record has 24 bytes. An indexed file has these keys, of which `keys: 1` keeps the first:
 *   K0  bytes 0-3   the RECORD KEY; P0 is its first half
 *   K1  bytes 4-5   with duplicates; P1 is its first half
 *   K2  bytes 6-8   unique, and suppressed when blank
 *   K3  bytes 11, 9 split, with duplicates
 */
import { compile } from "./programs.ts";

export const RELATIONS = { EQ: "=", GT: ">", GE: ">=", LT: "<", LE: "<=" };
const compiled = new Map();

/** A line of input. `number` is for the RELATIVE KEY, and `length` for DEPENDING ON. */
export function line(verb, record = "", { number = 0, length = 24 } = {}) {
  return `${verb.padEnd(16)}${`${length}`.padStart(2, "0")}${
    `${number}`.padStart(4, "0")
  }${record}`;
}

export function driver(options = {}) {
  const known = JSON.stringify(options);
  if (!compiled.has(known)) {
    compiled.set(known, compile(`driver${compiled.size}`, sourceOf(options)));
  }
  return compiled.get(known);
}

function sourceOf(
  { relative, access = "DYNAMIC", varying, optional, keys = 4, splitPrimary, lockMode = "" },
) {
  const [isSequential, isRandom] = [access === "SEQUENTIAL", access === "RANDOM"];
  const wholeKeys = relative ? ["NUM"] : ["K0", "K1", "K2", "K3"].slice(0, keys);
  const partKeys = relative || splitPrimary ? [] : ["P0", "P1"].slice(0, keys);
  const shown = "PERFORM SHOW-RECORD";
  const verbs = {
    ...Object.fromEntries(
      ["INPUT", "OUTPUT", "I-O", "EXTEND"].map((mode) => [`OPEN ${mode}`, `OPEN ${mode} F`]),
    ),
    "CLOSE": "CLOSE F",
    "CLOSE LOCK": "CLOSE F WITH LOCK",
    "WRITE": "WRITE R",
    "REWRITE": "REWRITE R",
    "DELETE": "DELETE F RECORD",
    "DELETE FILE": "DELETE FILE F",
    "UNLOCK": "UNLOCK F",
    "COMMIT": "COMMIT",
    "PID": 'CALL "C$GETPID" DISPLAY RETURN-CODE WITH NO ADVANCING MOVE 0 TO RETURN-CODE',
  };
  if (!isRandom) {
    verbs.NEXT = `READ F NEXT ${shown}`;
    verbs.PREVIOUS = `READ F PREVIOUS ${shown}`;
    for (const end of ["FIRST", "LAST"]) verbs[`START ${end}`] = `START F ${end}`;
    for (const [name, relation] of Object.entries(RELATIONS)) {
      for (const key of [...wholeKeys, ...partKeys]) {
        verbs[`START ${name} ${key}`] = `START F KEY ${relation} ${key}`;
      }
      if (!relative) verbs[`START ${name} L3`] = `START F KEY ${relation} K0 WITH LENGTH 3`;
    }
  }
  for (const key of isSequential ? [] : wholeKeys) {
    verbs[`READ ${key}`] = `READ F ${relative ? "" : `KEY ${key}`} ${shown}`;
  }
  if (lockMode.includes("MANUAL")) {
    for (const phrase of ["LOCK", "WAIT"]) {
      verbs[`READ ${phrase}`] = `READ F WITH ${phrase} ${shown}`;
    }
  }
  const keyClauses = [
    splitPrimary ? "RECORD KEY K0 SOURCE IS Q0 P0" : "RECORD KEY K0",
    "ALTERNATE KEY K1 WITH DUPLICATES",
    "ALTERNATE KEY K2 SUPPRESS WHEN SPACES",
    "ALTERNATE KEY K3 SOURCE IS S2 S1 WITH DUPLICATES",
  ];
  return `
IDENTIFICATION DIVISION. PROGRAM-ID. DRIVER.
ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL.
  SELECT ${
    optional ? "OPTIONAL" : ""
  } F ASSIGN "SUBJECT" ACCESS ${access} FILE STATUS FS ${lockMode}
  ${relative ? "RELATIVE RELATIVE KEY NUM" : `INDEXED ${keyClauses.slice(0, keys).join("\n")}`}.
DATA DIVISION. FILE SECTION.
FD F ${varying ? "RECORD VARYING 14 TO 24 DEPENDING ON LEN" : ""}.
01 R.
  05 ${splitPrimary ? "FILLER" : "K0"}. 10 P0 PIC XX. 10 Q0 PIC XX.
  05 K1. 10 P1 PIC X. 10 FILLER PIC X.
  05 K2 PIC XXX. 05 S1 PIC X. 05 FILLER PIC X. 05 S2 PIC X. 05 FILLER PIC X(12).
WORKING-STORAGE SECTION.
01 FS PIC XX. 01 LEN PIC 99. 01 NUM PIC 9(4).
01 ASKED. 05 VERB PIC X(16). 05 ASKED-LEN PIC 99. 05 ASKED-NUM PIC 9(4). 05 ASKED-R PIC X(24).
01 SHOWN PIC X(24).
PROCEDURE DIVISION.
  PERFORM FOREVER
    MOVE SPACES TO ASKED SHOWN
    ACCEPT ASKED
    IF VERB = SPACES STOP RUN END-IF
    MOVE ASKED-LEN TO LEN MOVE ASKED-NUM TO NUM MOVE ASKED-R TO R MOVE "--" TO FS
    EVALUATE VERB
      ${Object.entries(verbs).map(([verb, code]) => `WHEN "${verb}" ${code}`).join("\n      ")}
      WHEN OTHER MOVE "??" TO FS
    END-EVALUATE
    ${relative ? 'IF FS(1:1) = "0" AND NUM NOT = ASKED-NUM DISPLAY FS "#" NUM " " SHOWN ELSE' : ""}
    DISPLAY FS " " SHOWN ${relative ? "END-IF" : ""}
  END-PERFORM.
SHOW-RECORD.
  IF FS(1:1) = "0" MOVE R(1:${varying ? "LEN" : 24}) TO SHOWN END-IF.
`;
}
