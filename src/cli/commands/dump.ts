import { Buffer } from "node:buffer";
import type { Command } from "commander";
import { dataAt, keyAt } from "../../ksam/mod.ts";
import { Failure } from "../failure.ts";
import { soundBlocks } from "../image.ts";

export function addDumpCommand(program: Command): void {
  program.command("dump <image>").description(
    "print an image's stored records as hex, with no server",
  )
    .option("--salvage", "print what the sound blocks of a damaged image hold")
    .action(dump);
}

function dump(path: string, { salvage }: { salvage?: boolean }): void {
  // Part of a file must not pass for the whole, so nothing is printed until all of it is checked.
  if (!salvage) soundBlocks(path).forEach(() => {});
  const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString("hex");
  for (const { kind, block } of soundBlocks(path)) {
    if (kind !== "data") continue;
    const { bytes } = block;
    const lines = block.starts().map((at) =>
      `${JSON.stringify({ key: hex(keyAt(bytes, at)), data: hex(dataAt(bytes, at)) })}\n`
    );
    if (!print(Buffer.from(lines.join("")))) return;
  }
}

/** False once the reader has gone, as `head` does. */
function print(bytes: Uint8Array): boolean {
  try {
    for (let done = 0; done < bytes.length;) done += Deno.stdout.writeSync(bytes.subarray(done));
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.BrokenPipe) return false;
    throw new Failure(`Cannot write the dump: ${(error as Error).message}`);
  }
}
