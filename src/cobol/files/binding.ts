/** How a program's SELECT and a file's definition fit together. */
import { allocateBytes, codePage } from "../../layout/mod.ts";
import {
  alternateKeysOf,
  type Definition,
  type DefinitionInput,
  definitionSchema,
  describeIssues,
  keySpanOf,
  layoutOf,
} from "../../store/mod.ts";
import { joinSegments, type Segment, type Select, type SelectKey } from "../wire/select.ts";
import { Conversion } from "./conversion.ts";
import { Refusal, Status } from "./status.ts";

export interface BoundKey extends SelectKey {
  /** The name of the file's alternate key. The primary key has none. */
  by: string | undefined;
}

export class Binding {
  /** The program's keys, in its order. The file may have more. */
  readonly keys: BoundKey[];
  readonly conversion: Conversion | undefined;
  /** The least length of a record that the program may write. */
  readonly shortest: number;

  /** Refuses with status 39 a file whose keys or lengths are not the program's. */
  constructor(readonly select: Select, readonly definition: Definition) {
    const { name, recordLength, maxDataLength } = definition;
    if (codePage(definition.codePage).ebcdic && !layoutOf(definition)) {
      throw conflict(
        `File ${name} is in ${definition.codePage}, and has no copybook to tell its text from its ` +
          "packed and binary fields. Give it one.",
      );
    }
    if (select.isRelative !== (definition.key === "sequence")) {
      throw conflict(
        select.isRelative
          ? `The program takes ${name} as RELATIVE, but it has keys and no record numbers.`
          : `The program takes ${name} as INDEXED, but it has record numbers and no key.`,
      );
    }
    if (select.maxLength !== maxDataLength) {
      const most = (isFixed: boolean): string => isFixed ? "" : "at most ";
      throw conflict(
        `The program's records have ${most(select.minLength === select.maxLength)}` +
          `${select.maxLength} bytes, but those of ${name} have ` +
          `${most(recordLength !== undefined)}${maxDataLength}.`,
      );
    }
    this.conversion = Conversion.between(definition, select);
    this.keys = select.keys.map((key, i) => ({
      ...key,
      by: i === 0 ? this.#checkPrimary(key) : this.#findAlternate(key),
    }));
    const keyEnds = this.keys[0]?.segments.map(({ offset, length }) => offset + length) ?? [];
    this.shortest = Math.max(recordLength ?? select.minLength, ...keyEnds);
  }

  toProgram(stored: Uint8Array): Uint8Array {
    return this.conversion?.toProgram(stored) ?? stored;
  }

  toFile(record: Uint8Array, replaced?: Uint8Array): Uint8Array {
    const { conversion } = this;
    if (!conversion || (!conversion.translates && !replaced)) return record;
    return conversion.toFile(record, replaced);
  }

  /** A file whose key lies apart from its data will do, if that key has the right length. */
  #checkPrimary({ segments, length }: SelectKey): undefined {
    const { definition: { name, maxKeyLength }, definition } = this;
    const span = keySpanOf(definition);
    if (span ? describe([span]) === describe(segments) : maxKeyLength === length) return;
    const own = span ? `is ${describe([span])}` : `has ${maxKeyLength} bytes, apart from the data`;
    throw conflict(
      `The program's RECORD KEY is ${describe(segments)}, but the key of ${name} ${own}.`,
    );
  }

  #findAlternate(key: SelectKey): string {
    const { definition, conversion } = this;
    const place = describe(key.segments);
    const suppress = key.suppress === undefined
      ? undefined
      : conversion?.textToFile(key.suppress) ?? key.suppress;
    const wanted = traitsOf({ ...key, suppress });
    const placed = alternateKeysOf(definition)
      .filter(({ segments }) => describe(joinSegments(segments)) === place);
    const found = placed.find((each) => traitsOf(each) === wanted);
    if (found) return found.name;
    const own = placed[0] ? `that of ${definition.name} has ${traitsOf(placed[0])}` : undefined;
    throw conflict(
      `The program has an ALTERNATE KEY of ${place} with ${wanted}, but ` +
        `${own ?? `${definition.name} has none there. Add it to the file's alternateKeys`}.`,
    );
  }
}

/** A key's value in a record. Bytes beyond the record's end count as zeros. */
export function valueIn({ segments, length }: SelectKey, record: Uint8Array): Uint8Array {
  const value = allocateBytes(length);
  let at = 0;
  for (const { offset, length } of segments) {
    for (let i = offset; i < offset + length; i++) value[at++] = record[i]!;
  }
  return value;
}

/** The definition of a file that is made from a SELECT. A split RECORD KEY lies apart from the data. */
export function definitionOf(select: Select, name: string): DefinitionInput {
  const { minLength, maxLength, keys: [primary, ...alternates] } = select;
  const input = {
    name,
    ...!primary
      ? { key: "sequence", attributes: { organization: "relative" } }
      : primary.segments.length === 1
      ? { key: primary.segments[0] }
      : { maxKeyLength: primary.length },
    [minLength === maxLength ? "recordLength" : "maxDataLength"]: maxLength,
    ...alternates.length > 0 && {
      alternateKeys: alternates.map(({ segments, duplicates, suppress }, i) => ({
        name: `key${i + 1}`,
        segments,
        duplicates,
        ...suppress !== undefined && { suppress: hexOf(suppress) },
      })),
    },
  };
  const parsed = definitionSchema.safeParse(input);
  if (parsed.success) return parsed.data;
  throw conflict(
    `No file can be made from this SELECT. ${describeIssues(parsed.error, input, "property")}`,
  );
}

function describe(segments: Segment[]): string {
  return segments.map(({ offset, length }) => `${length} bytes at offset ${offset}`).join(" and ");
}

function traitsOf({ duplicates, suppress }: Pick<SelectKey, "duplicates" | "suppress">): string {
  const suppressed = suppress === undefined ? "" : `, and hex ${hexOf(suppress)} suppressed`;
  return `${duplicates ? "duplicates" : "no duplicates"}${suppressed}`;
}

function hexOf(byte: number): string {
  return byte.toString(16).padStart(2, "0");
}

function conflict(cause: string): Refusal {
  return new Refusal(Status.conflict, cause);
}
