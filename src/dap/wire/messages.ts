/** The layout of each message of section 3. Fields stand in wire order, under their own names. */
import { CONFUNC } from "./codes.ts";
import {
  accessEntries,
  bitMap,
  byte,
  type Field,
  fixedText,
  image,
  imageNumber,
  imageText,
  segments,
  word,
} from "./fields.ts";
import { fieldRefusal, MACCODE, Refusal } from "./status.ts";

const fop = bitMap(6, 28);
const dev = bitMap(6, 26);
const display = bitMap(4, 9);
const date = fixedText(18);
const rights = bitMap(3, 9);

type Fields = Record<string, Field<unknown>>;

export interface Layout {
  code: number;
  /** The message's fixed fields. Trailing ones may be left out, all but the first `required`. */
  fields?: Fields;
  required?: number;
  /** After the fields comes a menu of up to this many bytes, with a bit for each option. */
  menuBytes?: number;
  options?: Fields;
}

export const LAYOUTS = {
  configuration: {
    code: 1,
    required: 4,
    fields: {
      bufsiz: word,
      ostype: byte,
      filesys: byte,
      vernum: byte,
      econum: byte,
      usrnum: byte,
      softver: byte,
      usrsoft: byte,
      syscap: bitMap(12),
    },
  },
  attributes: {
    code: 2,
    menuBytes: 6,
    options: {
      datatype: bitMap(2, 8),
      org: byte,
      rfm: byte,
      rat: bitMap(3, 8),
      bls: word,
      mrs: word,
      alq: imageNumber(5),
      bks: byte,
      fsz: byte,
      mrn: imageNumber(5),
      runsys: imageText(40),
      deq: word,
      fop,
      bsz: byte,
      dev,
      sdc: dev,
      lrl: word,
      hbk: imageNumber(5),
      ebk: imageNumber(5),
      ffb: word,
      sbn: imageNumber(5),
    },
  },
  access: {
    code: 3,
    required: 1,
    fields: {
      accfunc: byte,
      accopt: bitMap(5, 5),
      filespec: imageText(255),
      fac: bitMap(3, 7),
      shr: bitMap(3, 7),
      display,
      password: image(40),
    },
  },
  control: {
    code: 4,
    fields: { ctlfunc: byte },
    menuBytes: 4,
    options: { rac: byte, key: image(255), krf: byte, rop: bitMap(6, 16), hsh: image(5), display },
  },
  continue: { code: 5, required: 1, fields: { confunc: byte } },
  acknowledge: { code: 6 },
  complete: { code: 7, required: 1, fields: { cmpfunc: byte, fop, check: word } },
  /** The rest of a Data message, after RECNUM, is its FILEDATA. */
  data: { code: 8, fields: { recnum: imageNumber(8) } },
  status: {
    code: 9,
    required: 1,
    fields: {
      stscode: { ...word, span: 2 },
      rfa: image(8),
      recnum: imageNumber(8),
      stv: imageNumber(8),
    },
  },
  keyDefinition: {
    code: 10,
    menuBytes: 6,
    options: {
      flg: bitMap(3, 3),
      dfl: word,
      ifl: word,
      segments,
      ref: byte,
      knm: imageText(40),
      nul: byte,
      ian: byte,
      lan: byte,
      dan: byte,
      dtp: byte,
      rvb: imageNumber(8),
      hal: image(5),
      dvb: imageNumber(8),
      dbs: byte,
      ibs: byte,
      lvl: byte,
      tks: byte,
      mrl: word,
    },
  },
  allocation: {
    code: 11,
    menuBytes: 6,
    options: {
      vol: word,
      aln: bitMap(4, 5),
      aop: bitMap(4, 4),
      loc: imageNumber(8),
      rfi: image(16),
      alq: imageNumber(5),
      aid: byte,
      bkz: byte,
      deq: word,
    },
  },
  summary: { code: 12, menuBytes: 6, options: { nok: byte, noa: byte, nor: byte, pvn: word } },
  dateTime: { code: 13, menuBytes: 6, options: { cdt: date, rdt: date, edt: date, rvn: word } },
  protection: {
    code: 14,
    menuBytes: 6,
    options: {
      owner: imageText(40),
      protsys: rights,
      protown: rights,
      protgrp: rights,
      protwld: rights,
    },
  },
  name: { code: 15, required: 1, fields: { nametype: bitMap(3, 6), namespec: imageText(200) } },
  accessControl: { code: 16, required: 1, fields: { acl: accessEntries } },
} satisfies Record<string, Layout>;

type MessageType = keyof typeof LAYOUTS;

type Values<Table> = {
  [Name in keyof Table]?: Table[Name] extends Field<infer Value> ? Value : never;
};
type Operand<Of> =
  & (Of extends { fields: infer Table } ? Values<Table> : unknown)
  & (Of extends { options: infer Table } ? Values<Table> : unknown);

/** A field that the message leaves out is absent here too; whoever uses it knows its default. */
export type Message<Type extends MessageType = MessageType> = Type extends MessageType ?
    & { type: Type; stream?: number }
    & Operand<typeof LAYOUTS[Type]>
    & (Type extends "data" ? { filedata: Uint8Array; bitcnt?: number } : unknown)
  : never;

/** A message that is refused, with as much of it as could be read. */
export interface BadMessage {
  type: "bad";
  refusal: Refusal;
  stream?: number;
  partial?: Message;
}

export type Incoming = Message | BadMessage;

/** The bits of the operator's FLAGS field. */
export const FLAGS = {
  streamid: 1,
  length: 2,
  len256: 4,
  bitcnt: 8,
  reserved: 16,
  syspec: 32,
  segmented: 64,
};

export const FIRST_OPERAND_FIELD = 0o20;
export const HEADER_FIELDS = {
  flags: 0o10,
  streamid: 0o11,
  length: 0o12,
  len256: 0o13,
  bitcnt: 0o14,
  syspec: 0o15,
};

/** Names a field of a message that was read, but cannot be obeyed. */
export function refuseField<Of extends Message>(
  why: "unsupported" | "invalid",
  { type }: Of,
  name: Exclude<keyof Of, "type" | "stream">,
): Refusal {
  const { code, fields, menuBytes, options }: Layout = LAYOUTS[type];
  const inWireOrder = { ...fields, ...menuBytes && { menu: byte }, ...options };
  let number = FIRST_OPERAND_FIELD;
  for (const [own, field] of Object.entries(inWireOrder)) {
    if (own === name) break;
    number += field.span ?? 1;
  }
  return fieldRefusal(MACCODE[why], code, number);
}

export function isAbort(message: Incoming | undefined): boolean {
  return message?.type === "continue" && message.confunc === CONFUNC.abort;
}

export function outOfTurn({ type }: Message): Refusal {
  return new Refusal(LAYOUTS[type].code, MACCODE.sync);
}
