/** What an Access message asks for: open, create, directory, erase and rename. */
import { type Actor, dropFile, requireRole, type Store, updateFile } from "../../store/mod.ts";
import { definitionOf } from "../files/creation.ts";
import { describe } from "../files/description.ts";
import { ExistingFile } from "../files/existing-file.ts";
import { factsOf } from "../files/facts.ts";
import { type FileSpecification, findFiles, newName } from "../files/names.ts";
import { NewFile } from "../files/new-file.ts";
import type { OpenFile } from "../files/open-file.ts";
import type { Preamble } from "../files/preamble.ts";
import { exclusively, requireUnclaimed } from "../files/sharing.ts";
import type { Link } from "../link/link.ts";
import { Series } from "../link/series.ts";
import { ACCOPT, DISPLAY, FAC, FOP, has, NAMETYPE } from "../wire/codes.ts";
import type { Message } from "../wire/messages.ts";
import { MACCODE, Refusal, refusal, refusalOf } from "../wire/status.ts";
import { Access } from "./access.ts";
import { Channel } from "./channel.ts";

/**
 * Clients of this DAP version or a later one expect an Acknowledge after each entry of a directory.
 */
const ACKNOWLEDGING_VERSION = 7;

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
  const names = findFiles(store, actor, specification);
  const begin = (name: string, inSeries: boolean): Promise<Access> =>
    beginAccess(request, new ExistingFile(store, actor, name, fac, shr), fac, inSeries);
  if (!specification.wild) return await finishAlone(await begin(names[0]!, false));

  const series = new Series(link, true);
  for (const name of names) {
    if (!store.has(name)) continue;
    series.announce(name);
    const access = await series.attempt(() => begin(name, true));
    if (access) await finish(access).catch((error) => series.recover(error, MACCODE.close));
  }
  link.respond();
}

export async function create(request: Request): Promise<void> {
  const { link: { store, actor }, message, specification, preamble } = request;
  const name = newName(specification);
  requireRole(actor, "writer", "create a file");
  store.requireWritable(actor, name);
  const fac = (message.fac ?? 0n) | FAC.put;
  const fop = preamble.attributes?.fop;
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

/**
 * Sends a directory list. Returns whether it came to its end, in which case a Close from the client
 * may still cross its Response.
 */
export async function listDirectory(
  { link, message, specification, preamble }: Request,
): Promise<boolean> {
  const { store, actor } = link;
  const series = new Series(link);
  for (const name of findFiles(store, actor, specification)) {
    await link.pace();
    if (link.poll()?.type === "complete") {
      link.take();
      link.respond();
      return false;
    }
    if (!store.has(name)) continue;
    await series.attempt(async () => {
      series.announce(name);
      const facts = await store.transact(
        actor,
        (transaction) => factsOf(transaction.file(name), false),
      );
      for (const each of describe(facts, link, message.display, preamble)) link.send(each);
      if (link.peer!.vernum! >= ACKNOWLEDGING_VERSION) link.send({ type: "acknowledge" });
    });
  }
  link.respond();
  return true;
}

/** Erases each file, or renames it as `to` says. */
export async function eraseOrRename(
  { link, message, specification }: Request,
  to?: FileSpecification,
): Promise<void> {
  const { store, actor } = link;
  requireRole(actor, "admin", to ? "rename a file" : "delete a file");
  const names = findFiles(store, actor, specification);
  // A new name that is bad for one file is bad for all.
  if (to) newName(to, names[0]);

  const series = new Series(link);
  for (const name of names) {
    await link.pace();
    const work = (): Promise<void> => eraseOrRenameFile(store, actor, name, to);
    if (has(message.accopt, ACCOPT.goNoGo)) {
      const named = store.find(name);
      if (!await series.confirm(name, () => checkFile(store, actor, name, to))) continue;
      await series.attempt(() => {
        // While the client made up its mind, another file may have taken the name.
        if (store.find(name) !== named) throw refusal("fileNotFound");
        return work();
      });
    } else if (specification.wild) await series.attempt(work, () => series.announce(name));
    else await work();
  }
  link.respond();
}

/** Refuses to erase a file, or to rename it, for any reason that can be known beforehand. */
function checkFile(store: Store, actor: Actor, name: string, to?: FileSpecification): void {
  store.requireWritable(actor, name);
  requireUnclaimed(store, actor, store.file(actor, name));
  const target = to ? newName(to, name) : name;
  if (target === name) return;
  store.requireWritable(actor, target);
  if (store.has(target)) throw refusal("fileExists");
  requireUnclaimed(store, actor, target);
}

async function eraseOrRenameFile(
  store: Store,
  actor: Actor,
  name: string,
  to?: FileSpecification,
): Promise<void> {
  checkFile(store, actor, name, to);
  await exclusively(store, actor, store.file(actor, name), () => {
    if (!to) return dropFile(store, actor, name);
    return updateFile(store, actor, name, { name: newName(to, name) });
  });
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
      link.send({ type: "name", nametype: NAMETYPE.file, namespec: file.definition.name });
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
