/** Runs a load module on SIMH's PDP-11, with an image as its disk. */
import { Buffer } from "node:buffer";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Pdp11Error } from "./base/errors.ts";

/** The largest disk that SIMH emulates is a little smaller than the largest image. */
const MAX_DISK_BYTES = 2047 * 1954 * 512;
const MAX_CONSOLE_BYTES = 16 * 1024 * 1024;
const WATCH_MS = 200;
const STARTED = "KSAM-PROGRAM-STARTS";

/**
 * The script never varies. It names only files in a folder of our own, so nothing that a user
 * gives can become a command. Only the log has SIMH's words and the program's in their order.
 * The devices are told to take less time than real ones did.
 */
const SCRIPT = `set console log=log
set rq0 rauser=2047
attach -r rq0 disk
attach ptp tape
deposit rq qtime 10
deposit rq xtime 10
deposit ptp time 1
set tto 8b
load program
echo ${STARTED}
go
quit
`;

export interface Machine {
  /** The path of the image. */
  image: string;
  /** The name or the path of SIMH's program. */
  simulator: string;
  /** The run is given up once this long has passed in which the punch was idle. */
  timeoutMs: number;
  /** Ends the run early. */
  signal?: AbortSignal;
}

export interface Output {
  /** What the program typed on its terminal. */
  typed: Uint8Array;
  /** The path of the tape that it punched. */
  tape: string;
}

/** Runs the program until it halts. Its output lasts until `use` has returned. */
export async function simulate<Result>(
  loadModule: Uint8Array,
  machine: Machine,
  use: (output: Output) => Result | Promise<Result>,
): Promise<Result> {
  const { size } = Deno.statSync(machine.image);
  if (size > MAX_DISK_BYTES) {
    throw new Pdp11Error(
      `${machine.image} has ${size} bytes, but SIMH's largest disk holds ${MAX_DISK_BYTES}.`,
    );
  }
  const folder = Deno.makeTempDirSync({ prefix: "ksam-pdp11-" });
  try {
    const [image, disk] = [Deno.realPathSync(machine.image), join(folder, "disk")];
    // Windows lets only some users make a link.
    await Deno.symlink(image, disk).catch(() => Deno.copyFile(image, disk));
    Deno.writeFileSync(join(folder, "program"), loadModule);
    Deno.writeTextFileSync(join(folder, "script"), SCRIPT);
    const [tape, log] = [join(folder, "tape"), join(folder, "log")];
    for (const path of [tape, log]) Deno.writeFileSync(path, new Uint8Array());
    await runSimulator(folder, { tape, log }, machine);
    return await use({ typed: typedIn(readFileSync(log, "latin1")), tape });
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

/** Waits for SIMH to end. Its exit code says nothing, as it is 0 after errors too. */
async function runSimulator(
  cwd: string,
  { tape, log }: { tape: string; log: string },
  { simulator, timeoutMs, signal }: Machine,
): Promise<void> {
  // SIMH would wait for ever on an input that stays open.
  const child = spawn(simulator, ["script"], { cwd, stdio: "ignore" });
  const givenUp = Promise.withResolvers<never>();
  const giveUp = (reason: string): void => givenUp.reject(new Pdp11Error(reason));
  let progress = { punchedBytes: 0, atMs: performance.now() };
  const watch = setInterval(() => {
    const { size } = Deno.statSync(tape);
    if (size > progress.punchedBytes) progress = { punchedBytes: size, atMs: performance.now() };
    if (signal?.aborted) giveUp("The run was interrupted.");
    if (Deno.statSync(log).size > MAX_CONSOLE_BYTES) {
      giveUp(`The program typed over ${MAX_CONSOLE_BYTES} bytes, so it was stopped.`);
    }
    if (size > MAX_DISK_BYTES) giveUp("The program punched more than a disk holds.");
    if (performance.now() - progress.atMs > timeoutMs) {
      giveUp(
        `The PDP-11 neither halted nor gave a record for ${timeoutMs / 1000} s. See --timeout.`,
      );
    }
  }, WATCH_MS);
  try {
    await Promise.race([once(child, "exit"), givenUp.promise]);
  } catch (error) {
    if (error instanceof Pdp11Error) throw error;
    throw new Pdp11Error(
      `SIMH's program ${simulator} cannot be started (${(error as { code?: string }).code}). ` +
        "Install SIMH, as with apt-get install simh, or name its PDP-11 with --simh.",
    );
  } finally {
    clearInterval(watch);
    child.kill("SIGKILL");
  }
}

/** Takes the program's own text from among SIMH's, and refuses any end but a HALT. */
function typedIn(printed: string): Uint8Array {
  const run = new RegExp(`${STARTED}\\r?\\n([^]*)\\nHALT instruction, PC: (\\d+)`).exec(printed);
  const complaint = /Checksum error|Format error|File open error/.exec(printed.split(STARTED)[0]!);
  if (complaint) {
    throw new Pdp11Error(`SIMH cannot load the program or the image: ${complaint[0]}.`);
  }
  if (!run) {
    const last = printed.split("\n").findLast((line) => line.trim() && !line.startsWith("Goodbye"));
    const said = JSON.stringify(last?.trim().slice(0, 200) ?? "");
    throw new Pdp11Error(`SIMH ended before the program halted. Its last words were ${said}.`);
  }
  // A trap whose vector is empty leads to address 0, where an empty word is a HALT.
  if (Number(run[2]) <= 2) {
    throw new Pdp11Error("The program trapped, or has no transfer address.");
  }
  return Buffer.from(run[1]!, "latin1");
}
