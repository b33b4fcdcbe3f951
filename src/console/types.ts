/** The parts of the API's replies that the console reads. scripts/console-types.ts checks them. */
import type { CodePageName } from "../layout/mod.ts";

export interface User {
  name: string;
  role: "reader" | "writer" | "admin";
  files?: string[];
  expires?: string;
}

export interface Definition {
  name: string;
  blockSize: number;
  codePage: CodePageName;
  key?: "sequence" | { fields: string[] } | { offset: number; length: number };
  recordLength?: number;
  copybook?: string;
  indexes?: string[];
  alternateKeys?: AlternateKey[];
  recordTypes?: RecordType[];
  compression?: "fields" | "none";
  compressionModel?: unknown;
}

export interface RecordType {
  field: string;
  views: Record<string, string>;
}

export interface AlternateKey {
  name: string;
  fields?: string[];
  segments?: { offset: number; length: number }[];
  duplicates?: boolean;
}

export interface FileInfo {
  name: string;
  definition: Definition;
  records: number;
  blocks: number | null;
  volumes: number;
  compressionRatio?: number | null;
  damage?: string;
  /** Present if this is a generation of a file. */
  generation?: number;
  keepGenerations?: number | null;
  readOnly?: boolean;
  retainUntil?: string | null;
}

export interface FieldInfo {
  name: string;
  path: string;
  type: string;
  offset: number;
  length: number;
  picture?: string;
  digits?: number;
  scale?: number;
  signed?: boolean;
  lists?: unknown[];
  occurs?: { max: number };
}

export interface Layout {
  fields: FieldInfo[];
  settings?: { dialect?: string };
}

export type Scalar = string | number | null;
export type Fields = { [name: string]: Scalar | Fields | (Scalar | Fields)[] };

export interface Keyed {
  key: string;
  encoding?: "base64";
}

export interface KeyedRecord extends Keyed {
  data?: string;
  fields?: Fields;
  invalid?: { field: string; reason: string }[];
  etag?: string;
}

export interface Rule {
  kind: string;
  field: string;
  min?: string | number;
  max?: string | number;
  values?: (string | number)[];
  file?: string;
}

export interface Group {
  by: Record<string, Scalar>;
  count: number;
  sums: Record<string, string>;
}

export interface AuditEntry {
  seq: number;
  time: string;
  user: string;
  via: string;
  origin?: string;
  op: string;
  file: string | null;
  key: string | null;
  encoding?: Keyed["encoding"];
  before: KeyedRecord | null;
  after: KeyedRecord | null;
  details?: Record<string, unknown>;
}
