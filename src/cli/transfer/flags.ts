/** The flags of import, export and convert. Each is the name of a property or an option of the API. */
import { type Command, InvalidArgumentError, Option } from "commander";
import { MAX_BLOCK_SIZE } from "../../ksam/mod.ts";
import { CODE_PAGE_NAMES, SETTING_VALUES, type Settings } from "../../layout/mod.ts";
import { definitionSchema, encodingSchema, MAX_RECORD_LENGTH } from "../../store/mod.ts";
import {
  FORMAT_NAMES,
  MAX_SKIPPED_RECORDS,
  TERMINATORS,
  VARSEQ_FORMATS,
} from "../../transfer/mod.ts";
import { wholeNumber } from "../options.ts";

/** Commander's values, by the API's names. */
export type Given = Record<string, unknown>;

interface Flag {
  /** Absent for a switch. */
  value?: string;
  help: string;
  parse?(text: string, earlier: unknown): unknown;
  choices?: readonly (string | number)[];
}

type Flags = Record<string, Flag>;

/** The dialect, and each of the settings that it stands for. */
const SETTING_FLAGS: Flags = Object.fromEntries(
  Object.entries(SETTING_VALUES).map(([name, values]) => [name, {
    value: "value",
    help: definitionSchema.shape[name as keyof Settings].unwrap().description!,
    choices: values,
  }]),
);

export const DEFINITION_FLAGS: Flags = {
  copybook: { value: "file", help: "the record's COBOL layout, in ASCII, UTF-8 or EBCDIC" },
  copyFrom: {
    value: "folder",
    help: "has COPY members that are not beside the copybook; may be repeated",
    parse: (text, earlier: string[] = []) => [...earlier, text],
  },
  codePage: { value: "name", help: "such as cp037, cp930, latin1 or utf8", parse: pageOf },
  key: { value: "key", help: "FIELD[,FIELD...], OFFSET:LENGTH, or sequence", parse: keyOf },
  recordLength: {
    value: "bytes",
    help: "of every record",
    parse: wholeNumber(1, MAX_RECORD_LENGTH),
  },
  maxDataLength: {
    value: "bytes",
    help: "of the longest record",
    parse: wholeNumber(0, MAX_RECORD_LENGTH),
  },
  ...SETTING_FLAGS,
  recordTypes: {
    value: "types",
    help: "FIELD:VALUE=VIEW[,VALUE=VIEW...], or JSON; may be repeated",
    parse: (text, earlier: unknown[] = []) => earlier.concat(recordTypesOf(text)),
  },
};

export const STORAGE_FLAGS: Flags = {
  blockSize: { value: "bytes", help: "a multiple of 512", parse: wholeNumber(1, MAX_BLOCK_SIZE) },
};

/** These mean the same for an input and an output. */
export const FRAMING_FLAGS: Flags = {
  terminator: { value: "end", help: "behind each record or line", choices: TERMINATORS },
  varseq: { value: "n", help: "GnuCOBOL's COB_VARSEQ_FORMAT", choices: VARSEQ_FORMATS },
  charset: { value: "name", help: "of a text file, such as latin1 or cp037", parse: pageOf },
};

export const VALUE_FLAGS: Flags = {
  encoding: {
    value: "encoding",
    help: "of keys and data in csv, xlsx and JSON",
    choices: encodingSchema.options,
  },
  recordType: {
    value: "type",
    help: "the one type, by value or view, that is written, or whose columns are read",
  },
};

const skipped = wholeNumber(0, MAX_SKIPPED_RECORDS);
export const READING_FLAGS: Flags = {
  skipFirst: { value: "n", help: "leave out so many header records", parse: skipped },
  skipLast: { value: "n", help: "leave out so many trailer records", parse: skipped },
  decimal: { value: "mark", help: "of numbers in csv and xlsx", choices: ["point", "comma"] },
  sheet: { value: "name", help: "of a workbook; by default the one that names the most columns" },
  ignoreUnknown: { help: "leave out columns that name no field" },
  gzip: { help: "unpack the input even with --force, which takes gzip's bytes as they are" },
  force: { help: "take input that looks like another format or code page, or as if rounded" },
};

export const WRITING_FLAGS: Flags = {
  leadingZeros: { help: "keep the leading zeros of PIC 9 fields in csv and xlsx" },
  gzip: { help: "pack the output; the default for a name that ends in .gz" },
};

export const flagOf = (name: string): string =>
  `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

export function addFlags(command: Command, flags: Flags): Command {
  for (const [name, { value, help, parse, choices }] of Object.entries(flags)) {
    const option = new Option(flagOf(name) + (value ? ` <${value}>` : ""), help);
    if (parse) option.argParser(parse);
    if (choices) option.choices(choices.map(String)).argParser((text) => choiceOf(choices, text));
    command.addOption(option);
  }
  return command;
}

export function formatFlag(help: string, choices: string[] = FORMAT_NAMES): Flag {
  return { value: "format", help, choices };
}

/** The values that were given for these flags. */
export function pick(given: Given, ...flags: Flags[]): Given {
  const names = flags.flatMap(Object.keys).filter((name) => given[name] !== undefined);
  return Object.fromEntries(names.map((name) => [name, given[name]]));
}

function choiceOf(choices: readonly (string | number)[], text: string): string | number {
  const choice = choices.find((each) => String(each) === text);
  if (choice !== undefined) return choice;
  throw new InvalidArgumentError(`It must be one of ${choices.join(", ")}.`);
}

/** The pages are too many to be listed in the help. */
function pageOf(text: string): unknown {
  return choiceOf(CODE_PAGE_NAMES, text);
}

function keyOf(text: string): unknown {
  const [, offset, length] = text.match(/^(\d+):(\d+)$/) ?? [];
  if (offset) return { offset: Number(offset), length: Number(length) };
  return text === "sequence" ? text : { fields: text.split(",").map((field) => field.trim()) };
}

function recordTypesOf(text: string): unknown {
  const [, field, list = ""] = text.match(/^([^:[{]+):(.*)$/s) ?? [];
  const pairs = list.split(",").map((pair) => pair.match(/^(.*)=([^=]+)$/s)?.slice(1));
  if (field && pairs.every(Boolean)) {
    return { field, views: Object.fromEntries(pairs as string[][]) };
  }
  try {
    return JSON.parse(text);
  } catch {
    throw new InvalidArgumentError("It must be like REC-TYPE:D=DETAIL,T=TRAILER, or be JSON.");
  }
}
