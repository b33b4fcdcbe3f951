/** A file as its Attributes and extension messages show it. */
import { codePage } from "../../layout/mod.ts";
import {
  type Actor,
  type Definition,
  MAX_RECORD_LENGTH,
  RECORD_ATTRIBUTES,
  RECORD_FORMATS,
  RIGHTS,
  type Store,
} from "../../store/mod.ts";
import { bits, DATATYPE, DISPLAY, has, NAMETYPE, ORG } from "../wire/codes.ts";
import { speaksVersion7 } from "../wire/configuration.ts";
import { formatDate } from "../wire/dates.ts";
import { BLOCK_BYTES } from "../wire/limits.ts";
import type { Message } from "../wire/messages.ts";
import { blocksUsed, type FileFacts, isAsMade, LINE_ENDS } from "./facts.ts";
import { keyCountOf, keyMessage } from "./keys.ts";
import { DIRECTORY, VOLUME } from "./names.ts";
import type { Preamble } from "./preamble.ts";
import { type Attributes, mapOf, organizationOf, type Right } from "./vocabulary.ts";

/**
 * The device characteristics that we report: a mounted, shared disk with directories, for input,
 * output and random access.
 */
const DISK_DEVICE = bits(3, 7, 8, 10, 13, 14, 16, 20);

/** The user to whom a file is described. The protection code shows what that user may do. */
interface Viewer {
  store: Store;
  actor: Actor;
  /** The client's Configuration message. */
  peer: Message<"configuration"> | undefined;
}

/** The messages that `display` asks for. Keys and areas are shown only if `asked` names them. */
export function describe(
  facts: FileFacts,
  viewer: Viewer,
  display: bigint | undefined,
  asked: Preamble,
): Message[] {
  const { definition } = facts;
  const keyCount = keyCountOf(definition);
  const messages: Message[] = [];
  if (has(display, DISPLAY.attributes)) messages.push(attributesMessage(facts, viewer, asked));
  for (const ref of has(display, DISPLAY.keyDefinition) ? asked.keys.keys() : []) {
    if (ref < keyCount) messages.push(keyMessage(definition, ref));
  }
  if (has(display, DISPLAY.allocation) && asked.areas.includes(0)) {
    messages.push(areaMessage(facts));
  }
  if (has(display, DISPLAY.summary)) {
    messages.push({ type: "summary", nok: keyCount, noa: 1, nor: 0, pvn: Number(keyCount > 0) });
  }
  if (has(display, DISPLAY.dateTime)) messages.push(dateMessage(facts));
  if (has(display, DISPLAY.protection)) messages.push(protectionMessage(definition, viewer));
  if (has(display, DISPLAY.name)) {
    const namespec = VOLUME + DIRECTORY + facts.versionedName;
    messages.push({ type: "name", nametype: NAMETYPE.specification, namespec });
  }
  return messages;
}

/** A file has one area, which is all of it. */
export function areaMessage({ definition, endOfFile }: FileFacts): Message<"allocation"> {
  const { bucketSize = 0, extendBlocks = 0 } = definition.attributes ?? {};
  return {
    type: "allocation",
    alq: blocksUsed(endOfFile),
    aid: 0,
    bkz: bucketSize,
    deq: extendBlocks,
  };
}

function attributesMessage(facts: FileFacts, { peer }: Viewer, asked: Preamble): Message {
  const { definition, endOfFile } = facts;
  const { recordLength, maxDataLength, copybook, attributes: kept = {} } = definition;
  const isText = copybook === undefined && !codePage(definition.codePage).ebcdic;
  const ascii = kept.dataType
    ? kept.dataType === "ascii"
    : has(asked.attributes?.datatype, DATATYPE.ascii);
  const own = {
    format: kept.recordFormat ?? (recordLength ? "fixed" : "variable"),
    attributes: kept.recordAttributes ?? (isText ? ["carriage-return" as const] : []),
  };
  const { format, attributes } = speaksVersion7(peer!) ? own : inVersion5(own, facts.lastByte);
  return {
    type: "attributes",
    datatype: ascii ? DATATYPE.ascii : DATATYPE.image,
    org: ORG[organizationOf(definition)],
    rfm: RECORD_FORMATS.indexOf(format),
    rat: mapOf(RECORD_ATTRIBUTES, attributes),
    bls: BLOCK_BYTES,
    mrs: kept.maxRecordSize ?? recordLength ??
      (maxDataLength < MAX_RECORD_LENGTH ? maxDataLength : 0),
    alq: blocksUsed(endOfFile),
    bks: kept.bucketSize,
    fsz: kept.controlSize,
    mrn: kept.maxRecordNumber,
    runsys: kept.runTimeSystem,
    deq: kept.extendBlocks,
    dev: DISK_DEVICE,
    // Clients size their buffers by the longest record, and once a file changes a longer one may
    // come.
    lrl: isAsMade(facts) && kept.longestRecord || recordLength,
    hbk: blocksUsed(endOfFile),
    ebk: endOfFile.block,
    ffb: endOfFile.firstFreeByte,
  };
}

interface RecordForm {
  format: NonNullable<Attributes["recordFormat"]>;
  attributes: NonNullable<Attributes["recordAttributes"]>;
}

/**
 * Version 5.6 has no Stream_LF and no Stream_CR, so such records are described by what they hold.
 * `lastByte` is the last byte of the first record, which tells whether they have their line ends.
 */
function inVersion5(form: RecordForm, lastByte: number | undefined): RecordForm {
  const lineEnd = LINE_ENDS[form.format];
  if (lineEnd === undefined) return form;
  const others = form.attributes.filter((word) => word !== "carriage-return");
  if ((lastByte ?? lineEnd) !== lineEnd) {
    return { format: "variable", attributes: others.length > 0 ? others : ["carriage-return"] };
  }
  // A line feed ends a record of an ASCII stream too, but a carriage return does not.
  return form.format === "stream-lf"
    ? { format: "stream", attributes: others }
    : { format: "variable", attributes: [...others, "embedded"] };
}

function dateMessage(facts: FileFacts): Message {
  const { definition, createdMs, changedMs } = facts;
  const { created, revised, expires, revision } = definition.attributes ?? {};
  return {
    type: "dateTime",
    cdt: formatDate(created ?? createdMs),
    rdt: formatDate(isAsMade(facts) && revised || changedMs),
    edt: expires && formatDate(expires),
    rvn: revision,
  };
}

/** Where the file has no protection code of its own, it shows what the user's role denies. */
function protectionMessage({ name, attributes }: Definition, viewer: Viewer): Message {
  const { owner = "KSAM", denied } = attributes ?? {};
  const byRole = deniedByRole(viewer, name);
  return {
    type: "protection",
    owner,
    protsys: mapOf(RIGHTS, denied?.system ?? byRole),
    protown: mapOf(RIGHTS, denied?.owner ?? byRole),
    protgrp: mapOf(RIGHTS, denied?.group ?? byRole),
    protwld: mapOf(RIGHTS, denied?.world ?? byRole),
  };
}

function deniedByRole({ store, actor }: Viewer, name: string): Right[] {
  const readOnly = RIGHTS.filter((right) => right !== "read" && right !== "list");
  try {
    store.requireWritable(actor, name);
  } catch {
    return readOnly;
  }
  const { role } = actor.user;
  if (role === "reader") return readOnly;
  return role === "writer" ? ["execute", "delete", "protect"] : ["execute", "protect"];
}
