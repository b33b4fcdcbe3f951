/** `cluster.json`: whose history a data directory holds. */
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { realDisk } from "../../ksam/mod.ts";
import { CLUSTER_FILE, Directory, startNewHistory, type Store } from "../../store/mod.ts";
import { unusable } from "../base/errors.ts";

const membershipSchema = z.object({
  cluster: z.string(),
  node: z.string(),
  /** The latest term whose frames the journal may hold. It is saved before the first of them. */
  term: z.object({ epoch: z.int(), id: z.string() }),
  /** Present while the node founds the cluster, takes in a snapshot, or is being taken out. */
  state: z.enum(["founding", "fetching", "leaving"]).optional(),
});

export type Membership = z.infer<typeof membershipSchema>;

export function readMembership(root: string): Membership | undefined {
  const path = join(root, CLUSTER_FILE);
  if (!existsSync(path)) return undefined;
  const text = readFileSync(path, "utf8");
  try {
    return membershipSchema.parse(JSON.parse(text));
  } catch {
    throw unusable(`${path} is damaged. Remove it to run alone, or join with an empty directory.`);
  }
}

export function saveMembership(root: string, membership: Membership): Promise<void> {
  return new Directory(realDisk, root).replaceText(CLUSTER_FILE, `${JSON.stringify(membership)}\n`);
}

export async function removeMembership(root: string): Promise<void> {
  realDisk.remove(join(root, CLUSTER_FILE));
  await realDisk.syncDirectory(root);
}

/** Whether no change was ever made in a directory. This writes nothing. */
export function isUnused(root: string): boolean {
  const entries = (folder: string): string[] =>
    existsSync(join(root, folder)) ? readdirSync(join(root, folder)) : [];
  const isBlank = (name: string): boolean =>
    /^0+\.log$/.test(name) && statSync(join(root, "journal", name)).size === 0;
  return entries("files").length + entries("checksums").length === 0 &&
    entries("journal").every(isBlank) && !entries(".").includes(".restoring");
}

/**
 * Makes a node's directory that of a lone server, which no cluster takes back. Its numbering skips
 * ahead as after a restore, so that none of its changes has the number of one of the cluster's.
 */
export async function takeOut(store: Store, root: string): Promise<void> {
  await saveMembership(root, { ...readMembership(root)!, state: "leaving" });
  store.log(
    "This directory was a node of a cluster, and now runs alone. It has only what it had received.",
  );
  try {
    await startNewHistory(store);
    await removeMembership(root);
  } catch (error) {
    store.log(`Its numbering will skip ahead at the next start. ${(error as Error).message}`);
  }
}
