/** Finds a program, and refuses one that the system would start without our library. */
import { Buffer } from "node:buffer";
import { resolve } from "node:path";
import { Failure } from "../failure.ts";

const ELF_MAGIC = "\x7fELF";
const PT_INTERP = 3;
const SET_USER_OR_GROUP = 0o6000;
/** libcob has this text, and a program that only calls libcob does not. */
const LIBCOB_MARK = "COB_RUNTIME_CONFIG";
const LIBCOB_NAME = "libcob.so";
const PIECE_BYTES = 1024 * 1024;

/** Looks for a name as a shell does. Returns nothing if there is no such executable. */
export function findExecutable(name: string): string | undefined {
  const folders = name.includes("/") ? ["."] : (Deno.env.get("PATH") ?? "").split(":");
  return folders.map((folder) => resolve(folder, name)).find((path) => {
    try {
      const { isFile, mode } = Deno.statSync(path);
      return isFile && mode! & 0o111;
    } catch {
      return false;
    }
  });
}

export function findProgram(name: string): string {
  const path = findExecutable(name);
  if (path) return path;
  throw new Failure(
    name.includes("/")
      ? `There is no executable file ${name}.`
      : `There is no program ${name} in PATH. For one in this folder, write ./${name}.`,
  );
}

/** A script passes, and so does any dynamically linked program, since it may start others. */
export function requireLoadable(path: string, library: string): void {
  const refuse = (why: string): Failure =>
    new Failure(`${path} ${why}, so its files would stay local. Build it with plain cobc -x.`);
  using file = openProgram(path);
  const header = readAt(file, 0, 64);
  if (header.toString("latin1", 0, 4) !== ELF_MAGIC) return;
  using own = Deno.openSync(library);
  if (machineOf(header) !== machineOf(readAt(own, 0, 64))) throw refuse("is for another processor");
  if (file.statSync().mode! & SET_USER_OR_GROUP) throw refuse("is set-user-ID or set-group-ID");
  if (!hasInterpreter(file, header)) throw refuse("is statically linked");
  if (holds(file, LIBCOB_MARK) && !holds(file, LIBCOB_NAME)) {
    throw refuse("has libcob statically linked");
  }
}

function openProgram(path: string): Deno.FsFile {
  try {
    return Deno.openSync(path);
  } catch (error) {
    throw new Failure(`Cannot read ${path} to see how it is linked: ${(error as Error).message}`);
  }
}

/** Its word size, byte order and processor. */
function machineOf(header: Buffer): string {
  return header.toString("hex", 4, 6) + header.toString("hex", 18, 20);
}

/** The interpreter is the dynamic loader, which is what heeds LD_PRELOAD. */
function hasInterpreter(file: Deno.FsFile, header: Buffer): boolean {
  const isWide = header[4] === 2;
  const start = isWide ? header.readUIntLE(32, 6) : header.readUInt32LE(28);
  const size = header.readUInt16LE(isWide ? 54 : 42);
  const count = header.readUInt16LE(isWide ? 56 : 44);
  for (let i = 0; i < count; i++) {
    if (readAt(file, start + i * size, 4).readUInt32LE(0) === PT_INTERP) return true;
  }
  return false;
}

function holds(file: Deno.FsFile, text: string): boolean {
  for (let at = 0, { size } = file.statSync(); at < size; at += PIECE_BYTES) {
    if (readAt(file, at, PIECE_BYTES + text.length).includes(text)) return true;
  }
  return false;
}

/** Bytes beyond the file's end are zeros. */
function readAt(file: Deno.FsFile, at: number, size: number): Buffer {
  const bytes = Buffer.alloc(size);
  file.seekSync(at, Deno.SeekMode.Start);
  file.readSync(bytes);
  return bytes;
}
