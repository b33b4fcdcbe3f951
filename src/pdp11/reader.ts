/** The PAL-11R sources that ship with the package, and the program that is built from them. */
import { MAX_KEY_LENGTH } from "../ksam/mod.ts";
import { assemble } from "./assembler/assemble.ts";
import { Pdp11Error } from "./base/errors.ts";
import { link } from "./linker/link.ts";
import { loadModuleOf } from "./linker/output.ts";
import type { ObjectModule } from "./base/object-module.ts";
import { type Machine, simulate } from "./simh.ts";

/** The reader lies above the trap vectors and its own stack. */
const READER_ADDRESS = 0o1000;
/** The meanings of KERRNO, from 1 on. */
const CAUSES = [
  "the disk reported an error",
  "the image is damaged",
  "a routine was called wrongly",
  "no block fits in memory",
];

/** The thesis's reading routines, and the disk driver that they call. */
export function routineModules(): ObjectModule[] {
  return [shipped("ksam.pal"), shipped("mscp.pal")];
}

/**
 * Has the PDP-11 find the record with a key, or with no key every record. Each is handed to `visit`,
 * until that returns false. Returns the thesis's code of the last read.
 */
export function readOnPdp11(
  machine: Machine,
  key: Uint8Array | undefined,
  visit: (records: { key: Uint8Array; data: Uint8Array }[]) => boolean,
): Promise<number> {
  if (key && (key.length < 1 || key.length > MAX_KEY_LENGTH)) {
    throw new Pdp11Error(`The key has ${key.length} bytes, but must have 1 to ${MAX_KEY_LENGTH}.`);
  }
  const bytes = [key?.length ?? 0, ...key ?? []].map((byte) => byte.toString(8));
  const request = built(`.GLOBL REQKEY\nREQKEY: .BYTE ${bytes}\n.=REQKEY+256.`, "the key");
  const modules = [shipped("reader.pal"), request, ...routineModules()];
  const program = link(modules, { bottom: READER_ADDRESS });

  return simulate(loadModuleOf(program), machine, async ({ tape }) => {
    const code = codeAtEndOf(tape);
    let rest = new Uint8Array();
    for await (const chunk of (await Deno.open(tape)).readable) {
      machine.signal?.throwIfAborted();
      const bytes = new Uint8Array(rest.length + chunk.length);
      bytes.set(rest);
      bytes.set(chunk, rest.length);
      const records = [];
      for (rest = bytes; rest[0] && rest.length >= 2 + rest[0] + rest[1]!;) {
        const [dataAt, end] = [2 + rest[0], 2 + rest[0] + rest[1]!];
        records.push({ key: rest.subarray(2, dataAt), data: rest.subarray(dataAt, end) });
        rest = rest.subarray(end);
      }
      if (!visit(records)) break;
    }
    return code;
  });
}

/** Reads the tape's end first, so that part of a file never passes for the whole. */
function codeAtEndOf(tape: string): number {
  const end = new Uint8Array(3).fill(0xff);
  const file = Deno.openSync(tape);
  try {
    file.seekSync(Math.max(0, file.statSync().size - end.length), Deno.SeekMode.Start);
    file.readSync(end);
  } finally {
    file.close();
  }
  const [mark, code, cause] = new Int8Array(end.buffer);
  if (mark !== 0) throw new Pdp11Error("The PDP-11 halted before it had finished its tape.");
  if (code! < 0) throw new Pdp11Error(`The PDP-11 got code -1, because ${CAUSES[cause! - 1]}.`);
  return code!;
}

function shipped(name: string): ObjectModule {
  return built(Deno.readTextFileSync(new URL(`pal/${name}`, import.meta.url)), name);
}

function built(source: string, name: string): ObjectModule {
  const { module, errors } = assemble(source, name);
  if (errors.length > 0) throw new Error(errors.join("\n"));
  return module;
}
