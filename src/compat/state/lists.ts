/** The lists of a scenario. Each holds the records of one reserved file, as JSON. */
import { z } from "zod";
import { AIMS, MASTER_FILE, PICF, SAME_DAY_DELETES, TRANSACTIONS } from "../aims/files.ts";
import {
  CLOSED_DATES,
  GENDATA,
  INVESTORS,
  LINKAGES,
  PARTNERS,
  PARTNERSHIPS,
} from "../pcs/files.ts";
import type { RecordFile } from "../storage/record-file.ts";
import type { ReservedFiles } from "../storage/reserved-files.ts";
import { COUNTERS, TERMINALS } from "../storage/terminal.ts";
import { settingsOf, terminalIdSchema, terminalRecord, terminalSchema } from "./terminal-admin.ts";

export type Json = Record<string, unknown>;

export interface List<Row extends object = Json> {
  file: RecordFile<Row>;
  schema: z.ZodObject;
  /** The values of the fields that `given` may leave out, where they are not blank. */
  defaults(given: Partial<Row>, today: string): Partial<Row>;
  fromJson(json: Json): Partial<Row>;
  toJson(record: Row): Json;
}

function listOf<Row extends object>(file: RecordFile<Row>, own: Partial<List<Row>> = {}): List {
  const list: List<Row> = {
    file,
    schema: file.schema,
    defaults: () => ({}),
    fromJson: (json) => file.fromJson(json),
    toJson: (record) => file.toJson(record),
    ...own,
  };
  return list as unknown as List;
}

function outgoingSchema({ schema }: RecordFile, ...types: [string, ...string[]]): z.ZodObject {
  return schema.required({ sequence: true, date: true }).extend({ type: z.enum(types) });
}

export const LISTS = {
  terminals: listOf(TERMINALS, {
    schema: z.strictObject({ id: terminalIdSchema, ...terminalSchema.shape }),
    defaults: () => ({ type: "service-center" }),
    fromJson: (json) => terminalRecord(json.id as string, json),
    toJson: settingsOf,
  }),
  counters: listOf(COUNTERS, {
    schema: COUNTERS.schema.extend({ id: terminalIdSchema }),
    defaults: () => ({ tschg: "0", am424: "0" }),
    // Unlike all other text, an id keeps its case.
    fromJson: (json) => ({ ...COUNTERS.fromJson(json), id: json.id as string }),
  }),
  partnerships: listOf(PARTNERSHIPS, { defaults: () => ({ tefra: true }) }),
  partners: listOf(PARTNERS, { defaults: () => ({ tefra: true }) }),
  linkages: listOf(LINKAGES, {
    defaults: ({ partnership, oneYearDate = "" }, today) => ({
      keyCase: partnership,
      loadedOn: today,
      closed: CLOSED_DATES.includes(oneYearDate),
    }),
  }),
  masterFile: listOf(MASTER_FILE, { defaults: () => ({ tc150Posted: true }) }),
  aims: listOf(AIMS, {
    schema: AIMS.schema.extend({ pcsControlled: z.boolean().optional() }),
    defaults: ({ kind }, today) => ({
      kind: "full",
      createdOn: today,
      picfCode: kind === "F1" ? PICF.linked : PICF.none,
    }),
    fromJson: ({ pcsControlled, ...json }) => ({
      ...pcsControlled !== undefined && { picfCode: pcsControlled ? PICF.linked : PICF.none },
      ...AIMS.fromJson(json),
    }),
  }),
  gendata: listOf(GENDATA, { schema: outgoingSchema(GENDATA, "TSCLS-REC") }),
  transactions: listOf(TRANSACTIONS, {
    schema: outgoingSchema(TRANSACTIONS, "TC424", "TC421", "TC420", "DELETE"),
  }),
  sameDayDeletes: listOf(SAME_DAY_DELETES, {
    schema: SAME_DAY_DELETES.schema.required({ date: true, deletes: true }),
  }),
};

export type ListName = keyof typeof LISTS;
export const LIST_NAMES = Object.keys(LISTS) as ListName[];

/** Adds a record or replaces it, from JSON that has passed its list's schema. */
export function putRecord(files: ReservedFiles, name: ListName, json: Json, today: string): void {
  const { file, fromJson, defaults } = LISTS[name];
  const given = fromJson(json);
  files.put(file, { ...defaults(given, today), ...given });
  if (name === "linkages") files.put(INVESTORS, given);
}

/** Removes the record whose key the JSON gives. It returns false if there is none. */
export function removeRecord(files: ReservedFiles, name: ListName, json: Json): boolean {
  const { file, fromJson } = LISTS[name];
  const given = fromJson(json);
  const key = String.fromCharCode(...file.encode(given).subarray(0, file.keyWidth));
  if (!files.find(file, key)) return false;
  files.delete(file, key);
  if (name === "linkages") files.delete(INVESTORS, `${given.partnership}${given.partner}`);
  return true;
}
