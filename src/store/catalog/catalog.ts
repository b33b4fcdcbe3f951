/** The files and users. `catalog.json` holds them as of the last checkpoint; events change them. */
import { randomBytes } from "node:crypto";
import { crc32 } from "node:zlib";
import type { BufferPool } from "../../ksam/mod.ts";
import type { Definition } from "../schema/definition.ts";
import { checksumsPath, type Directory, imagePath, stagedPath } from "../base/directory.ts";
import { StoreError } from "../base/errors.ts";
import type { Journal } from "../journal/journal.ts";
import { type FileEntry, KeyedFile } from "./keyed-file.ts";
import type { Rule } from "../schema/rules.ts";
import type { UserEntry } from "../access/users.ts";

export const CATALOG_FILE = "catalog.json";

export interface CatalogState {
  /** Counts checkpoints. */
  checkpoint: number;
  /** The images hold every change up to `seq`. Later ones lie in the journal from `position` on. */
  seq: number;
  position: number;
  /** Seeds the journal's checksums, so that no stored record can pass for a frame. */
  salt: string;
  lastId: number;
  files: FileEntry[];
  users: UserEntry[];
}

/** A file gets a staged image as its content, and is created if it does not exist. */
export interface ImageEvent {
  op: "create" | "import" | "upload" | "reorganize";
  file: FileEntry;
  /** The count of the records that an import brought, and their SHA-256. */
  imported?: { count: number; digest: string };
  /** How many record changes an import into existing records left in its changes file. */
  changes?: number;
  /** The file of the same name, which goes in the same step. */
  supersedes?: { fileId: number; definition: Definition };
}

export type CatalogEvent =
  | ImageEvent
  | { op: "rename"; fileId: number; from: string; to: string }
  | { op: "drop"; fileId: number; definition: Definition }
  | { op: "set-indexes"; fileId: number; name: string; indexes: string[] }
  | { op: "set-rules"; fileId: number; name: string; rules: Rule[] }
  | { op: "add-user"; user: UserEntry }
  | { op: "remove-user"; name: string };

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
  throw new StoreError(
    "unusable-directory",
    `${directory.path(CATALOG_FILE)} is damaged or was edited. Restore the directory from a copy.`,
  );
}

export class Catalog {
  readonly byName = new Map<string, KeyedFile>();
  readonly byId = new Map<number, KeyedFile>();
  readonly users = new Map<string, UserEntry>();
  readonly usersByHash = new Map<string, UserEntry>();
  /** What the next checkpoint removes from the disk. */
  obsoletePaths: string[] = [];
  lastId: number;
  /** Counts the events applied since the start. */
  version = 0;

  constructor(readonly directory: Directory, readonly pool: BufferPool, state: CatalogState) {
    this.lastId = state.lastId;
    for (const entry of state.files) this.#addFile(entry, imagePath(entry.definition.name));
    for (const user of state.users) this.apply({ op: "add-user", user }, 0);
  }

  /** What to save once the images hold all that they have in memory now. */
  state(checkpoint: number, { seq, position, salt }: Journal): CatalogState {
    const files = [...this.byId.values()].map(({ entry }) => entry);
    return {
      checkpoint,
      seq,
      position,
      salt,
      lastId: this.lastId,
      files,
      users: [...this.users.values()],
    };
  }

  /** The files whose image does not yet lie under their name. */
  get misplaced(): KeyedFile[] {
    return [...this.byId.values()].filter((file) => file.path !== imagePath(file.name));
  }

  /** Applies an event that the journal holds. It touches no disk, so it cannot fail. */
  apply(event: CatalogEvent, timeMs: number): void {
    this.version++;
    switch (event.op) {
      case "add-user":
        this.users.set(event.user.name, event.user);
        this.usersByHash.set(event.user.tokenHash, event.user);
        return;
      case "remove-user":
        this.usersByHash.delete(this.users.get(event.name)!.tokenHash);
        this.users.delete(event.name);
        return;
      case "rename": {
        const file = this.byId.get(event.fileId)!;
        this.byName.delete(file.name);
        file.definition = { ...file.definition, name: event.to };
        this.byName.set(file.name, file);
        for (const each of this.byId.values()) {
          each.rules = each.rules.map((rule) =>
            "file" in rule && rule.file === event.from ? { ...rule, file: event.to } : rule
          );
        }
        return;
      }
      case "set-indexes": {
        const file = this.byId.get(event.fileId)!;
        file.definition = { ...file.definition, indexes: event.indexes };
        return;
      }
      case "set-rules":
        this.byId.get(event.fileId)!.rules = event.rules;
        return;
      case "drop":
        this.obsoletePaths.push(this.#removeFile(event.fileId).path);
        return;
      default: {
        // A superseded image needs no removal: the new one is moved over it.
        if (event.supersedes) this.#removeFile(event.supersedes.fileId);
        const known = this.byId.get(event.file.id);
        return this.#installImage({
          ...event.file,
          createdMs: known?.createdMs ?? timeMs,
          changedMs: event.op === "reorganize" ? known?.changedMs : timeMs,
        });
      }
    }
  }

  #removeFile(id: number): KeyedFile {
    const file = this.byId.get(id)!;
    file.closeImage();
    this.obsoletePaths.push(checksumsPath(file.imageId));
    this.byName.delete(file.name);
    this.byId.delete(id);
    return file;
  }

  #installImage(entry: FileEntry): void {
    this.lastId = Math.max(this.lastId, entry.id, entry.imageId);
    const file = this.byId.get(entry.id);
    if (!file) return this.#addFile(entry, stagedPath(entry.imageId));
    file.closeImage();
    this.obsoletePaths.push(checksumsPath(file.imageId));
    Object.assign(file, entry, { path: stagedPath(entry.imageId), behind: undefined });
  }

  #addFile(entry: FileEntry, path: string): void {
    const file = new KeyedFile(this.directory, this.pool, entry, path);
    this.byName.set(file.name, file);
    this.byId.set(file.id, file);
  }
}
