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
  } catch (error) {
    await Deno.remove(draft).catch(() => {});
    throw new Failure(`The download to ${path} failed: ${(error as Error).message}`);
  }
}
