/** A backup as a tar archive: the files of a data directory, and last a list of their digests. */
import { createHash } from "node:crypto";
import { once } from "node:events";
import { dirname } from "node:path";
import type { Pack } from "tar-stream";
import type { Disk } from "../ksam/mod.ts";
import {
  type Actor,
  Backup,
  type BackupPart,
  explain,
  MIB,
  type Pacer,
  quote,
  type Store,
  StoreError,
} from "../store/mod.ts";
import type { Download } from "./export.ts";

/** In the form that `sha256sum -c` reads. */
const DIGESTS = "SHA256SUMS";
const MAX_DIGESTS_BYTES = 64 * MIB;
const ANY_DIGEST = "0".repeat(64);
const TAR_BLOCK_BYTES = 512;
export const BACKUP_MEDIA_TYPE = "application/x-tar";
const KNOWN_PATH =
  /^(format|catalog\.json|files\/[a-z0-9_][a-z0-9._$-]*\.ksam|checksums\/[\d-]+\.crc|journal\/\d+\.(log|changes))$/;

export async function exportBackup(store: Store, actor: Actor): Promise<Download> {
  const { pack } = await import("tar-stream");
  const backup = await Backup.take(store, actor);
  const time = new Date(store.now());
  const archive = pack();
  const chunks = archive[Symbol.asyncIterator]() as AsyncIterator<Uint8Array>;
  const abandoned = new AbortController();
  fill(archive, backup.parts, time, store.pacer(), abandoned.signal)
    .catch((error) => archive.destroy(explain(error) as Error))
    .finally(() => backup.close());
  const stream = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => abandoned.abort(),
  }, { highWaterMark: 0 });
  const stamp = time.toISOString().replace(/[-:]|\.\d+/g, "");
  return {
    fileName: `ksam-${stamp}.tar`,
    mediaType: BACKUP_MEDIA_TYPE,
    sizeBytes: sizeOf(backup.parts),
    stream,
  };
}

/** Each file has a block for its header and whole blocks for its bytes, and two blocks end it all. */
function sizeOf(parts: BackupPart[]): number {
  const digestsBytes = parts.reduce(
    (sum, { path }) => sum + digestLine(ANY_DIGEST, path).length,
    0,
  );
  const blocks = [...parts.map(({ sizeBytes }) => sizeBytes), digestsBytes]
    .reduce((sum, sizeBytes) => sum + 1 + Math.ceil(sizeBytes / TAR_BLOCK_BYTES), 2);
  return blocks * TAR_BLOCK_BYTES;
}

function digestLine(digest: string, path: string): string {
  return `${digest}  ${path}\n`;
}

async function fill(
  archive: Pack,
  parts: BackupPart[],
  mtime: Date,
  pacer: Pacer,
  signal: AbortSignal,
): Promise<void> {
  archive.on("error", () => {});
  let digests = "";
  for (const { path, sizeBytes, chunks } of parts) {
    const entry = archive.entry({ name: path, size: sizeBytes, mode: 0o600, mtime }).on(
      "error",
      () => {},
    );
    const digest = createHash("sha256");
    for (const chunk of chunks) {
      digest.update(chunk);
      if (!entry.write(chunk)) await once(entry, "drain", { signal });
      if (pacer.due) await pacer.pause();
    }
    entry.end(undefined);
    digests += digestLine(digest.digest("hex"), path);
  }
  archive.entry({ name: DIGESTS, mode: 0o600, mtime }, digests);
  archive.finalize();
}

/** Writes an archive's files under `root`, durably, and refuses one that is not whole. */
export async function unpackBackup(
  chunks: AsyncIterable<Uint8Array>,
  disk: Disk,
  root: string,
): Promise<void> {
  const { extract } = await import("tar-stream");
  const archive = extract();
  const stopped = new AbortController();
  const feeding = (async () => {
    for await (const chunk of chunks) {
      if (!archive.write(chunk)) await once(archive, "drain", { signal: stopped.signal });
    }
    archive.end(undefined);
  })().catch((error) => archive.destroy(error));

  const found = new Set<string>();
  let listed: string | undefined;
  try {
    for await (const entry of archive) {
      const { type, size = 0 } = entry.header;
      const name = entry.header.name.replace(/^\.\//, "");
      const contents = entry as AsyncIterable<Uint8Array>;
      if (type === "directory") entry.resume();
      else if (name === DIGESTS && size <= MAX_DIGESTS_BYTES) {
        listed = await new Response(ReadableStream.from(contents)).text();
      } else if (type === "file" && KNOWN_PATH.test(name)) {
        found.add(`${await save(contents, disk, `${root}/${name}`)}  ${name}`);
      } else throw refusal(`it holds ${quote(name)}, which no backup does`);
    }
  } catch (cause) {
    const error = explain(cause);
    throw error instanceof StoreError
      ? error
      : refusal(`it is cut short, or no tar archive (${(error as Error).message})`);
  } finally {
    stopped.abort();
    await feeding;
  }

  if (!listed) throw refusal(`it lacks its last entry, ${DIGESTS}`);
  const [wrong] = found.symmetricDifference(new Set(listed.trimEnd().split("\n")));
  if (wrong !== undefined) {
    throw refusal(`${quote(wrong.slice(66))} is missing, or differs from its digest`);
  }
}

async function save(
  contents: AsyncIterable<Uint8Array>,
  disk: Disk,
  path: string,
): Promise<string> {
  disk.makeDirectory(dirname(path));
  const file = disk.open(path, "create");
  try {
    const digest = createHash("sha256");
    let position = 0;
    for await (const chunk of contents) {
      digest.update(chunk);
      file.write(chunk, position);
      position += chunk.length;
    }
    await file.sync();
    return digest.digest("hex");
  } finally {
    file.close();
  }
}

function refusal(reason: string): StoreError {
  return new StoreError("invalid-import", `The archive is refused: ${reason}.`);
}
