/** STSCODE: a macro code of Table 2 in its top four bits, and a micro code below them. */
import { explain, StoreError, type StoreErrorCode } from "../../store/mod.ts";

export const MACCODE = {
  success: 1,
  unsupported: 2,
  open: 4,
  transfer: 5,
  warning: 6,
  close: 7,
  format: 0o10,
  invalid: 0o11,
  sync: 0o12,
};

/** The micro codes that we use from Table 4, with the RMS name of each. */
const MICCODE = {
  unspecified: 0,
  aborted: 0o1, // ABO
  connected: 0o23, // CCR
  keyChanged: 0o24, // CHG
  noCurrentRecord: 0o31, // CUR
  recordDeleted: 0o34, // DEL
  duplicateKey: 0o44, // DUP
  endOfFile: 0o47, // EOF
  notAskedFor: 0o54, // FAC
  fileExists: 0o55, // FEX
  fileLocked: 0o60, // FLK
  fileNotFound: 0o62, // FNF
  badName: 0o63, // FNM
  full: 0o65, // FUL
  tooManyKeys: 0o70, // IMX
  wrongOrganization: 0o72, // IOP
  notConnected: 0o74, // ISI
  badKey: 0o76, // KEY
  badKeyOfReference: 0o77, // KRF
  keyTooLong: 0o100, // KSZ
  cannotErase: 0o110, // MKD
  beyondMaxNumber: 0o111, // MRN
  badMaxSize: 0o112, // MRS
  notAtEnd: 0o114, // NEF
  noPrimaryKey: 0o116, // NPK
  badKeyPosition: 0o123, // POS
  forbidden: 0o125, // PRV
  wrongMode: 0o127, // RAC
  readError: 0o132, // RER
  recordExists: 0o133, // REX
  badAddress: 0o134, // RFA
  recordLocked: 0o136, // RLK
  recordNotFound: 0o140, // RNF
  recordNotLocked: 0o141, // RNL
  badRecordSize: 0o146, // RSZ
  tooBigForBuffer: 0o147, // RTB
  badKeySize: 0o152, // SIZ
  writeError: 0o163, // WER
  writeLocked: 0o164, // WLK
  allowedDuplicate: 0o210, // OK_DUP
  readThoughLocked: 0o212, // OK_RLK
  success: 0o225, // SUC
  badChecksum: 0o310, // CRC
  badReference: 0o335, // REF
  badWildcard: 0o344, // WLD
  transferMode: 0o366, // FTM
};

const STORE_REASONS: Partial<Record<StoreErrorCode, keyof typeof MICCODE>> = {
  "invalid-key": "badKey",
  "invalid-record": "badRecordSize",
  "unauthorized": "forbidden",
  "duplicate-key": "duplicateKey",
  "several-volumes": "wrongOrganization",
  "locked": "recordLocked",
  "lock-lost": "fileLocked",
  "forbidden": "forbidden",
  "read-only": "forbidden",
  "retained": "forbidden",
  "too-many-generations": "full",
  "file-not-found": "fileNotFound",
  "file-exists": "fileExists",
  "file-full": "full",
  "disk-full": "full",
  "io-error": "writeError",
  "damaged": "readError",
  "store-stopped": "writeLocked",
};

const DISK_REASONS = [MICCODE.full, MICCODE.writeError, MICCODE.readError, MICCODE.writeLocked];

/** The ways in which an operation can succeed, but not completely. */
export type Warning = "allowedDuplicate" | "readThoughLocked";

export function successCode(warning?: Warning): number {
  return (warning ? MACCODE.warning : MACCODE.success) << 12 | MICCODE[warning ?? "success"];
}

/**
 * An error that is sent as a Status message. If it has no macro code, it takes that of the phase in
 * which it is caught.
 */
export class Refusal extends Error {
  constructor(readonly miccode: number, readonly maccode?: number) {
    super(`DAP status ${maccode?.toString(8) ?? "-"}/${miccode.toString(8)}`);
  }

  /** Whether this is the specification's "I/O error": the disk is at fault, and not the request. */
  get isIoError(): boolean {
    return this.maccode === undefined && DISK_REASONS.includes(this.miccode);
  }

  is(reason: keyof typeof MICCODE): boolean {
    return this.maccode === undefined && this.miccode === MICCODE[reason];
  }

  stscode(phase: number): number {
    return (this.maccode ?? phase) << 12 | this.miccode;
  }
}

export function refusal(reason: keyof typeof MICCODE): Refusal {
  return new Refusal(MICCODE[reason]);
}

/**
 * Refuses one field of a message. As in Table 3, the status has the message's type and the field's
 * number.
 */
export function fieldRefusal(maccode: number, type: number, field: number): Refusal {
  return new Refusal(type << 6 | field, maccode);
}

/**
 * Turns an error into a refusal. Whatever is neither a bad request nor a bad disk is thrown again.
 */
export function refusalOf(cause: unknown, log: (message: string) => void): Refusal {
  if (cause instanceof Refusal) return cause;
  const error = explain(cause);
  if (!(error instanceof StoreError)) throw error;
  const result = refusal(STORE_REASONS[error.code] ?? "unspecified");
  // A status has no room for the cause, which the operator needs.
  if (result.isIoError) log(error.message);
  return result;
}
