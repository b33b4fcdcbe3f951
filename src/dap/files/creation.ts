/** Turns the setup messages of a create into the new file's definition. */
import {
  completeDefinition,
  type Definition,
  MAX_RECORD_LENGTH,
  RECORD_ATTRIBUTES,
  RECORD_FORMATS,
  RIGHTS,
} from "../../store/mod.ts";
import { DATATYPE, has, ORG } from "../wire/codes.ts";
import { parseDate } from "../wire/dates.ts";
import { BLOCK_BYTES } from "../wire/limits.ts";
import { refusal } from "../wire/status.ts";
import { keysToCreate } from "./keys.ts";
import type { Preamble } from "./preamble.ts";
import {
  type Attributes,
  type Organization,
  printable,
  type Right,
  wordsOf,
} from "./vocabulary.ts";

const DEFAULT_CONTROL_SIZE = 2;
const ORGANIZATIONS: Organization[] = ["sequential", "relative", "indexed"];

/**
 * Makes a new file's definition. If the client may send blocks (`mayBeBlocks`), attributes that no
 * record could obey are taken to mean that it will.
 */
export function definitionOf(name: string, preamble: Preamble, mayBeBlocks: boolean): Definition {
  const attributes = attributesOf(preamble);
  try {
    return recordDefinition(name, attributes, preamble);
  } catch (error) {
    if (!mayBeBlocks) throw error;
    return blockDefinition({ name, attributes });
  }
}

export function blockDefinition(
  { name, attributes }: Pick<Definition, "name" | "attributes">,
): Definition {
  return completeDefinition({
    name,
    key: "sequence",
    maxDataLength: BLOCK_BYTES,
    attributes: { ...attributes, blockMode: true },
  });
}

function recordDefinition(name: string, attributes: Attributes, preamble: Preamble): Definition {
  const { organization, recordFormat, maxRecordSize = 0, controlSize = 0 } = attributes;
  const fixed = recordFormat === "fixed";
  const maxDataLength = maxRecordSize ? maxRecordSize + controlSize : MAX_RECORD_LENGTH;
  // Fixed is also the default, and a client that names no format means no size either.
  const lacksSize = fixed && !maxRecordSize && preamble.attributes?.rfm !== undefined;
  if (lacksSize || maxDataLength > MAX_RECORD_LENGTH) throw refusal("badMaxSize");
  const { secondaryKeys, ...keys } = organization === "indexed"
    ? keysToCreate(preamble, maxDataLength)
    : { key: "sequence" as const, secondaryKeys: undefined };
  return completeDefinition({
    name,
    ...keys,
    maxDataLength,
    recordLength: fixed && maxRecordSize ? maxRecordSize : undefined,
    attributes: withoutAbsent({ ...attributes, secondaryKeys }),
  });
}

function attributesOf({ attributes, dateTime, protection, keys }: Preamble): Attributes {
  const { datatype, org, rfm = 1, rat = 0n, mrs = 0, fsz, ebk, ffb = 0 } = attributes ?? {};
  const { lrl, mrn, bks, deq, runsys } = attributes ?? {};
  const recordFormat = RECORD_FORMATS[rfm];
  const dataType = has(datatype, DATATYPE.ascii) ? "ascii" : "image";
  const denied = (map?: bigint): Right[] | undefined =>
    map === undefined ? undefined : wordsOf(RIGHTS, map);
  return withoutAbsent<Attributes>({
    organization: ORGANIZATIONS.find((word) => ORG[word] === org) ?? "sequential",
    dataType: datatype ? dataType : undefined,
    recordFormat,
    recordAttributes: wordsOf(RECORD_ATTRIBUTES, rat),
    maxRecordSize: mrs,
    controlSize: recordFormat === "variable-with-control" ? fsz || DEFAULT_CONTROL_SIZE : undefined,
    longestRecord: lrl || undefined,
    maxRecordNumber: org === ORG.relative && mrn || undefined,
    bucketSize: bks || undefined,
    extendBlocks: deq || undefined,
    runTimeSystem: printable(runsys),
    keyName: printable(keys.get(0)?.knm),
    endOfFile: ebk ? { block: ebk, firstFreeByte: ffb } : undefined,
    created: parseDate(dateTime?.cdt),
    revised: parseDate(dateTime?.rdt),
    expires: parseDate(dateTime?.edt),
    revision: dateTime?.rvn,
    owner: printable(protection?.owner),
    denied: protection && withoutAbsent({
      system: denied(protection.protsys),
      owner: denied(protection.protown),
      group: denied(protection.protgrp),
      world: denied(protection.protwld),
    }),
  });
}

/** Drops undefined properties, so that a definition is the same after it has been through JSON. */
function withoutAbsent<Of extends object>(object: Of): Of {
  return Object.fromEntries(
    Object.entries(object).filter(([, value]) => value !== undefined),
  ) as Of;
}
