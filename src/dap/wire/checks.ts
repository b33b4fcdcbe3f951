/** The values that a well-formed message may have, whatever the state of the link. */
import { RECORD_FORMATS } from "../../store/mod.ts";
import {
  ACCFUNC,
  CMPFUNC,
  CONFUNC,
  CTLFUNC,
  DATATYPE,
  DISPLAY,
  FLG,
  FOP,
  has,
  LAST_ACCFUNC,
  ORG,
  RAC,
  ROP,
} from "./codes.ts";
import { isBlankDate, parseDate } from "./dates.ts";
import { MIN_BUFFER_BYTES } from "./limits.ts";
import { HEADER_FIELDS, type Incoming, LAYOUTS, type Message, refuseField } from "./messages.ts";
import { fieldRefusal, MACCODE, type Refusal } from "./status.ts";

/**
 * The byte sizes that we accept. 0 is the local default, and 7 is how TOPS-20 speaks of ASCII,
 * which travels in 8-bit frames.
 */
const BYTE_SIZES = [0, 7, 8];

export function checked(message: Incoming): Incoming {
  if (message.type === "bad") return message;
  const refusal = faultOf(message);
  return refusal ? { type: "bad", refusal, stream: message.stream, partial: message } : message;
}

function faultOf(message: Message): Refusal | undefined {
  switch (message.type) {
    case "configuration":
      if (message.bufsiz! > 0 && message.bufsiz! < MIN_BUFFER_BYTES) {
        return refuseField("unsupported", message, "bufsiz");
      }
      if (message.ostype === 0) return refuseField("invalid", message, "ostype");
      return message.filesys === 0 ? refuseField("invalid", message, "filesys") : undefined;
    case "attributes":
      return faultOfAttributes(message);
    case "access":
      return faultOfFunction(message, "accfunc", ACCFUNC, LAST_ACCFUNC) ?? faultOfDisplay(message);
    case "control":
      return faultOfControl(message);
    case "continue":
      return faultOfFunction(message, "confunc", CONFUNC);
    case "complete":
      return faultOfFunction(message, "cmpfunc", CMPFUNC) ?? faultOfOptions(message);
    case "data":
      return message.bitcnt
        ? fieldRefusal(MACCODE.unsupported, LAYOUTS.data.code, HEADER_FIELDS.bitcnt)
        : undefined;
    case "keyDefinition":
      // A Key Definition without a size defines nothing, and only names a key to be displayed.
      return message.segments?.some(({ siz }) => siz > 0) ? faultOfKey(message) : undefined;
    case "dateTime": {
      const bad = (["cdt", "rdt", "edt"] as const).find((name) =>
        !isBlankDate(message[name]) && !parseDate(message[name])
      );
      return bad && refuseField("invalid", message, bad);
    }
    case "accessControl":
      return fieldRefusal(MACCODE.unsupported, LAYOUTS.accessControl.code, 0);
  }
}

/** A function in range that we do not know is one that the specification reserves. */
function faultOfFunction<Of extends Message>(
  message: Of,
  name: Exclude<keyof Of, "type" | "stream">,
  functions: Record<string, number>,
  last = Math.max(...Object.values(functions)),
): Refusal | undefined {
  const value = message[name] as number | undefined;
  if (value === undefined || Object.values(functions).includes(value)) return undefined;
  return refuseField(value < 1 || value > last ? "invalid" : "unsupported", message, name);
}

function faultOfAttributes(message: Message<"attributes">): Refusal | undefined {
  const { datatype, org = ORG.sequential, rfm = 0, bsz = 0 } = message;
  if (has(datatype, DATATYPE.ebcdic | DATATYPE.compressed)) {
    return refuseField("unsupported", message, "datatype");
  }
  if (has(datatype, DATATYPE.ascii) && has(datatype, DATATYPE.image)) {
    return refuseField("invalid", message, "datatype");
  }
  if (org === ORG.hashed) return refuseField("unsupported", message, "org");
  if (!Object.values(ORG).includes(org)) return refuseField("invalid", message, "org");
  if (rfm >= RECORD_FORMATS.length) return refuseField("invalid", message, "rfm");
  if (!BYTE_SIZES.includes(bsz)) return refuseField("unsupported", message, "bsz");
  return faultOfOptions(message);
}

function faultOfOptions(message: Message<"attributes" | "complete">): Refusal | undefined {
  if (has(message.fop, FOP.spoolOrSubmit)) return refuseField("unsupported", message, "fop");
}

function faultOfDisplay(message: Message<"access" | "control">): Refusal | undefined {
  if (has(message.display, DISPLAY.accessControl)) {
    return refuseField("unsupported", message, "display");
  }
}

function faultOfControl(message: Message<"control">): Refusal | undefined {
  const { rac = 0, rop } = message;
  const fault = faultOfFunction(message, "ctlfunc", CTLFUNC);
  if (fault) return fault;
  if (rac > RAC.blockFile) return refuseField("invalid", message, "rac");
  if (has(rop, ROP.orGreater) && has(rop, ROP.greater)) {
    return refuseField("invalid", message, "rop");
  }
  if (has(rop, ROP.reserved)) return refuseField("unsupported", message, "rop");
  return faultOfDisplay(message);
}

/** Keys compare as bytes. A primary key is one run of bytes that is unique, and never changes. */
function faultOfKey(message: Message<"keyDefinition">): Refusal | undefined {
  const { ref, flg, dtp } = message;
  if (!ref) {
    if (has(flg, FLG.duplicates | FLG.changes)) return refuseField("unsupported", message, "flg");
    const segments = message.segments!.filter(({ siz }) => siz > 0);
    const ends = segments.map(({ pos, siz }) => pos + siz);
    const scattered = segments.slice(1).some(({ pos }, before) => pos !== ends[before]);
    if (scattered) return refuseField("unsupported", message, "segments");
  }
  if (dtp) return refuseField("unsupported", message, "dtp");
}
