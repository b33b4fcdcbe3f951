import { dirname } from "node:path";
import { setImmediate } from "node:timers/promises";

const SECTOR = 512;

export function diskError(code) {
  return Object.assign(new Error(`simulated ${code}`), { code });
}

/** Bytes that grow. */
class Contents {
  constructor(bytes = new Uint8Array(0)) {
    this.buffer = bytes.slice();
    this.size = bytes.length;
  }

  get bytes() {
    return this.buffer.subarray(0, this.size);
  }

  /** A write, or with no bytes a truncation. */
  apply({ bytes, position }) {
    const size = bytes ? Math.max(this.size, position + bytes.length) : position;
    if (size > this.buffer.length) {
      const grown = new Uint8Array(2 * size);
      grown.set(this.bytes);
      this.buffer = grown;
    }
    this.buffer.fill(0, size, this.size);
    if (bytes) this.buffer.set(bytes, position);
    this.size = size;
  }
}

class Inode {
  unsynced = [];

  constructor(bytes) {
    this.cached = new Contents(bytes);
    this.durable = new Contents(bytes);
  }

  change(change) {
    this.cached.apply(change);
    this.unsynced.push(change);
  }

  settle(changes) {
    for (const change of changes) this.durable.apply(change);
    const settled = new Set(changes);
    this.unsynced = this.unsynced.filter((change) => !settled.has(change));
  }

  /** Each unsynced write lands, vanishes or is torn. */
  afterPowerLoss(random) {
    const contents = new Contents(this.durable.bytes);
    for (const { bytes, position } of this.unsynced) {
      const fate = random.pick(["lands", "vanishes", "is cut", "loses sectors"]);
      if (fate === "lands") contents.apply({ bytes, position });
      if (fate === "is cut" && bytes) {
        contents.apply({ bytes: bytes.subarray(0, random.below(bytes.length)), position });
      }
      for (let at = 0; fate === "loses sectors" && at < bytes?.length; at += SECTOR) {
        if (random.chance(0.5)) {
          contents.apply({ bytes: bytes.subarray(at, at + SECTOR), position: position + at });
        }
      }
    }
    return new Inode(contents.bytes);
  }
}

/** A disk in memory that knows what has been synced, and so what a power loss may take. */
export class MemoryDisk {
  names = new Map();
  durableNames = new Map();
  /** Each is a list of [path, inode or undefined] that happens as one. */
  unsyncedLinks = [];
  openFiles = 0;

  #link(...links) {
    applyLinks(this.names, links);
    this.unsyncedLinks.push(links);
  }

  #inode(path) {
    if (!this.names.has(path)) throw diskError("ENOENT");
    return this.names.get(path);
  }

  open(path, mode) {
    if (mode === "create" && this.names.has(path)) this.#inode(path).change({ position: 0 });
    else if (mode === "create") this.#link([path, new Inode()]);
    const inode = this.#inode(path);
    this.openFiles++;
    return {
      size: () => inode.cached.size,
      read(into, position) {
        const bytes = inode.cached.bytes.subarray(position, position + into.length);
        into.set(bytes);
        return bytes.length;
      },
      write: (bytes, position) => inode.change({ bytes: new Uint8Array(bytes), position }),
      truncate: (size) => inode.change({ position: size }),
      async sync() {
        const covered = [...inode.unsynced];
        await setImmediate();
        inode.settle(covered);
      },
      syncBlocking: () => inode.settle(inode.unsynced),
      close: () => void this.openFiles--,
    };
  }

  exists(path) {
    return this.names.has(path);
  }

  list(directory) {
    return [...this.names.keys()].filter((path) => dirname(path) === directory).map((path) =>
      path.slice(directory.length + 1)
    );
  }

  makeDirectory() {}

  rename(from, to) {
    this.#link([to, this.#inode(from)], [from, undefined]);
  }

  remove(path) {
    if (this.names.has(path)) this.#link([path, undefined]);
  }

  async syncDirectory(directory) {
    const covered = this.unsyncedLinks.filter(([[path]]) => dirname(path) === directory);
    await setImmediate();
    for (const links of covered) {
      if (this.unsyncedLinks.includes(links)) applyLinks(this.durableNames, links);
    }
    this.unsyncedLinks = this.unsyncedLinks.filter((links) => !covered.includes(links));
  }

  /** The file's live bytes: a test may read or damage them. */
  bytes(path) {
    return this.#inode(path).cached.bytes;
  }

  put(path, bytes) {
    const inode = new Inode(new Uint8Array(bytes));
    for (const names of [this.names, this.durableNames]) names.set(path, inode);
  }

  afterPowerLoss(random) {
    const names = new Map(this.durableNames);
    for (const links of this.unsyncedLinks) if (random.chance(0.5)) applyLinks(names, links);
    const disk = new MemoryDisk();
    for (const [path, inode] of names) disk.names.set(path, inode.afterPowerLoss(random));
    disk.durableNames = new Map(disk.names);
    return disk;
  }
}

function applyLinks(names, links) {
  for (const [path, inode] of links) inode ? names.set(path, inode) : names.delete(path);
}
