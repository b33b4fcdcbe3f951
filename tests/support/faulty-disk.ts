/**
 * Wraps a disk, and calls `onStep(kind, path)` before each step that changes or syncs it. If that
 * throws, the step fails, and a write leaves its first half behind. What it returns, a sync awaits.
 */
export function faultyDisk(disk, onStep) {
  return {
    exists: (path) => disk.exists(path),
    list: (path) => disk.list(path),
    makeDirectory: (path) => disk.makeDirectory(path),
    rename: (from, to) => (onStep("rename", from), disk.rename(from, to)),
    remove: (path) => (onStep("remove", path), disk.remove(path)),
    async syncDirectory(path) {
      await onStep("sync", path);
      await disk.syncDirectory(path);
    },
    open(path, mode) {
      if (mode === "create") onStep("create", path);
      const file = disk.open(path, mode);
      return {
        size: () => file.size(),
        read: (into, position) => file.read(into, position),
        close: () => file.close(),
        truncate: (size) => (onStep("truncate", path), file.truncate(size)),
        syncBlocking: () => (onStep("sync", path), file.syncBlocking()),
        async sync() {
          await onStep("sync", path);
          await file.sync();
        },
        write(bytes, position) {
          try {
            onStep("write", path);
          } catch (error) {
            file.write(bytes.subarray(0, bytes.length >> 1), position);
            throw error;
          }
          file.write(bytes, position);
        },
      };
    },
  };
}

/** Calls `onOpen(kind, path)` before each step that needs a descriptor. If that throws, it fails. */
export function openingDisk(disk, onOpen) {
  return {
    ...faultyDisk(disk, () => {}),
    open: (path, mode) => (onOpen("open", path), disk.open(path, mode)),
    list: (path) => (onOpen("open", path), disk.list(path)),
    async syncDirectory(path) {
      onOpen("open", path);
      await disk.syncDirectory(path);
    },
  };
}
