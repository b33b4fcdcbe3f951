/**
 * The shadow is never synced while it runs, since the journal's own syncs would queue behind that.
 * It survives a killed server, but not a machine that goes down. So while it is open, a file beside
 * it says when the machine started.
 */
import {
  closeSync,
  existsSync,
  fsyncSync,
  openSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { uptime } from "node:os";
import { dirname } from "node:path";
import { realDisk } from "../../ksam/mod.ts";

/**
 * How far small corrections of the clock may move the time of the machine's start. A larger
 * correction costs only a rebuild.
 */
const TOLERANCE_MS = 5000;

function bootMs(): number {
  return Math.round(Date.now() - uptime() * 1000);
}

export function wasOpenAtReboot(path: string): boolean {
  const mark = `${path}-open`;
  return existsSync(mark) &&
    !(Math.abs(Number(readFileSync(mark, "utf8")) - bootMs()) < TOLERANCE_MS);
}

export async function markOpen(path: string): Promise<void> {
  writeFileSync(`${path}-open`, String(bootMs()));
  sync(`${path}-open`);
  await realDisk.syncDirectory(dirname(path));
}

/**
 * Syncs the database's files and removes the mark. The database must be closed first, because
 * closing any descriptor of its files gives up SQLite's locks.
 */
export async function markClosed(path: string): Promise<void> {
  for (const own of [path, `${path}-wal`].filter(existsSync)) sync(own);
  await realDisk.syncDirectory(dirname(path));
  rmSync(`${path}-open`, { force: true });
}

function sync(path: string): void {
  const descriptor = openSync(path, "r+");
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
