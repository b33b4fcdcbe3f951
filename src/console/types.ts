/** The parts of the API's replies that the console reads. */
import type { CodePageName } from "../layout/mod.ts";

export interface User {
  name: string;
  role: "reader" | "writer" | "admin";
}

export interface Definition {
  name: string;
  blockSize: number;
  codePage: CodePageName;
  key?: "sequence" | { fields: string[] } | { offset: number; length: number };
  recordLength?: number;
  copybook?: string;
  indexes?: string[];
}

export interface FileInfo {
  name: string;
  definition: Definition;
  records: number;
  blocks: number | null;
  damage?: string;
}

export interface FieldInfo {
  name: string;
  path: string;
  type: string;
  picture?: string;
  lists?: unknown[];
  occurs?: { max: number };
}

export interface Layout {
  fields: FieldInfo[];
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
