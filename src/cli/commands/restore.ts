import { existsSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Command } from "commander";
import { realDisk } from "../../ksam/mod.ts";
import {
  ADMIN,
  explain,
  FORMAT_FILE,
  makeDirectoryDurably,
  startNewHistory,
  Store,
  verifyFile,
} from "../../store/mod.ts";
import { unpackBackup } from "../../transfer/mod.ts";
import { Failure } from "../failure.ts";
import { openInput } from "../input.ts";
import { dataOption } from "../options.ts";
import { withProgress } from "../progress.ts";

const GZIP_MAGIC = [0x1f, 0x8b];
const STAGING = ".restoring";

export function addRestoreCommand(program: Command): void {
  program.command("restore <archive>")
    .description("make a new data directory from a backup, and verify it")
    .addOption(dataOption("the directory to make; it must be missing or empty"))
    .action(restore);
}

async function restore(path: string, { data }: { data: string }): Promise<void> {
  const input = readArchive(path);
  const directory = resolve(data);
  const staging = join(directory, STAGING);
  const existed = existsSync(directory);
  let claimed = false;
  try {
    // A mount point comes with lost+found.
    if (existed && readdirSync(directory).some((name) => name !== "lost+found")) {
      throw new Failure(`${directory} is not empty. Move it away, or give another --data.`);
    }
    await makeDirectoryDurably(realDisk, staging);
    claimed = true;
    // Until the last file is in place, no server takes the directory for a new one.
    writeFileSync(join(directory, FORMAT_FILE), "unfinished restore\n");
    await unpackBackup(input, realDisk, staging);
    const summary = await adopt(staging);
    const names = readdirSync(staging).filter((name) => name !== FORMAT_FILE);
    for (const name of [...names, FORMAT_FILE]) {
      renameSync(join(staging, name), join(directory, name));
      await realDisk.syncDirectory(directory);
    }
    rmSync(staging, { recursive: true });
    console.log(
      `Restored ${summary} into ${directory}. Users keep their tokens; the admin's is new.`,
    );
  } catch (error) {
    const own = !claimed ? [] : existed ? [staging, join(directory, FORMAT_FILE)] : [directory];
    for (const leftover of own) rmSync(leftover, { recursive: true, force: true });
    throw explain(error);
  }
}

function readArchive(path: string): ReadableStream<Uint8Array> {
  const file = openInput(path);
  const start = new Uint8Array(GZIP_MAGIC.length);
  file.readSync(start);
  file.seekSync(0, Deno.SeekMode.Start);
  const bytes = withProgress(file.readable, file.statSync().size);
  return GZIP_MAGIC.every((byte, i) => start[i] === byte)
    ? (bytes as ReadableStream<Uint8Array<ArrayBuffer>>).pipeThrough(
      new DecompressionStream("gzip"),
    )
    : bytes;
}

/** Recovers and verifies an unpacked backup, and gives it a history of its own. */
async function adopt(directory: string): Promise<string> {
  const store = await Store.open({ directory });
  try {
    let records = 0;
    const files = store.files().flatMap((file) => [file, ...file.generations]);
    for (const { name, recordCount, generation } of files) {
      const [problem] = await verifyFile(store, { user: ADMIN, via: "restore" }, name);
      if (problem) {
        throw new Failure(`The backup's file ${name} fails its check: ${problem.detail}`);
      }
      if (!generation) records += recordCount;
    }
    await startNewHistory(store);
    return `${store.files().length} files with ${records} records`;
  } finally {
    await store.close();
  }
}
