import { dirname, resolve } from "node:path";
import { realDisk } from "../ksam/mod.ts";
import { StoreError, syncParent } from "../store/mod.ts";
import { Failure } from "./failure.ts";
import { progress } from "./progress.ts";

/** Only a whole download, synced, takes the file's name. */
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
    await Deno.writeFile(draft, body.pipeThrough(progress()), { mode });
    const file = await Deno.open(draft, { write: true });
    await file.syncData().finally(() => file.close());
    await Deno.rename(draft, path);
    await syncParent(realDisk, dirname(resolve(path)));
  } catch (error) {
    await Deno.remove(draft).catch(() => {});
    throw failureOf(error, `Writing ${path}`);
  }
}

export async function writeToStdout(body: ReadableStream<Uint8Array>): Promise<void> {
  await body.pipeTo(Deno.stdout.writable).catch((error) => {
    if (error instanceof Deno.errors.BrokenPipe) return;
    throw failureOf(error, "Writing to standard output");
  });
}

/** A stream that is made as it is read can end in a refusal, which says all there is to say. */
function failureOf(error: unknown, subject: string): Error {
  if (error instanceof Failure || error instanceof StoreError) return error;
  return new Failure(`${subject} failed: ${(error as Error).message}`);
}
