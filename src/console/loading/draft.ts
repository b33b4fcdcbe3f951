/** What the user has said of a file that is yet to be loaded, and the guesses that start it off. */
import {
  copybookText,
  copyMembersOf,
  guessInput,
  holdsKeys,
  nameFor,
  SAMPLE_BYTES,
  unpackedStart,
} from "../../layout/mod.ts";
import { search } from "../api.ts";
import { base64Of } from "../bytes.ts";
import type { RecordType } from "../types.ts";

/** A workbook can be read only whole, and this much still fits into a request as base64. */
const MAX_WORKBOOK_SAMPLE_BYTES = 5 * 1024 * 1024;
const COBOL = /\b\d\d?\s+[\w:'-]+\s[^.]*?\bPIC(TURE)?\s+\S|\b\d\d?\s+[\w-]+\s*\.\s+COPY\s+\S/i;

interface Book {
  name: string;
  text: string;
}

export interface Draft {
  data?: File;
  /** The start of the data, in base64. */
  sample?: string;
  /** Whether the data goes on after the sample. */
  partial?: boolean;
  copybook?: Book;
  /** The files that the copybook copies, directly or not. */
  members: Book[];
  name: string;
  format: string;
  codePage: string;
  /** `sequence`, `apart`, `bytes`, or `field:` and a path. */
  key: string;
  keyOffset: string;
  keyLength: string;
  recordLength: string;
  recordTypes?: RecordType[];
  /** Further properties of the definition, and options of the import. Empty ones are not sent. */
  properties: Record<string, string>;
  options: Record<string, string>;
}

export const EMPTY_DRAFT: Draft = {
  members: [],
  name: "",
  format: "fixed",
  codePage: "cp037",
  key: "sequence",
  keyOffset: "0",
  keyLength: "",
  recordLength: "",
  properties: {},
  options: {},
};

/** A copybook is known by its contents, whatever its name. */
export async function withFile(draft: Draft, file: File): Promise<Draft> {
  const bytesUpTo = async (end: number): Promise<Uint8Array> =>
    new Uint8Array(await file.slice(0, end).arrayBuffer());
  let sample = await bytesUpTo(SAMPLE_BYTES);
  const text = orElse(() => copybookText(sample), "");
  if (COBOL.test(text)) return withBook(draft, { name: file.name, text });

  const start = await unpackedStart(sample);
  const { format, codePage, charset } = guessInput(file.name, start);
  if (format === "xlsx" && file.size <= MAX_WORKBOOK_SAMPLE_BYTES) {
    sample = await bytesUpTo(file.size);
  }
  const isKeyApart = !draft.copybook && (holdsKeys(start) || format === "xlsx");
  const keyInside = draft.key === "apart" ? EMPTY_DRAFT.key : draft.key;
  return {
    ...draft,
    data: file,
    sample: base64Of(sample),
    partial: file.size > sample.length,
    name: nameFor(file.name),
    format,
    codePage,
    key: isKeyApart ? "apart" : keyInside,
    options: charset ? { charset } : {},
  };
}

/** A file that another one copies is a member. Any other takes the place of the copybook. */
function withBook(draft: Draft, book: Book): Draft {
  const others = [draft.copybook ?? [], draft.members].flat().filter(({ name }) =>
    name !== book.name
  );
  const books = [book, ...others];
  const copied = Object.values(membersAmong(books, books));
  const copybook = books.find((each) => !copied.includes(each)) ?? book;
  const members = books.filter((each) => each !== copybook);
  return { ...draft, copybook, members, key: "sequence", recordLength: "", recordTypes: undefined };
}

/** The files that `copiers` copy, directly or not, by the names under which they do. */
function membersAmong(books: Book[], copiers: Book[]): Record<string, Book> {
  const members = new Map<string, Book>();
  const reached = new Set(copiers);
  for (const { text } of reached) {
    for (const wanted of orElse(() => copyMembersOf(text), [])) {
      const book = books.find(({ name }) => nameFor(name) === nameFor(wanted));
      if (book) members.set(wanted, book), reached.add(book);
    }
  }
  return Object.fromEntries(members);
}

/** The preview tells what is wrong with a copybook, so here a fault is passed over. */
function orElse<Result>(step: () => Result, fallback: Result): Result {
  try {
    return step();
  } catch {
    return fallback;
  }
}

/** The members that the copybook uses, by the names under which it copies them. */
export function usedMembers({ copybook, members }: Draft): [string, Book][] {
  return Object.entries(membersAmong(members, copybook ? [copybook] : []));
}

/** The same as a definition has them. */
export function memberTexts(draft: Draft): Record<string, string> | undefined {
  const members = usedMembers(draft).map(([name, { text }]) => [name, text]);
  return members.length > 0 ? Object.fromEntries(members) : undefined;
}

export function queryOf({ format, options }: Draft): string {
  return search({ format, ...options });
}

export function definitionOf(draft: Draft): object {
  const { name, codePage, copybook, key, format, recordLength, recordTypes } = draft;
  const keys: Record<string, unknown> = {
    sequence: "sequence",
    apart: undefined,
    bytes: { offset: Number(draft.keyOffset), length: Number(draft.keyLength) },
  };
  const { maxDataLength, pointerSize, ...properties } = draft.properties;
  const isOpenEnded = !copybook && !recordLength && format !== "fixed";
  return {
    name,
    codePage,
    copybook: copybook?.text,
    members: memberTexts(draft),
    key: key in keys ? keys[key] : { fields: [key.slice("field:".length)] },
    recordLength: recordLength ? Number(recordLength) : undefined,
    maxDataLength: maxDataLength ? Number(maxDataLength) : isOpenEnded ? 32_767 : undefined,
    pointerSize: pointerSize ? Number(pointerSize) : undefined,
    recordTypes,
    ...Object.fromEntries(Object.entries(properties).filter(([, value]) => value)),
  };
}
