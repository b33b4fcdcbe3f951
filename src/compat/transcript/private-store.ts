/** The store in which a transcript runs. All of it is in memory, and nothing else knows of it. */
import { dirname } from "node:path";
import { type Actor, ADMIN, MIB, Store, type StoreOptions } from "../../store/mod.ts";

/** The most that the files and the journal of one replay may hold. */
export const MAX_PRIVATE_BYTES = 64 * MIB;
const POOL_BYTES = 8 * MIB;

export const REPLAYER: Actor = { user: ADMIN, via: "replay" };

type Disk = NonNullable<StoreOptions["disk"]>;

interface Contents {
  buffer: Uint8Array;
  size: number;
}

/** Opens an empty store, which its caller closes. */
export function openPrivateStore(): Promise<Store> {
  return Store.open({
    directory: "/replay",
    disk: memoryDisk(),
    lock: () => () => {},
    adminToken: crypto.randomUUID(),
    poolBytes: POOL_BYTES,
    reserveBytes: 0,
  });
}

function failure(code: string): Error {
  return Object.assign(new Error(`${code} in a replay's memory`), { code });
}

function memoryDisk(): Disk {
  const files = new Map<string, Contents>();

  function find(path: string): Contents {
    if (!files.has(path)) throw failure("ENOENT");
    return files.get(path)!;
  }

  function resize(file: Contents, size: number): void {
    if (size > file.buffer.length) {
      const others = files.values().reduce((sum, each) => sum + each.buffer.length, 0) -
        file.buffer.length;
      if (others + size > MAX_PRIVATE_BYTES) throw failure("ENOSPC");
      // It grows in large steps, and yet leaves half of the free room to the other files.
      const spare = Math.min(size, (MAX_PRIVATE_BYTES - others - size) >> 1);
      const grown = new Uint8Array(size + spare);
      grown.set(file.buffer);
      file.buffer = grown;
    }
    file.buffer.fill(0, size, file.size);
    file.size = size;
  }

  return {
    open(path, mode) {
      if (mode === "create") files.set(path, { buffer: new Uint8Array(), size: 0 });
      const file = find(path);
      return {
        size: () => file.size,
        read(into, position) {
          const bytes = file.buffer.subarray(position, Math.min(file.size, position + into.length));
          into.set(bytes);
          return bytes.length;
        },
        write(bytes, position) {
          resize(file, Math.max(file.size, position + bytes.length));
          file.buffer.set(bytes, position);
        },
        truncate: (size) => resize(file, size),
        sync: () => Promise.resolve(),
        syncBlocking() {},
        close() {},
      };
    },
    exists: (path) => files.has(path),
    list: (directory) =>
      [...files.keys()].filter((path) => dirname(path) === directory)
        .map((path) => path.slice(directory.length + 1)),
    makeDirectory() {},
    rename(from, to) {
      files.set(to, find(from));
      files.delete(from);
    },
    remove: (path) => void files.delete(path),
    syncDirectory: () => Promise.resolve(),
  };
}
