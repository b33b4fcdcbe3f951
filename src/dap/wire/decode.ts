/** Reads the messages that are blocked in a buffer, that is, sent together in it (section 3.2). */
import { bitMap, Reader } from "./fields.ts";
import {
  FIRST_OPERAND_FIELD,
  FLAGS,
  HEADER_FIELDS,
  type Incoming,
  type Layout,
  LAYOUTS,
  type Message,
} from "./messages.ts";
import { fieldRefusal, MACCODE, Refusal } from "./status.ts";

const FIRST_APPLICATION_TYPE = 128;
const flagsField = bitMap(5, 7);
const LAYOUTS_BY_CODE = new Map(
  Object.entries(LAYOUTS as Record<string, Layout>).map(([type, layout]) => [layout.code, {
    type,
    required: layout.required ?? 0,
    fields: Object.entries(layout.fields ?? {}),
    menu: layout.menuBytes && bitMap(layout.menuBytes, Object.keys(layout.options!).length),
    options: Object.entries(layout.options ?? {}),
  }]),
);

type Values = Record<string, unknown>;

/** Whether a Configuration message claims a version after 5.6. */
export function isLater({ vernum = 0, econum = 0 }: { vernum?: number; econum?: number }): boolean {
  return vernum > 5 || vernum === 5 && econum > 6;
}

/**
 * Yields at least one message. A bad one is yielded too, and ends the buffer unless its length is
 * known. `later` says whether the sender is known to speak a later version.
 */
export function* decodeBuffer(buffer: Uint8Array, later = () => false): Generator<Incoming, void> {
  let at = 0;
  do {
    const reader = new Reader(buffer, at);
    const values: Values = {};
    let message: Incoming;
    try {
      const flags = readOperator(reader, values);
      checkOperator(reader, flags, values);
      reader.later = later();
      readOperand(reader, values);
      message = values as Message;
    } catch (refusal) {
      if (!(refusal instanceof Refusal)) throw refusal;
      const partial = values.type ? values as Message : undefined;
      message = { type: "bad", refusal, stream: partial?.stream, partial };
    }
    at = reader.end;
    yield message;
  } while (at < buffer.length);
}

/** Leaves the reader on the operand, and returns the flags. */
function readOperator(reader: Reader, values: Values): number {
  // A bad TYPE is reported with the field number of FLAGS, and with the message type 0.
  reader.field = HEADER_FIELDS.flags;
  const code = reader.byte();
  values.type = LAYOUTS_BY_CODE.get(code)?.type;
  if (!values.type) {
    throw reader.fault(code < FIRST_APPLICATION_TYPE ? MACCODE.format : MACCODE.unsupported);
  }
  reader.type = code;
  const flags = reader.done ? 0 : Number(flagsField.read(reader));
  if (flags & FLAGS.reserved || flags & FLAGS.len256 && !(flags & FLAGS.length)) {
    throw reader.fault(MACCODE.invalid);
  }

  const read = (name: "streamid" | "length" | "len256" | "bitcnt" | "syspec"): number => {
    reader.field = HEADER_FIELDS[name];
    return flags & FLAGS[name] ? reader.byte() : 0;
  };
  const stream = read("streamid");
  if (stream) values.stream = stream;
  const length = read("length") | read("len256") << 8;
  const bitcnt = read("bitcnt");
  if (bitcnt) values.bitcnt = bitcnt;
  reader.take(read("syspec"));
  if (flags & FLAGS.length) {
    reader.field = HEADER_FIELDS.length;
    if (reader.at + length > reader.end) throw reader.fault();
    reader.end = reader.at + length;
  }
  return flags;
}

function checkOperator({ type }: Reader, flags: number, { bitcnt = 0 }: Values): void {
  if (flags & FLAGS.segmented) throw fieldRefusal(MACCODE.unsupported, type, HEADER_FIELDS.flags);
  // SYSPEC is for two systems of the same kind, and no peer is of our kind.
  if (flags & FLAGS.syspec) throw fieldRefusal(MACCODE.unsupported, type, HEADER_FIELDS.syspec);
  if (flags & FLAGS.bitcnt && (type !== LAYOUTS.data.code || Number(bitcnt) > 7)) {
    throw fieldRefusal(MACCODE.invalid, type, HEADER_FIELDS.bitcnt);
  }
}

function readOperand(reader: Reader, values: Values): void {
  const { required, fields, menu, options } = LAYOUTS_BY_CODE.get(reader.type)!;
  let number = FIRST_OPERAND_FIELD;
  const visit = ([name, field]: typeof fields[number], present: boolean): void => {
    reader.field = number;
    number += field.span ?? 1;
    const value = present ? field.read(reader) : undefined;
    if (value !== undefined) values[name] = value;
  };
  fields.forEach((entry, index) => {
    visit(entry, index < required || !reader.done);
    if (values.type === "configuration") reader.later = isLater(values);
  });
  if (menu) {
    reader.field = number++;
    const present = reader.done ? 0 : Number(menu.read(reader));
    options.forEach((entry, index) => visit(entry, (present >> index & 1) === 1));
  }
  if (values.type === "data") values.filedata = reader.take(reader.end - reader.at);
  reader.field = 0;
  if (!reader.done && !reader.later) throw reader.fault();
}
