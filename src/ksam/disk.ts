/**
 * All disk access. Reads and writes block, as they only reach the system's cache; the syncs wait
 * for the hardware, and so do not. Failures are errors with a POSIX `code`, such as `ENOSPC`.
 */
export interface Disk {
  /** `create` makes the file, or empties it. */
  open(path: string, mode: "read" | "update" | "create"): DiskFile;
  exists(path: string): boolean;
  list(directory: string): string[];
  /** Makes the directory and its parents, unless they exist. */
  makeDirectory(path: string): void;
  /** Replaces `to`. Files that are open stay usable, here and after `remove`. */
  rename(from: string, to: string): void;
  /** Does nothing if there is no such file. */
  remove(path: string): void;
  /** The same off the caller's thread, where there is such a way. */
  removeLarge?(path: string): Promise<void>;
  /** Makes the creations, renames and removals in a directory durable. */
  syncDirectory(path: string): Promise<void>;
}

export interface DiskFile {
  size(): number;
  /** Returns the bytes read, which fall short only at the end of the file. */
  read(into: Uint8Array, position: number): number;
  /** Writes all of `bytes`, or throws. */
  write(bytes: Uint8Array, position: number): void;
  truncate(size: number): void;
  sync(): Promise<void>;
  /** For the 13 routines, which cannot wait in any other way. */
  syncBlocking(): void;
  close(): void;
}
