/**
 * All disk access. Reads and writes block, as they only reach the system's cache; the syncs wait
 * for the hardware, and so do not. Failures are errors with a POSIX `code`, such as `ENOSPC`.
 */
export interface Disk {
  /** Opens a file. The mode `create` makes the file, or empties it. */
  open(path: string, mode: "read" | "update" | "create"): DiskFile;
  exists(path: string): boolean;
  list(directory: string): string[];
  /** Makes the directory and its parents, unless they exist. */
  makeDirectory(path: string): void;
  /**
   * Renames a file, and replaces any at `to`. Files that are open stay usable, here and after
   * `remove`.
   */
  rename(from: string, to: string): void;
  /** Removes a file. It does nothing if there is no such file. */
  remove(path: string): void;
  /** Removes a file as `remove` does, but off the caller's thread. Not every disk has a way to. */
  removeLarge?(path: string): Promise<void>;
  /** Estimates the space that is free at a path. Not every disk can tell. */
  freeBytes?(path: string): number | undefined;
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
  /**
   * Syncs the file and blocks meanwhile. It is for the 13 routines, which cannot await a promise.
   */
  syncBlocking(): void;
  close(): void;
}
