/** `catalog.json`: the files and users as of the last checkpoint. */
import { randomBytes } from "node:crypto";
import { crc32 } from "node:zlib";
import type { UserEntry } from "../access/users.ts";
import type { Directory } from "../base/directory.ts";
import type { JobEntry } from "../journal/events.ts";
import type { FileEntry } from "./keyed-file.ts";
import type { ReceiptLine } from "./receipts.ts";
import type { ListMark } from "./saved-list.ts";

export const CATALOG_FILE = "catalog.json";

/** Sequence numbers that a restore passed over, both ends included. */
export interface Skip {
  from: number;
  to: number;
}

export interface CatalogState {
  /** How many checkpoints there have been. */
  checkpoint: number;
  /** The images hold every change up to `seq`. Later ones lie in the journal from `position` on. */
  seq: number;
  position: number;
  /** Seeds the journal's checksums, so that no stored record can pass for a frame. */
  salt: string;
  /** The last id that was given to a file or to its content. */
  lastId: number;
  /** Empty if there is a `fileList`, which then has them. */
  files: FileEntry[];
  fileList?: ListMark;
  users: UserEntry[];
  jobs?: JobEntry[];
  committedRuns?: string[];
  /** A checkpoint saves the receipts as a list, and a backup as they are. */
  receiptList?: ListMark;
  receipts?: ReceiptLine[];
  skips?: Skip[];
}

export function emptyCatalog(): CatalogState {
  const salt = randomBytes(8).toString("hex");
  return { checkpoint: 0, seq: 0, position: 0, salt, lastId: 0, files: [], users: [] };
}

export function catalogText(catalog: CatalogState): string {
  const checksum = crc32(JSON.stringify(catalog));
  return `${JSON.stringify({ checksum, catalog }, null, 2)}\n`;
}

export function saveCatalog(directory: Directory, catalog: CatalogState): Promise<void> {
  return directory.replaceText(CATALOG_FILE, catalogText(catalog));
}

export function loadCatalog(directory: Directory): CatalogState {
  const text = directory.readText(CATALOG_FILE);
  try {
    const { checksum, catalog } = JSON.parse(text);
    if (checksum === crc32(JSON.stringify(catalog))) return catalog;
  } catch { /* Whatever is wrong with it, the message is the same. */ }
  throw directory.unusable(CATALOG_FILE, "is damaged or was edited");
}
