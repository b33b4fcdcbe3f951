/**
 * The shadow's fixed tables. After a change, `npm run migration` writes the next migration. Their
 * names start with an underscore, as no file's can.
 */
import { sql } from "drizzle-orm";
import { blob, index, integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import type { Definition } from "../../store/mod.ts";

/** The audit trail is indexed in spans of two to this power entries. */
export const SPAN_BITS = 16;

/**
 * How far the shadow has come. Its one row is written in the same transaction as what it accounts
 * for.
 */
export const state = sqliteTable("_state", {
  /** The salt of the journal that is followed. */
  journal: text().primaryKey(),
  rowFormat: integer("row_format").notNull(),
  position: integer().notNull().default(0),
  seq: integer().notNull().default(0),
  lastFrame: integer("last_frame").notNull().default(0),
  lastFrameCrc: integer("last_frame_crc").notNull().default(0),
  /** Entries up to this number are no longer kept. */
  forgottenSeq: integer("forgotten_seq").notNull().default(0),
});

/** A file's records had this layout until the change with this number. */
export interface EarlierLayout {
  untilSeq: number;
  definition: Definition;
}

/**
 * Each file that the shadow has met. Deleted files stay, since their history is read with their
 * definition.
 */
export const files = sqliteTable("_files", {
  id: integer().primaryKey(),
  definition: text({ mode: "json" }).$type<Definition>().notNull(),
  /** How much of the file the shadow has. An `empty` file has had no record, and has no table. */
  rows: text({ enum: ["none", "loading", "loaded", "empty"] }).notNull().default("none"),
  loadedTo: blob("loaded_to", { mode: "buffer" }),
  loadedCount: integer("loaded_count").notNull().default(0),
  /** Until the journal is applied up to here, the rows are of no one moment. */
  readySeq: integer("ready_seq").notNull().default(0),
  /** The oldest comes first. */
  earlier: text({ mode: "json" }).$type<EarlierLayout[]>().notNull().default([]),
});

export const audit = sqliteTable(
  "_audit",
  {
    seq: integer().primaryKey(),
    timeMs: integer("time_ms").notNull(),
    user: text().notNull(),
    via: text().notNull(),
    origin: text(),
    op: text().notNull(),
    file: text(),
    fileId: integer("file_id"),
    /** The record's key without its trailing zero bytes, which do not tell keys apart. */
    key: blob({ mode: "buffer" }),
    keyLength: integer("key_length"),
    before: blob({ mode: "buffer" }),
    after: blob({ mode: "buffer" }),
    details: text({ mode: "json" }).$type<Record<string, unknown>>(),
    /**
     * The key index starts with this, so new entries go to a small part of it, at a quarter of the
     * cost. A search looks once in each span.
     */
    span: integer().generatedAlwaysAs(sql.raw(`seq >> ${SPAN_BITS}`), { mode: "virtual" }),
  },
  (
    table,
  ) => [index("_audit_by_key").on(table.span, table.key), index("_audit_by_file").on(table.file)],
);
