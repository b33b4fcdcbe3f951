import { type Command, InvalidArgumentError, Option } from "commander";
import { wholeNumber } from "../options.ts";

const DEFAULT_TIMEOUT_SECONDS = 30;
const MAX_TIMEOUT_SECONDS = 86_400;

/** The tools are loaded only for their own commands. */
const tools = (): Promise<typeof import("../pdp11-tools.ts")> => import("../pdp11-tools.ts");

export function addPdp11Command(program: Command): void {
  const pdp11 = program.command("pdp11").description(
    "assemble and link PAL-11R, and read an image on a PDP-11 in SIMH",
  );
  pdp11.command("asm <source>").description("assemble PAL-11R, and print its listing")
    .option("-o, --output <file>", "the object module; the source's name with .obj unless given")
    .option("--no-listing", "print no listing")
    .option("--no-symbols", "print no symbol table and cross-reference")
    .option("--no-object", "write no object module")
    .action(async (source, options) => (await tools()).assembleFile(source, options));

  pdp11.command("link <objects...>").description("link object modules, and print the load map")
    .option("-o, --output <file>", "the first module's name with .lda or .core unless given")
    .option("--routines", "add the KSAM reading routines and their disk driver")
    .addOption(
      new Option("--top <octal>", "end the program below this address; 135754 unless given")
        .argParser(octalAddress).conflicts("bottom"),
    )
    .addOption(
      new Option("--bottom [octal]", "start the program at this address instead").preset("0")
        .argParser(octalAddress),
    )
    .option(
      "--transfer <address>",
      "where it starts, in octal or as a global; else where the first .END says",
      (text) => /^\d/.test(text) ? octalAddress(text) : text,
    )
    .option("--core-image", "write a core image instead of a load module")
    .option("--no-map", "print no load map")
    .action(async (objects, options) => (await tools()).linkFiles(objects, options));

  pdp11.command("run <image>").description("print an image's records as a PDP-11 reads them")
    .addOption(new Option("--key <text>", "find only this key").conflicts(["keyHex", "program"]))
    .addOption(
      new Option("--key-hex <hex>", "the same, for a key that is not UTF-8").argParser(hex)
        .conflicts("program"),
    )
    .option("--program <file>", "run this load module instead, and print what it types")
    .option("--simh <program>", "SIMH's PDP-11", "pdp11")
    .option(
      "--timeout <seconds>",
      "give up after this long with no record and no halt",
      wholeNumber(1, MAX_TIMEOUT_SECONDS),
      DEFAULT_TIMEOUT_SECONDS,
    )
    .action(async (image, options) => (await tools()).runImage(image, options));
}

function octalAddress(text: string): number {
  if (/^[0-7]+$/.test(text) && parseInt(text, 8) <= 0xffff) return parseInt(text, 8);
  throw new InvalidArgumentError("It must be an octal number from 0 to 177777.");
}

function hex(text: string): string {
  if (/^([0-9a-f]{2})*$/i.test(text)) return text;
  throw new InvalidArgumentError("It must be pairs of hex digits.");
}
