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
