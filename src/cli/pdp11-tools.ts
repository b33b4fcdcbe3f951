/** What `ksam pdp11 asm`, `link` and `run` do with files and with the terminal. */
import { Buffer } from "node:buffer";
import { format, parse, resolve } from "node:path";
import { NOT_FOUND, SUCCESS } from "../ksam/mod.ts";
import {
  assemble,
  coreImageOf,
  formatListing,
  formatLoadMap,
  formatObjectModule,
  formatSymbols,
  link,
  loadModuleOf,
  type Machine,
  parseObjectModule,
  Pdp11Error,
  readOnPdp11,
  routineModules,
  simulate,
} from "../pdp11/mod.ts";
import { print } from "./print.ts";
import { Failure } from "./failure.ts";
import { lineOf, soundBlocks } from "./image.ts";

/** The most that a source, an object module or a load module may have. */
const MAX_INPUT_BYTES = 16 * 1024 * 1024;

interface AssembleOptions {
  output?: string;
  listing: boolean;
  symbols: boolean;
  object: boolean;
}

interface LinkOptions {
  output?: string;
  routines?: boolean;
  top?: number;
  bottom?: number;
  transfer?: number | string;
  coreImage?: boolean;
  map: boolean;
}

interface RunOptions {
  key?: string;
  keyHex?: string;
  program?: string;
  simh: string;
  timeout: number;
}

export function assembleFile(path: string, options: AssembleOptions): void {
  const assembly = assemble(readText(path), path);
  const { module, errors } = assembly;
  const parts = [
    options.listing && formatListing(assembly, new Date()),
    options.symbols && formatSymbols(assembly),
  ];
  print(parts.filter(Boolean).join("\n"));
  for (const error of errors) console.error(error);
  if (errors.length > 0) throw new Failure(`${path} has errors, so no object module was written.`);
  if (!options.object) return;
  write(options.output ?? withType(path, ".obj"), Buffer.from(formatObjectModule(module)), [path]);
}

export function linkFiles(paths: string[], options: LinkOptions): Promise<void> {
  return plainly(() => {
    const modules = paths.map((path) => parseObjectModule(readText(path), path));
    const program = link([...modules, ...options.routines ? routineModules() : []], options);
    const image = options.coreImage ? coreImageOf(program) : undefined;
    const output = options.output ?? withType(paths[0]!, image ? ".core" : ".lda");
    write(output, image?.bytes ?? loadModuleOf(program), paths);
    if (options.map) print(formatLoadMap(program, image));
    for (const warning of program.warnings) console.error(`ksam: warning: ${warning}`);
  });
}

export function runImage(image: string, options: RunOptions): Promise<void> {
  const { key: text, keyHex, program, simh, timeout } = options;
  sizeOfFile(image);
  // The simulator starts in another folder, from where a relative path would lead nowhere.
  const simulator = /[\\/]/.test(simh) ? resolve(simh) : simh;
  const machine = { image, simulator, timeoutMs: timeout * 1000 };
  return plainly(async () => {
    if (program !== undefined) {
      const loadModule = read(program);
      await simulate(loadModule, stoppable(machine), ({ typed }) => print(typed));
      return;
    }
    // The PDP-11 checks only the blocks that it passes, and damage elsewhere can hide a record.
    soundBlocks(image).forEach(() => {});
    const given = keyHex ?? text;
    const key = given === undefined ? undefined : Buffer.from(given, keyHex ? "hex" : "utf8");
    const code = await readOnPdp11(
      stoppable(machine),
      key,
      (records) => print(records.map(lineOf).join("")),
    );
    if (!key || code === SUCCESS) return;
    const meaning = code === NOT_FOUND ? "not found" : "not found, and beyond the end of the file";
    throw new Failure(`The PDP-11's KREADK returned code ${code}: ${meaning}.`);
  });
}

/** Lets a signal end the simulator and remove its files, instead of leaving both behind. */
function stoppable(machine: Machine): Machine {
  const stop = new AbortController();
  const interrupt = (): void => stop.abort(new Failure("The run was interrupted."));
  Deno.addSignalListener("SIGINT", interrupt);
  if (Deno.build.os !== "windows") {
    for (const signal of ["SIGTERM", "SIGHUP"] as const) Deno.addSignalListener(signal, interrupt);
  }
  return { ...machine, signal: stop.signal };
}

async function plainly(work: () => void | Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    throw error instanceof Pdp11Error ? new Failure(error.message) : error;
  }
}

function withType(path: string, ext: string): string {
  return format({ ...parse(path), base: undefined, ext });
}

/** Refuses anything but a regular file, since opening a pipe could wait for ever. */
function sizeOfFile(path: string): number {
  const { isFile, size } = orFail(`Cannot read ${path}`, () => Deno.statSync(path));
  if (!isFile) throw new Failure(`${path} is not a regular file.`);
  return size;
}

function read(path: string): Uint8Array {
  const sizeBytes = sizeOfFile(path);
  if (sizeBytes > MAX_INPUT_BYTES) {
    throw new Failure(`${path} has ${sizeBytes} bytes, and the limit is ${MAX_INPUT_BYTES}.`);
  }
  return orFail(`Cannot read ${path}`, () => Deno.readFileSync(path));
}

function readText(path: string): string {
  return new TextDecoder().decode(read(path));
}

function write(path: string, bytes: Uint8Array, inputs: string[]): void {
  if (inputs.some((input) => resolve(input) === resolve(path))) {
    throw new Failure(`The output would replace the input ${path}. Name another with --output.`);
  }
  orFail(`Cannot write ${path}`, () => Deno.writeFileSync(path, bytes));
}

function orFail<Result>(action: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw new Failure(`${action}: ${(error as Error).message}`);
  }
}
