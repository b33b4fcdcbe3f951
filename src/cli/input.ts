/** The files that a command reads. */
import { Failure } from "./failure.ts";

export function openInput(path: string): Deno.FsFile {
  try {
    const file = Deno.openSync(path);
    if (file.statSync().isDirectory) throw new Error("it is a folder");
    return file;
  } catch (error) {
    throw new Failure(`Cannot read ${path}: ${(error as Error).message}`);
  }
}

/** Returns the whole file, or stops soon after `maxBytes`, so that its caller can refuse it. */
export async function readStart(path: string, maxBytes: number): Promise<Uint8Array> {
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let sizeBytes = 0;
  for await (const chunk of openInput(path).readable) {
    chunks.push(chunk);
    if ((sizeBytes += chunk.length) > maxBytes) break;
  }
  return await new Blob(chunks).bytes();
}

/** Reads a file as UTF-8. The path `-` stands for standard input. */
export async function readText(path: string): Promise<string> {
  try {
    const bytes =
      await (path === "-" ? new Response(Deno.stdin.readable).bytes() : Deno.readFile(path));
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch (error) {
    throw new Failure(`Cannot read ${path} as UTF-8 text: ${(error as Error).message}`);
  }
}
