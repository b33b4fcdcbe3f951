/** One file's records, with the type that `ksam types` gives them. */
import type { Client } from "openapi-fetch";
import type { components, operations, paths } from "./generated/openapi.ts";
import { dataOf, KsamError, pagesOf, type Reply } from "./replies.ts";

export type AnyRecord = components["schemas"]["Record"];

/** A write may leave out any field, and may give a number as a JSON number or as a string. */
export type Changes<Value> = Value extends (infer Entry)[] ? Changes<Entry>[]
  : Value extends object ? { [Name in keyof Value]?: Changes<Value[Name]> }
  : Value extends number ? number | string
  : Value;

type FieldsOf<Stored> = Stored extends { fields?: infer Fields } ? Changes<Fields> : never;

export type RecordInput<Stored> = Omit<components["schemas"]["RecordInput"], "fields"> & {
  fields?: FieldsOf<Stored>;
};

type ParametersOf<Id extends keyof operations> = NonNullable<operations[Id]["parameters"]["query"]>;
export type ReadOptions = ParametersOf<"getRecord">;
export type ListOptions = Omit<ParametersOf<"listRecords">, "page" | "keysOnly">;
export type Query = Omit<
  NonNullable<operations["queryRecords"]["requestBody"]>["content"]["application/json"],
  "page" | "explain"
>;

export type WriteOptions = ParametersOf<"putRecord"> & {
  /** The `etag` that the record must still have, or `*` if it must only exist. */
  ifMatch?: string;
  /** Your own key, for a write that another process or a later run may repeat. */
  idempotencyKey?: string;
};

const RECORDS = "/v1/files/{name}/records";
const RECORD = "/v1/files/{name}/records/{key}";

/** Each method throws a `KsamError` if the server refuses. */
export class KsamFile<Stored = AnyRecord> {
  readonly #api: Client<paths>;

  constructor(api: Client<paths>, readonly name: string) {
    this.#api = api;
  }

  /** Returns undefined if no record has the key. */
  async get(key: string, query?: ReadOptions): Promise<Stored | undefined> {
    const params = { path: { name: this.name, key }, query };
    try {
      return await this.#record(this.#api.GET(RECORD, { params }));
    } catch (error) {
      if (error instanceof KsamError && error.code === "record-not-found") return undefined;
      throw error;
    }
  }

  insert(record: RecordInput<Stored>, options?: WriteOptions): Promise<Stored> {
    const body = record as RecordInput<AnyRecord>;
    return this.#record(this.#api.POST(RECORDS, { params: this.#params({}, options), body }));
  }

  /** Inserts the record, or rewrites the one that has the key. */
  put(key: string, record: RecordInput<Stored>, options?: WriteOptions): Promise<Stored> {
    const body = record as RecordInput<AnyRecord>;
    return this.#record(this.#api.PUT(RECORD, { params: this.#params({ key }, options), body }));
  }

  /** Changes some fields of a record that exists. */
  patch(key: string, fields: FieldsOf<Stored>, options?: WriteOptions): Promise<Stored> {
    const body = { fields: fields as Record<string, unknown> };
    return this.#record(this.#api.PATCH(RECORD, { params: this.#params({ key }, options), body }));
  }

  async delete(key: string, options?: WriteOptions): Promise<void> {
    await dataOf(this.#api.DELETE(RECORD, { params: this.#params({ key }, options) }));
  }

  /** Yields every record of a range in key order. `limit` is the size of each page. */
  list(options?: ListOptions): AsyncGenerator<Stored> {
    const path = { name: this.name };
    return this.#records((page) =>
      this.#api.GET(RECORDS, { params: { path, query: { ...options, page } } })
    );
  }

  /** Yields every record that meets the conditions. `limit` is the size of each page. */
  query(query: Query): AsyncGenerator<Stored> {
    const params = { path: { name: this.name } };
    return this.#records((page) =>
      this.#api.POST("/v1/files/{name}/query", { params, body: { ...query, page } })
    );
  }

  #params<Path>(path: Path, { ifMatch, idempotencyKey, ...query }: WriteOptions = {}): {
    path: Path & { name: string };
    query: ParametersOf<"putRecord">;
    header: { "If-Match"?: string; "Idempotency-Key"?: string };
  } {
    const header = { "If-Match": ifMatch, "Idempotency-Key": idempotencyKey };
    return { path: { ...path, name: this.name }, query, header };
  }

  #record(call: Promise<Reply<AnyRecord>>): Promise<Stored> {
    return dataOf(call) as Promise<Stored>;
  }

  async *#records(
    read: (page?: string) => Promise<Reply<{ records: AnyRecord[]; next: string | null }>>,
  ): AsyncGenerator<Stored> {
    for await (const { records } of pagesOf(read)) yield* records as Stored[];
  }
}
