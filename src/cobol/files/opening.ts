/** OPEN and DELETE FILE, the two verbs that find a file by its name. */
import {
  ACCESSES,
  type Actor,
  completeDefinition,
  createFile,
  dropFile,
  foldName,
  type ImportSource,
  importTogether,
  type KeyedFile,
  layoutOf,
  type Lease,
  quote,
  requireRole,
  type Sharing,
  type Store,
  StoreError,
} from "../../store/mod.ts";
import { LockMode, OpenMode } from "../wire/libcob.ts";
import { type Answer, ReplyFlag } from "../wire/protocol.ts";
import type { Select } from "../wire/select.ts";
import { Binding, definitionOf } from "./binding.ts";
import { AbsentConnector, type Connector, FileConnector } from "./connector.ts";
import { OpenFile, type Session } from "./open-file.ts";
import { Refusal, Status } from "./status.ts";

/** A file's name, which may end in a generation such as `@-1`. */
const NAME = /^[a-z0-9][a-z0-9._$-]{0,63}(@-?\d{1,9})?$/;

const NO_RECORDS: ImportSource = { unit: "Record", async *batches() {} };

export interface Opened {
  answer: Answer;
  connector?: Connector;
}

export async function openFile(session: Session, select: Select, mode: number): Promise<Opened> {
  const { store } = session;
  const name = nameOf(select);
  const lease = store.locks.newLease(actorOf(session, select));
  const actor = { ...actorOf(session, select), leases: [lease] };
  try {
    const found = find(store, actor, name);
    const isAbsent = !found;
    if (mode !== OpenMode.input) {
      requireRole(actor, "writer", `open ${name} for writing`);
      store.requireWritable(actor, found?.name ?? name);
      if (!found && name.includes("@")) {
        throw new Refusal(Status.denied, "A generation is read-only.");
      }
    }
    if (isAbsent && (mode === OpenMode.input || (mode !== OpenMode.output && !select.optional))) {
      lease.end();
      if (!select.optional) return { answer: { status: Status.absent } };
      return { answer: { status: Status.optionalAbsent }, connector: new AbsentConnector(select) };
    }
    if (isAbsent) await create(store, actor, select, name);

    const sharing = sharingOf(select, mode);
    const file = await claim(session, actor, lease, name, sharing);
    if (mode === OpenMode.output && !isAbsent) await empty(store, actor, select, file);
    const isExclusive = sharing.allows.length === 0;
    const open = new OpenFile(session, actor, lease, file, select, mode, isExclusive);
    const connector = new FileConnector(open);
    const answer = {
      status: isAbsent && mode !== OpenMode.output ? Status.optionalAbsent : Status.success,
      flags: connector.writer.needsKeysTracked ? ReplyFlag.trackKeys : 0,
      cause: warningOf(open.binding),
    };
    return { answer, connector };
  } catch (error) {
    lease.end();
    throw error;
  }
}

export async function deleteFile(session: Session, select: Select): Promise<Answer> {
  const { store } = session;
  const name = nameOf(select);
  const lease = store.locks.newLease(actorOf(session, select));
  const actor = { ...actorOf(session, select), leases: [lease] };
  try {
    if (!find(store, actor, name)) return { status: Status.absent };
    requireRole(actor, "admin", `delete ${name}`);
    await claim(session, actor, lease, name, { does: ACCESSES, allows: [], binds: "writers" });
    await dropFile(store, actor, name);
    return { status: Status.success };
  } finally {
    lease.end();
  }
}

/** A program is told of another's lock at once, and decides itself whether to try again. */
function actorOf({ actor }: Session, { program }: Select): Actor {
  return { ...actor, origin: program, lockWaitMs: 0 };
}

/** The server has no folders, so those of a path are joined to the name with dots. */
function nameOf({ assigned }: Select): string {
  const parts = assigned.split("/").filter((part) => part !== "" && part !== ".");
  const name = foldName(parts.join("."));
  if (NAME.test(name) && !parts.includes("..")) return name;
  throw new Refusal(
    Status.badName,
    `${quote(assigned)} is no file name. One has 1 to 64 of a-z 0-9 . _ - $, and starts with a ` +
      "letter or digit.",
  );
}

function find(store: Store, actor: Actor, name: string): KeyedFile | undefined {
  try {
    return store.file(actor, name);
  } catch (error) {
    if (error instanceof StoreError && error.code === "file-not-found") return undefined;
    throw error;
  }
}

/** As in GnuCOBOL, a file is shared if it is open INPUT, or I-O with a LOCK MODE that locks records. */
function sharingOf({ lockMode }: Select, mode: number): Sharing {
  const locksRecords = mode === OpenMode.io && lockMode & (LockMode.manual | LockMode.automatic);
  const isShared = (mode === OpenMode.input || locksRecords) &&
    !(lockMode & (LockMode.exclusive | LockMode.noOther));
  return {
    does: mode === OpenMode.input ? ["read"] : ACCESSES,
    allows: isShared ? ACCESSES : [],
    binds: "writers",
  };
}

function claim(
  { changes }: Session,
  actor: Actor,
  lease: Lease<Actor>,
  name: string,
  sharing: Sharing,
): Promise<KeyedFile> {
  return changes.apply(actor, 0, (transaction) => {
    const file = transaction.file(name);
    transaction.claim(lease, file, sharing);
    return file;
  });
}

async function create(store: Store, actor: Actor, select: Select, name: string): Promise<void> {
  await createFile(store, actor, definitionOf(select, name)).catch((error) => {
    if (!(error instanceof StoreError && error.code === "file-exists" && store.has(name))) {
      throw error;
    }
    throw new Refusal(Status.fileLocked, `Another has made ${name} at the same moment.`);
  });
}

/** A file that fits the SELECT keeps its definition. One that does not is remade, unless it has a copybook. */
async function empty(store: Store, actor: Actor, select: Select, file: KeyedFile): Promise<void> {
  let fits = true;
  try {
    new Binding(select, file.definition);
  } catch (error) {
    if (!(error instanceof Refusal) || layoutOf(file.definition)) throw error;
    fits = false;
  }
  if (fits && file.recordCount === 0 && actor.user.role !== "admin") return;
  requireRole(actor, "admin", `${file.recordCount > 0 ? "empty" : "redefine"} ${file.name}`);
  const { name } = file;
  const definition = fits ? undefined : completeDefinition(definitionOf(select, name));
  await importTogether(store, actor, [{ name, mode: "replace", source: NO_RECORDS, definition }]);
}

function warningOf({ definition, conversion }: Binding): string | undefined {
  const clash = conversion?.translates && layoutOf(definition)!.clashingFields;
  if (!clash) return undefined;
  return `In ${definition.name}, ${clash[0]} and ${clash[1]} share bytes, which are converted as ` +
    `${clash[0]} needs them. Give the file recordTypes if the program uses ${clash[1]}.`;
}
