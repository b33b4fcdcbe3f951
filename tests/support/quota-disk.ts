import { diskError, MemoryDisk } from "./memory-disk.ts";

/** A disk in memory that holds `quotaBytes`. A removed file counts for as long as it is open. */
export class QuotaDisk extends MemoryDisk {
  quotaBytes = Infinity;
  #handles = new Map();

  get usedBytes() {
    const inodes = new Set([...this.names.values(), ...this.#handles.values()]);
    return [...inodes].reduce((sum, { cached }) => sum + cached.size, 0);
  }

  /** Lets another program take all but `leftBytes` of what is free. */
  fill(leftBytes = 0) {
    this.quotaBytes = this.usedBytes + leftBytes;
  }

  open(path, mode) {
    const file = super.open(path, mode);
    this.#handles.set(file, this.names.get(path));
    return {
      ...file,
      write: (bytes, position) => {
        const mostBytes = file.size() + Math.max(0, this.quotaBytes - this.usedBytes) - position;
        if (mostBytes > 0) {
          file.write(bytes.subarray(0, Math.min(mostBytes, bytes.length)), position);
        }
        if (bytes.length > mostBytes) throw diskError("ENOSPC");
      },
      close: () => {
        this.#handles.delete(file);
        file.close();
      },
    };
  }

  /** The same disk after a power loss, and just as full. */
  afterPowerLoss(random) {
    const { names, durableNames } = super.afterPowerLoss(random);
    const disk = Object.assign(new QuotaDisk(), { names, durableNames });
    disk.fill(this.quotaBytes - this.usedBytes);
    return disk;
  }
}
