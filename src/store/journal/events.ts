/** The journal's events: every change other than a record's. */
import type { UserEntry } from "../access/users.ts";
import type { Counts } from "../image/counts.ts";
import type { ImageEntry } from "../image/shape.ts";
import type { Definition } from "../schema/definition.ts";
import type { Protection } from "../schema/protection.ts";
import type { Rule } from "../schema/rules.ts";

/** A file with a whole set of images. */
export interface FileContent extends Counts {
  /** Stays through renames, and is never used again. */
  id: number;
  /** Each image event gives the file a new one. It also names that event's changes file. */
  contentId: number;
  definition: Definition;
  /** Role by role, and within a role in key order. */
  images: ImageEntry[];
  /** If absent, the file keeps the rules that it has. */
  rules?: Rule[];
  /** It counts only for a new file. */
  protection?: Protection;
}

export interface GenerationRef {
  id: number;
  /** Counted from 1 in its file, and never used again there. */
  number: number;
}

/** What `catalog/guard.ts` adds to an event. */
interface Guarded {
  /** The definition that the file had, if the event changes it. */
  was?: Definition;
  /** The generation that takes over the file's old images. */
  keeps?: GenerationRef;
  /** The generations that go in the same step. */
  drops?: GenerationRef[];
}

/**
 * A file gets new content, and is created if it does not exist. Each image is either one that the
 * file already has, or one that has been staged.
 */
export interface ImageEvent extends Guarded {
  op:
    | "create"
    | "import"
    | "upload"
    | "reorganize"
    | "set-alternate-keys"
    | "redefine"
    | "restore-generation";
  file: FileContent;
  /** An import's mode. Format 1 did not record it. */
  mode?: "insert" | "upsert" | "replace";
  /** The id of the run whose output this is. */
  run?: string;
  /** The numbers of the import that this one takes back. */
  undoes?: { from: number; to: number };
  /** How a redefinition treated the records. */
  convert?: "bytes" | "fields";
  /** The number of the generation that was restored. */
  generation?: number;
  /** The count of the records that an import brought, and their SHA-256. */
  imported?: { count: number; digest: string };
  /** How many record changes an import into existing records left in its changes file. */
  changes?: number;
  /** The file of the same name, which goes in the same step. */
  supersedes?: { fileId: number; definition: Definition };
}

/** A change to a file that leaves its records as they are, or removes it. */
export type FileEvent =
  & { fileId: number }
  & Guarded
  & (
    | { op: "rename"; from: string; to: string }
    | { op: "drop"; definition: Definition }
    | { op: "set-indexes"; name: string; indexes: string[] }
    | { op: "set-rules"; name: string; rules: Rule[] }
    | { op: "protect"; name: string; protection: Protection }
    | { op: "drop-generation"; name: string; drops: GenerationRef[] }
    /** `file` is the generation. It has what the file `source` had just after the change `asOf`. */
    | {
      op: "keep-generation";
      name: string;
      number: number;
      asOf: number;
      source: number;
      file: FileContent;
    }
  );

/** A change to a user who exists. Without `expires`, the token does not expire. */
export type UserEvent =
  | { op: "remove-user"; name: string }
  | { op: "rotate-token"; name: string; tokenHash: string; expires?: string }
  | { op: "set-expiry"; name: string; expires?: string };

/** A job of the catalog. Its other properties, such as its steps, mean nothing to the store. */
export interface JobEntry {
  name: string;
  /** The user who stored it. */
  owner: string;
  /** The names of the files that it reads or writes. */
  files: string[];
}

/** A run has succeeded. It follows the run's outputs, in the same `together`. */
export interface RunEvent {
  op: "run";
  id: string;
  job: string;
  files: string[];
}

/** An event that is one entry of the audit trail. */
export type SingleEvent =
  | ImageEvent
  | FileEvent
  | { op: "add-user"; user: UserEntry }
  | UserEvent
  | { op: "put-job"; job: JobEntry }
  | { op: "remove-job"; name: string }
  | RunEvent
  /** A restore passed over this many numbers, which come before the event's own. */
  | { op: "restore"; skipped: number };

/** `together` gives several files new content, all or none. */
export type CatalogEvent = SingleEvent | { op: "together"; events: ImageEvent[]; run?: RunEvent };

/** Whether an event is an import that left the file's other records in place. */
export function isMerge(event: SingleEvent): event is ImageEvent & { op: "import" } {
  return event.op === "import" && (!!event.changes || (event.mode ?? "replace") !== "replace");
}

export interface NumberedEvent {
  event: SingleEvent;
  /** The record changes of an import have the numbers from `firstSeq` up to the event's own. */
  firstSeq: number;
  seq: number;
}

/** The single events of an entry whose first sequence number is `firstSeq`. */
export function numberEvents(whole: CatalogEvent, firstSeq: number): NumberedEvent[] {
  const events = whole.op === "together"
    ? [...whole.events, ...whole.run ? [whole.run] : []]
    : [whole];
  return events.map((event) => {
    const changes = event.op === "import" ? event.changes ?? 0 : 0;
    const seq = firstSeq + (event.op === "restore" ? event.skipped : changes);
    const numbered = { event, firstSeq, seq };
    firstSeq = seq + 1;
    return numbered;
  });
}

/**
 * Format 1 gave a file one image, as `imageId`. Its journal is history and is never rewritten, so
 * its events are converted whenever they are read. A file of a later format is returned as it is.
 */
export function fromFormat1<File extends FileContent>(file: File & { imageId?: number }): File {
  const { imageId, ...rest } = file;
  if (imageId === undefined) return file;
  const images: ImageEntry[] = [{ id: String(imageId), role: "records" }];
  return { ...rest as unknown as File, contentId: imageId, images };
}
