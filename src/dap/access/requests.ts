/** What an Access message asks for: open, create, directory, erase and rename. */
import {
  type Actor,
  fileNameIn,
  type KeyedFile,
  requireRole,
  type Store,
  updateFile,
} from "../../store/mod.ts";
import { definitionOf } from "../files/creation.ts";
import { describe } from "../files/description.ts";
import { ExistingFile } from "../files/existing-file.ts";
import { factsOf } from "../files/facts.ts";
import { findFiles, type Found, isStillThere, newName } from "../files/names.ts";
import { NewFile } from "../files/new-file.ts";
import type { OpenFile } from "../files/open-file.ts";
import type { Preamble } from "../files/preamble.ts";
import { exclusively, requireUnclaimed } from "../files/sharing.ts";
import type { FileSpecification, Reading } from "../files/specification.ts";
import {
  checkErasable,
  eraseVersion,
  hasVersions,
  versionNumberOf,
  versionsNamed,
} from "../files/versions.ts";
import type { Link } from "../link/link.ts";
import { Series } from "../link/series.ts";
import { ACCOPT, DISPLAY, FAC, FOP, has, NAMETYPE, OSTYPE } from "../wire/codes.ts";
import { speaksVersion7 } from "../wire/configuration.ts";
import type { Message } from "../wire/messages.ts";
import { MACCODE, Refusal, refusal, refusalOf } from "../wire/status.ts";
import { Access } from "./access.ts";
import { Channel } from "./channel.ts";

export interface Request {
  link: Link;
  message: Message<"access">;
  specification: FileSpecification;
  preamble: Preamble;
}

export async function open(request: Request): Promise<void> {
  const { link, link: { store, actor }, message, specification } = request;
  // FAC often comes as 0, or with only the bits for block mode.
  const { fac: given = 0n, shr } = message;
  const fac = given & ~FAC.blocks ? given : given | FAC.get;
  const files = findFiles(store, actor, specification, "looking");
  const begin = ({ name }: Found, inSeries: boolean): Promise<Access> =>
    beginAccess(request, new ExistingFile(store, actor, name, fac, shr), fac, inSeries);
  if (!specification.wild) return await finishAlone(await begin(files[0]!, false));

  const series = new Series(link, true);
  for (const found of files) {
    if (!store.find(found.name)) continue;
    series.announce(found.shown);
    const access = await series.attempt(() => begin(found, true));
    if (access) await finish(access).catch((error) => series.recover(error, MACCODE.close));
  }
  link.respond();
}

export async function create(request: Request): Promise<void> {
  const { link, link: { store, actor }, message, specification, preamble } = request;
  const reading = readingForNewName(link, specification);
  const name = newName(reading);
  requireRole(actor, "writer", "create a file");
  store.requireWritable(actor, name);
  const fac = (message.fac ?? 0n) | FAC.put;
  const fop = preamble.attributes?.fop;
  checkVersionToCreate(store, name, reading, fop);
  const file = has(fop, FOP.createIf) && store.has(name)
    ? new ExistingFile(store, actor, name, fac, message.shr)
    : new NewFile(
      store,
      actor,
      definitionOf(name, preamble, has(fac, FAC.blocks)),
      { supersede: has(fop, FOP.supersede), forBlocks: has(fac, FAC.onlyBlocks) },
    );
  await finishAlone(await beginAccess(request, file, fac, false));
}

/** A new name keeps all its dots, unless it comes from TOPS-20 and no file has that very name. */
function readingForNewName({ store, peer }: Link, specification: FileSpecification): Reading {
  const { pattern, dotted } = specification;
  if (peer!.ostype !== OSTYPE.tops20 || store.has(pattern)) return specification;
  // There, version -1 asks for the next one.
  const withoutNext = /^(.*\..*)\.-1$/.exec(pattern)?.[1];
  return withoutNext ? { pattern: withoutNext } : dotted ?? specification;
}

/**
 * Refuses a create whose version would lead to another than the one that it names. We number the
 * versions ourselves, so a number that is merely too high does no harm.
 */
function checkVersionToCreate(
  store: Store,
  name: string,
  { version }: Reading,
  fop?: bigint,
): void {
  if (!version || version === "*") return;
  const old = store.find(name);
  const [named] = old ? versionsNamed(old, version) : [];
  const takesOld = has(fop, FOP.supersede | FOP.createIf);
  if (named && (named !== old || !takesOld)) throw refusal("fileExists");
  if (named) return;
  if (version === "-0" || version < 0) throw refusal("fileNotFound");
  if (!old || hasVersions(old) && version > versionNumberOf(old) && !has(fop, FOP.createIf)) return;
  throw refusal(takesOld || hasVersions(old) ? "fileNotFound" : "fileExists");
}

/**
 * Sends a directory list. Returns whether it came to its end, in which case a Close from the client
 * may still cross its Response.
 */
export async function listDirectory(
  { link, message, specification, preamble }: Request,
): Promise<boolean> {
  const { store, actor } = link;
  const series = new Series(link);
  for (const { name, shown } of findFiles(store, actor, specification, "looking")) {
    await link.pace();
    if (link.poll()?.type === "complete") {
      link.take();
      link.respond();
      return false;
    }
    if (!store.find(name)) continue;
    await series.attempt(async () => {
      series.announce(shown);
      const facts = await store.transact(
        actor,
        (transaction) => factsOf(transaction.file(name), false),
      );
      for (const each of describe(facts, link, message.display, preamble)) link.send(each);
      if (speaksVersion7(link.peer!)) link.send({ type: "acknowledge" });
    });
  }
  link.respond();
  return true;
}

/** Erases each file, or renames it as `target` says. */
export async function eraseOrRename(
  { link, message, specification }: Request,
  target?: FileSpecification,
): Promise<void> {
  const { store, actor } = link;
  requireRole(actor, "admin", target ? "rename a file" : "delete a file");
  const to = target && readingForNewName(link, target);
  const files = inWorkingOrder(findFiles(store, actor, specification, "changing"), to);
  // A new name that is bad for one file is bad for all.
  if (to) newName(to, fileNameIn(files[0]!.name));

  const series = new Series(link);
  for (const found of files) {
    await link.pace();
    const { file, shown } = found;
    const check = (): void => {
      // While the client made up its mind, another file may have taken the name.
      if (!isStillThere(store, found)) throw refusal("fileNotFound");
      if (to) checkRename(store, actor, file, to);
      else checkErasable(store, actor, file);
    };
    const work = async (): Promise<void> => {
      check();
      if (!to) return await eraseVersion(store, actor, file);
      const rename = { name: newName(to, file.name) };
      await exclusively(store, actor, file, () => updateFile(store, actor, file.name, rename));
    };
    if (has(message.accopt, ACCOPT.goNoGo)) {
      if (await series.confirm(shown, check)) await series.attempt(work);
    } else if (specification.wild) await series.attempt(work, () => series.announce(shown));
    else await work();
  }
  link.respond();
}

/** An erase takes each file's oldest version first. A rename takes the older ones with the newest. */
function inWorkingOrder(files: Found[], to: Reading | undefined): Found[] {
  const groups = [...Map.groupBy(files, ({ name }) => fileNameIn(name)).values()];
  return groups.flatMap((versions) => to ? versions.slice(0, 1) : versions.toReversed());
}

/** Refuses to rename a file for any reason that can be known beforehand. */
function checkRename(store: Store, actor: Actor, file: KeyedFile, to: Reading): void {
  store.requireWritable(actor, file.name);
  requireUnclaimed(store, actor, file);
  const target = newName(to, file.name);
  if (target === file.name) return;
  store.requireWritable(actor, target);
  if (store.has(target)) throw refusal("fileExists");
  requireUnclaimed(store, actor, target);
}

/** Describes a file that has just been opened, and acknowledges the access. */
async function beginAccess(
  { link, message, preamble }: Request,
  file: OpenFile,
  fac: bigint,
  inSeries: boolean,
): Promise<Access> {
  const display = (message.display ?? 0n) | DISPLAY.attributes;
  try {
    for (const each of describe(await file.facts(), link, display, preamble)) link.send(each);
    // PyDECnet's nft, which sends no Attributes, does not notice a file until it has been named.
    if (!inSeries && !preamble.attributes && !has(display, DISPLAY.name)) {
      link.send({
        type: "name",
        nametype: NAMETYPE.file,
        namespec: fileNameIn(file.definition.name),
      });
    }
  } catch (error) {
    file.release();
    throw error;
  }
  link.send({ type: "acknowledge" });
  return new Access(
    new Channel(link, file, fac, message.accopt),
    preamble.attributes?.fop,
    inSeries,
  );
}

function finish(access: Access): Promise<void> {
  return access.run().finally(() => access.channel.file.release());
}

async function finishAlone(access: Access): Promise<void> {
  const { link } = access.channel;
  await finish(access).catch((error) => {
    const { miccode, maccode = MACCODE.close } = refusalOf(error, link.store.log);
    throw new Refusal(miccode, maccode);
  });
  link.respond();
}
