import { dirname, resolve } from "node:path";
import { realDisk } from "../ksam/mod.ts";
import { StoreError, syncParent } from "../store/mod.ts";
import { Failure } from "./failure.ts";
import { withProgress } from "./progress.ts";

/** Writes a draft beside the file, and renames it once it is whole and synced. */
export async function saveDownload(
  body: ReadableStream<Uint8Array>,
  path: string,
  mode = 0o600,
): Promise<void> {
  if ((await Deno.stat(path).catch(() => undefined))?.isDirectory) {
    await body.cancel();
    throw new Failure(`${path} is a folder. Name a file to write.`);
  }
  const draft = `${path}.part`;
  try {
    await writeDurably(body, draft, mode);
    await Deno.rename(draft, path);
    await syncParent(realDisk, dirname(resolve(path)));
  } catch (error) {
    await Deno.remove(draft).catch(() => {});
    throw failureOf(error, `Writing ${path}`);
  }
}

async function writeDurably(
  body: ReadableStream<Uint8Array>,
  path: string,
  mode: number,
): Promise<void> {
  using file = await Deno.open(path, { write: true, create: true, truncate: true, mode });
  for await (const chunk of withProgress(body)) {
    for (let done = 0; done < chunk.length;) done += file.writeSync(chunk.subarray(done));
  }
  await file.syncData();
}

export async function writeToStdout(body: ReadableStream<Uint8Array>): Promise<void> {
  await body.pipeTo(Deno.stdout.writable).catch((error) => {
    if (error instanceof Deno.errors.BrokenPipe) return;
    throw failureOf(error, "Writing to standard output");
  });
}

/** A conversion's stream can end in a refusal of a record, which is passed on as it is. */
function failureOf(error: unknown, subject: string): Error {
  if (error instanceof Failure || error instanceof StoreError) return error;
  return new Failure(`${subject} failed: ${(error as Error).message}`);
}
