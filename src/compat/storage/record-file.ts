/** One table of fields gives a file's copybook, its records in memory, and their JSON. */
import { Buffer } from "node:buffer";
import { z } from "zod";
import { allocateBytes } from "../../layout/mod.ts";
import type { DefinitionInput, Rule } from "../../store/mod.ts";
import { type Field, moduleSchema } from "./fields.ts";

type Json = Record<string, unknown>;

export type RecordOf<File> = File extends RecordFile<infer Row> ? Row : never;

interface Declaration<Row> {
  name: string;
  recordName: string;
  /** The names of the fields that make up the key. They lead the record. */
  key: string[];
  /**
   * The record's fields in order. One named `module` has its parts at the top level of the JSON.
   */
  fields: { [Name in keyof Row]: Field<Row[Name]> };
  /**
   * The record's length. Blanks follow the last field, so that a later release can add a field to
   * files that exist.
   */
  length: number;
  rules?: Rule[];
  indexes?: string[];
}

interface Place extends Pick<Field<unknown>, "width" | "read" | "write"> {
  name: string;
  at: number;
  blank: unknown;
}

const BLANK = 0x20;

/** The bytes of ASCII text. Buffer.from takes several times as long. */
export function bytesOf(text: string): Uint8Array {
  const bytes = allocateBytes(text.length);
  copyText(text, bytes, 0);
  return bytes;
}

function copyText(text: string, bytes: Uint8Array, at: number): void {
  for (let i = 0; i < text.length; i++) bytes[at + i] = text.charCodeAt(i);
}

export class RecordFile<Row extends object = object> {
  readonly name: string;
  readonly rules: Rule[] | undefined;
  readonly keyWidth: number;
  /** The names of the fields that make up the key. */
  readonly keyNames: string[];
  readonly #declaration: Omit<Declaration<Row>, "fields">;
  readonly #fields: [string, Field<unknown>][];
  /**
   * Where each field lies. These objects all have one shape, unlike the fields, so loops over them
   * are quick.
   */
  readonly #places: Place[];
  readonly #blank: Row;

  constructor(declaration: Declaration<Row>) {
    this.#declaration = declaration;
    this.rules = declaration.rules;
    this.name = declaration.name;
    this.keyNames = declaration.key;
    this.#fields = Object.entries(declaration.fields);
    this.keyWidth = widthOf(this.#fields.slice(0, declaration.key.length));
    this.#places = this.#fields.map(([name, { width, read, write }], i) => {
      return { name, at: widthOf(this.#fields.slice(0, i)), width, read, write, blank: read("") };
    });
    // The blank record is made in one step, so that it has a fixed shape and its copies are quick.
    this.#blank = Object.fromEntries(this.#places.map(({ name, blank }) => [name, blank])) as Row;
  }

  get #copybook(): string {
    const lines = [`01  ${this.#declaration.recordName}.`];
    const item = (level: string, name: string, picture: string): string =>
      `${level}  ${name} `.padEnd(38) + `PIC ${picture}.`;
    for (const [, { name, picture }] of this.#fields) {
      if (typeof picture === "string") lines.push(item("    05", name, picture));
      else lines.push(`    05  ${name}.`, ...picture.map((own) => item("        10", ...own)));
    }
    const spare = this.#declaration.length - widthOf(this.#fields);
    if (spare !== 0) lines.push(item("    05", "FILLER", `X(${spare})`));
    // A fixed-format line ends at column 72.
    return lines.join("\n").replaceAll(" SIGN ", `\n${" ".repeat(8)}SIGN `)
      .replace(/^/gm, " ".repeat(7)) + "\n";
  }

  get definition(): DefinitionInput {
    const { name, key: { length }, indexes } = this.#declaration;
    const key = { fields: this.#fields.slice(0, length).map(([, field]) => field.name) };
    return { name, key, codePage: "ascii", copybook: this.#copybook, indexes };
  }

  /** A record's JSON as a scenario gives it: the modules of its key, and any other fields. */
  get schema(): z.ZodObject {
    return z.strictObject(Object.fromEntries(this.#fields.flatMap(([name, { picture, schema }]) => {
      if (name === "module") return Object.entries(moduleSchema.shape);
      const needed = this.#declaration.key.includes(name) && typeof picture !== "string";
      return [[name, needed ? schema : schema.optional()]];
    })));
  }

  /** A new record, blank but for `values`. */
  create(values: Partial<Row>): Row {
    return { ...this.#blank, ...values };
  }

  /**
   * The bytes of a key. `text` has the key's fields end to end, and its last blanks may be left
   * off.
   */
  keyBytes(text: string): Uint8Array {
    return bytesOf(text.padEnd(this.keyWidth));
  }

  decode({ buffer, byteOffset, length }: Uint8Array): Row {
    const stored = Buffer.from(buffer, byteOffset, length).toString("latin1");
    const record: Json = { ...this.#blank as Json };
    for (const { name, at, width, read } of this.#places) {
      let end = at + width;
      while (end > at && stored.charCodeAt(end - 1) === BLANK) end--;
      if (end > at) record[name] = read(stored.slice(at, end));
    }
    return record as Row;
  }

  /** The stored bytes of a record. A field that `record` leaves out is blank. */
  encode(record: Partial<Row>): Uint8Array {
    const bytes = allocateBytes(this.#declaration.length).fill(BLANK);
    for (const { name, at, width, write, blank } of this.#places) {
      const text = write((record as Json)[name] ?? blank);
      if (text.length > width) throw new Error(`${name} of ${this.name} cannot hold ${text}.`);
      copyText(text, bytes, at);
    }
    return bytes;
  }

  /** Reads JSON that has passed `schema`. The result has only the fields that the JSON gives. */
  fromJson(json: Json): Partial<Row> {
    return Object.fromEntries(this.#fields.flatMap(([name, field]) => {
      const value = name === "module" ? json : json[name];
      return value === undefined ? [] : [[name, field.fromJson(value as never)]];
    })) as Partial<Row>;
  }

  /** A record as JSON, without its blank fields. */
  toJson(record: Row): Json {
    const json: Json = {};
    for (const [name, field] of this.#fields) {
      const value = (record as Json)[name];
      if (name === "module") Object.assign(json, field.toJson(value));
      else if (value !== "") json[name] = field.toJson(value);
    }
    return json;
  }
}

function widthOf(fields: [string, { width: number }][]): number {
  return fields.reduce((sum, [, { width }]) => sum + width, 0);
}
