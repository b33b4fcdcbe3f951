/** Putting the files of a parcel into a data directory. */
import { readdirSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Disk, type DiskFile, realDisk } from "../../ksam/mod.ts";
import { Directory, FORMAT_FILE, quote, StoreError } from "../../store/mod.ts";
import type { Chunk } from "../database/parcels.ts";
import { type Membership, saveMembership } from "./membership.ts";

/** Whatever the database holds, it reaches no file but those of a store. */
const STORE_PATH = /^(format|catalog\.json|[a-z]+\/\.?[\w$@-][\w.$@-]*)$/;
const INCOMING = ".snapshot";
/** What a snapshot does not bring, but outdates. */
const OUTDATED = /^(files|checksums|journal|checkpoint|(catalog|receipts)-\d+\.ndjson)$/;

/** Writes the files under `root`, and makes them durable. */
export async function unpack(
  chunks: AsyncIterable<Chunk>,
  disk: Disk,
  root: string,
): Promise<void> {
  const folders = new Set<string>();
  let open: { path: string; file: DiskFile; sizeBytes: number } | undefined;
  try {
    for await (const { path, bytes } of chunks) {
      if (path !== open?.path) {
        await open?.file.sync();
        open?.file.close();
        open = undefined;
        if (!STORE_PATH.test(path)) {
          throw new StoreError("io-error", `The shared log holds the strange file ${quote(path)}.`);
        }
        const folder = dirname(join(root, path));
        disk.makeDirectory(folder);
        folders.add(folder);
        open = { path, file: disk.open(join(root, path), "create"), sizeBytes: 0 };
      }
      open.file.write(bytes, open.sizeBytes);
      open.sizeBytes += bytes.length;
    }
    await open?.file.sync();
  } finally {
    open?.file.close();
  }
  for (const folder of folders) await disk.syncDirectory(folder);
}

/**
 * Replaces a directory's data by a snapshot. The old data stays until all of the new has come.
 * After a crash in the swap, the membership says `fetching`, and the node fetches a snapshot again.
 */
export async function installSnapshot(
  chunks: AsyncIterable<Chunk>,
  root: string,
  membership: Membership,
): Promise<void> {
  const incoming = join(root, INCOMING);
  const remove = (path: string): void => rmSync(path, { recursive: true, force: true });
  remove(incoming);
  try {
    await unpack(chunks, realDisk, incoming);
    await saveMembership(root, { ...membership, state: "fetching" });
    // No lone server opens the directory until the snapshot's own format file is in place.
    await new Directory(realDisk, root).replaceText(FORMAT_FILE, "unfinished snapshot\n");
    const names = readdirSync(incoming).filter((name) => name !== FORMAT_FILE);
    for (const name of readdirSync(root)) {
      if (OUTDATED.test(name) || names.includes(name)) remove(join(root, name));
    }
    for (const name of [...names, FORMAT_FILE]) {
      renameSync(join(incoming, name), join(root, name));
      await realDisk.syncDirectory(root);
    }
    await saveMembership(root, membership);
  } finally {
    remove(incoming);
  }
}
