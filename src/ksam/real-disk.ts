import fs from "node:fs";
import process from "node:process";
import { promisify } from "node:util";
import type { Disk, DiskFile } from "./disk.ts";

const FLAGS = { read: "r", update: "r+", create: "w+" } as const;
/**
 * Files are made readable by their owner alone, because images and the journal contain every
 * record.
 */
const OWNER_ONLY = 0o600;
const OWNERS_FOLDER = 0o700;

const fdatasync = promisify(fs.fdatasync);
const fsync = promisify(fs.fsync);

class RealFile implements DiskFile {
  constructor(readonly descriptor: number) {}

  size(): number {
    return fs.fstatSync(this.descriptor).size;
  }

  read(into: Uint8Array, position: number): number {
    let done = 0;
    while (done < into.length) {
      const count = fs.readSync(this.descriptor, into, done, into.length - done, position + done);
      if (count === 0) break;
      done += count;
    }
    return done;
  }

  write(bytes: Uint8Array, position: number): void {
    for (let done = 0; done < bytes.length;) {
      done += fs.writeSync(this.descriptor, bytes, done, bytes.length - done, position + done);
    }
  }

  truncate(size: number): void {
    fs.ftruncateSync(this.descriptor, size);
  }

  sync(): Promise<void> {
    return fdatasync(this.descriptor);
  }

  syncBlocking(): void {
    fs.fdatasyncSync(this.descriptor);
  }

  close(): void {
    fs.closeSync(this.descriptor);
  }
}

export const realDisk: Disk = {
  open: (path, mode) => new RealFile(fs.openSync(path, FLAGS[mode], OWNER_ONLY)),
  exists: (path) => fs.existsSync(path),
  list: (directory) => fs.readdirSync(directory),
  makeDirectory: (path) => void fs.mkdirSync(path, { recursive: true, mode: OWNERS_FOLDER }),
  rename: (from, to) => fs.renameSync(from, to),
  remove: (path) => fs.rmSync(path, { force: true }),
  removeLarge: (path) => fs.promises.rm(path, { force: true }),

  freeBytes(path: string): number | undefined {
    try {
      const { bavail, bsize } = fs.statfsSync(path);
      return bavail * bsize;
    } catch {
      // The process may lack the permission to ask.
      return undefined;
    }
  },

  async syncDirectory(path: string): Promise<void> {
    // Windows cannot open a directory, and journals its entries by itself.
    if (process.platform === "win32") return;
    const descriptor = fs.openSync(path, "r");
    try {
      await fsync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  },
};
