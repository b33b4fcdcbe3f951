/**
 * The messages between the library in a program and the server. Numbers are little-endian, and
 * library/link.h has the same layouts. A message from the program holds any number of requests, each
 * a header and a payload; an empty one is a sign of life. A message from the server holds one reply.
 */
import { allocateBytes } from "../../layout/mod.ts";

/** Goes up when a message changes, so that a library and a server of different releases can tell. */
export const PROTOCOL_VERSION = 1;

export const Verb = {
  open: 1,
  close: 2,
  read: 3,
  readNext: 4,
  start: 5,
  write: 6,
  rewrite: 7,
  delete: 8,
  unlock: 9,
  commit: 10,
  deleteFile: 11,
} as const;

export const RequestFlag = {
  /** A WRITE to which the program has already been given status 00. It gets no answer. */
  promised: 1,
  /** The program has left the file alone for a while. */
  paused: 2,
  /** The request has a `length`. */
  varying: 4,
  closedWithLock: 8,
} as const;

export const ReplyKind = {
  answer: 1,
  /** Takes back all outcomes that were sent ahead, and all promises. */
  recall: 2,
  /** Tells a program that waits for an answer that the server is alive. */
  pulse: 3,
  /** Says why the server ends the link. */
  farewell: 4,
} as const;

export const ReplyFlag = {
  /** Some of the link's changes are not durable yet. */
  unsaved: 1,
  /** The library is to remember the keys that it writes from now on. */
  trackKeys: 2,
  /** The promise holds only for a record whose primary key is above that of the one before. */
  ifAscending: 4,
  /** The promise holds only for a record none of whose keys has been written before. */
  ifUnseen: 8,
  /** Each promised record gets the next record number. */
  counting: 16,
} as const;

export const REQUEST_BYTES = 40;
const REPLY_BYTES = 16;
export const OUTCOME_BYTES = 12;

export interface Request {
  verb: number;
  flags: number;
  /** The library's number for one file of the program. */
  file: number;
  /** The mode of an OPEN, the relation of a START, or the phrases of another verb, as libcob has them. */
  options: number;
  /** How many of the outcomes that came ahead with the file's last answer the program has had. */
  used: number;
  /** The value of the DEPENDING ON item, or in a START that of WITH LENGTH. */
  length: number | undefined;
  /** Where the item of a KEY phrase lies in the record. A split key has -1 less its number instead. */
  keyAt: number;
  keySize: number;
  /** The value of the RELATIVE KEY. */
  number: number;
  /** The record area, or in an OPEN and a DELETE FILE what select.ts reads. */
  payload: Uint8Array;
}

/** What one verb does to the program. */
export interface Outcome {
  status: number;
  record?: Uint8Array;
  /** The new value of the RELATIVE KEY. */
  number?: number;
}

export interface Answer extends Outcome {
  /** A line for standard error. */
  cause?: string;
  /** The outcomes that the program gets if it repeats the verb. */
  ahead?: Outcome[];
  flags?: number;
  /** WRITEs of such lengths get status 00 without asking, until their requests fill `creditBytes`. */
  promise?: { shortest: number; longest: number; creditBytes: number };
}

/** Bytes that the library would never send. They end the link. */
export class ProtocolError extends Error {}

export function decodeRequests(message: Uint8Array): Request[] {
  const view = new DataView(message.buffer, message.byteOffset, message.length);
  const requests: Request[] = [];
  for (let at = 0; at < message.length;) {
    const start = at + REQUEST_BYTES;
    const end = start > message.length ? Infinity : start + view.getUint32(at, true);
    if (end > message.length) throw new ProtocolError("a message ends within a request");
    const flags = view.getUint16(at + 6, true);
    requests.push({
      verb: view.getUint16(at + 4, true),
      flags,
      file: view.getUint32(at + 8, true),
      options: view.getUint32(at + 12, true),
      used: view.getUint32(at + 16, true),
      length: flags & RequestFlag.varying ? view.getInt32(at + 20, true) : undefined,
      keyAt: view.getInt32(at + 24, true),
      keySize: view.getInt32(at + 28, true),
      number: Math.trunc(view.getFloat64(at + 32, true)) || 0,
      payload: message.subarray(start, end),
    });
    at = end;
  }
  return requests;
}

const encoder = new TextEncoder();
const NO_BYTES = new Uint8Array();
const MAX_CAUSE_LENGTH = 600;

export function encodeAnswer(answer: Answer, openMode: number, unsaved: boolean): Uint8Array {
  const { promise, ahead = [] } = answer;
  const cause = answer.cause ? lineOf(answer.cause) : NO_BYTES;
  let size = REPLY_BYTES + cause.length + sizeOf(answer);
  for (const outcome of ahead) size += sizeOf(outcome);
  const bytes = allocateBytes(size);
  bytes[0] = ReplyKind.answer;
  bytes[1] = openMode;
  bytes[2] = (answer.flags ?? 0) | (unsaved ? ReplyFlag.unsaved : 0);
  if (promise) {
    putNumber(bytes, 4, promise.shortest | promise.longest << 16);
    putNumber(bytes, 8, promise.creditBytes);
  }
  putNumber(bytes, 12, cause.length);
  bytes.set(cause, REPLY_BYTES);
  let at = putOutcome(bytes, REPLY_BYTES + cause.length, answer);
  for (const outcome of ahead) at = putOutcome(bytes, at, outcome);
  return bytes;
}

/** A reply that answers no request. */
export function encodeNotice(kind: number, text = ""): Uint8Array {
  const line = lineOf(text);
  const bytes = new Uint8Array(REPLY_BYTES + line.length);
  bytes[0] = kind;
  putNumber(bytes, 12, line.length);
  bytes.set(line, REPLY_BYTES);
  return bytes;
}

/** The text goes to a terminal, so it keeps no control character. */
function lineOf(text: string): Uint8Array {
  return encoder.encode(text.slice(0, MAX_CAUSE_LENGTH).replaceAll(/\p{Cc}/gu, " "));
}

function sizeOf({ record }: Outcome): number {
  return OUTCOME_BYTES + (record?.length ?? 0);
}

function putOutcome(bytes: Uint8Array, at: number, outcome: Outcome): number {
  const { status, record, number = 0 } = outcome;
  bytes[at] = status;
  putNumber(bytes, at + 4, record?.length ?? -1);
  putNumber(bytes, at + 8, number);
  if (record) bytes.set(record, at + OUTCOME_BYTES);
  return at + sizeOf(outcome);
}

function putNumber(bytes: Uint8Array, at: number, number: number): void {
  for (let i = 0; i < 4; i++) bytes[at + i] = number >> 8 * i;
}
