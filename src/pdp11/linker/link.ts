/** The cross-linker: it gives each section an address, and then fills in what rests on addresses. */
import { Pdp11Error } from "../base/errors.ts";
import {
  ABSOLUTE,
  type Base,
  type Item,
  type ObjectModule,
  type Place,
  UNNAMED,
} from "../base/object-module.ts";
import { ADDRESS_SPACE_BYTES, bytesOfWord, fitsByte, octal, roundUp } from "../base/words.ts";

/** The manual's top of core: a machine of 24K words, less the room for its loaders. */
const DEFAULT_TOP = 48_108;
/** A loader that is given an odd transfer address halts instead of starting the program. */
const NO_TRANSFER = 1;

export interface LinkOptions {
  /** The program ends just below this address. */
  top?: number;
  /** The program starts at this address. It counts instead of `top`. */
  bottom?: number;
  /** Where to start: an address, or the name of a global or of a section. */
  transfer?: number | string;
}

interface Section {
  name: string;
  address: number;
  sizeBytes: number;
}

export interface PlacedModule {
  module: ObjectModule;
  sections: Section[];
}

export interface Program {
  modules: PlacedModule[];
  /** The first address of the relocatable code, and the first one after it. */
  low: number;
  high: number;
  transfer: number;
  /** The byte at each address that the program sets. */
  memory: Map<number, number>;
  warnings: string[];
}

export function link(objects: ObjectModule[], options: LinkOptions = {}): Program {
  const warnings: string[] = [];
  const { modules, low, high } = placeSections(objects, options, warnings);
  const globals = globalsOf(modules);
  const program = { modules, low, high, memory: new Map(), warnings, transfer: NO_TRANSFER };
  for (const placed of modules) {
    for (const item of placed.module.items) load(program, placed, item, globals);
  }
  const transfer = transferOf(modules, globals, options.transfer);
  if (transfer === undefined) warnings.push("NO TRANSFER ADDRESS");
  else if (transfer % 2) warnings.push(`ODD TRANSFER ADDRESS -- ${octal(transfer)}`);
  return { ...program, transfer: transfer ?? NO_TRANSFER };
}

export function addressOf({ module, sections }: PlacedModule, { section, offset }: Place): number {
  if (section === ABSOLUTE) return offset;
  const found = sections.find(({ name }) => name === section);
  if (!found) throw new Pdp11Error(`The module ${module.title} lacks its section ${section}.`);
  return found.address + offset & 0xffff;
}

/** Unnamed sections follow each other. Those of one name share their place, as COMMON blocks do. */
function placeSections(
  objects: ObjectModule[],
  { top = DEFAULT_TOP, bottom }: LinkOptions,
  warnings: string[],
): Pick<Program, "modules" | "low" | "high"> {
  const named = new Map<string, Section>();
  const modules = objects.map((module) => ({
    module,
    sections: module.sections.map(({ name, sizeBytes }) => {
      const section = named.get(name) ?? { name, address: 0, sizeBytes: 0 };
      if (name !== UNNAMED) named.set(name, section);
      section.sizeBytes = Math.max(section.sizeBytes, roundUp(sizeBytes, 2));
      return section;
    }),
  }));
  const all = [...new Set(modules.flatMap(({ sections }) => sections))];
  const totalBytes = all.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0);

  const edge = bottom ?? top;
  if (edge % 2) warnings.push(`ODD ${bottom === undefined ? "TOP" : "BOTTOM"} -- ${octal(edge)}`);
  const low = bottom === undefined ? top - top % 2 - totalBytes : roundUp(bottom, 2);
  if (low < 0 || low + totalBytes > ADDRESS_SPACE_BYTES) {
    const where = `${bottom === undefined ? "below" : "above"} ${octal(edge)}`;
    throw new Pdp11Error(`The program has ${totalBytes} bytes, which do not fit ${where}.`);
  }
  let high = low;
  for (const section of all) {
    section.address = high;
    high += section.sizeBytes;
  }
  return { modules, low, high };
}

/** The address of every global. The name of a section is one too, unless a symbol has it. */
function globalsOf(modules: PlacedModule[]): Map<string, number> {
  const globals = new Map(
    modules.flatMap(({ sections }) =>
      sections.map(({ name, address }) => [name, address] as const)
    ),
  );
  const owners = new Map<string, string>();
  for (const placed of modules) {
    const { title, entries } = placed.module;
    for (const { name, ...place } of entries) {
      if (owners.has(name)) {
        throw new Pdp11Error(`Both ${owners.get(name)} and ${title} define the global ${name}.`);
      }
      owners.set(name, title);
      globals.set(name, addressOf(placed, place));
    }
  }
  return globals;
}

function load(
  program: Program,
  placed: PlacedModule,
  item: Item,
  globals: Map<string, number>,
): void {
  const { size, value, base, relative } = item;
  const address = addressOf(placed, item);
  const resolve = (base: Base): number => {
    if ("limit" in base) return program[base.limit];
    if ("section" in base) return addressOf(placed, { ...base, offset: 0 });
    if (globals.has(base.global)) return globals.get(base.global)!;
    program.warnings.push(
      `UNDEFINED EXTERNAL REFERENCE -- ${base.global} AT LOCATION ${octal(address)} OCTAL`,
    );
    return 0;
  };
  const word = value + (base ? resolve(base) : 0) - (relative ? address + 2 : 0) & 0xffff;
  if (size === 1 && !fitsByte(word)) {
    throw new Pdp11Error(`The byte at ${octal(address)} cannot hold ${octal(word)}.`);
  }
  if (item.section === ABSOLUTE && address >= program.low && address < program.high) {
    const warning = `ABSOLUTE CODE OF ${placed.module.title} LIES WITHIN THE PROGRAM LIMITS`;
    if (!program.warnings.includes(warning)) program.warnings.push(warning);
  }
  bytesOfWord(word).slice(0, size).forEach((byte, at) => program.memory.set(address + at, byte));
}

function transferOf(
  modules: PlacedModule[],
  globals: Map<string, number>,
  given: LinkOptions["transfer"],
): number | undefined {
  if (typeof given === "number") return given;
  if (given === undefined) {
    const first = modules.find(({ module }) => module.transfer);
    return first && addressOf(first, first.module.transfer!);
  }
  const address = globals.get(given.toUpperCase());
  if (address !== undefined) return address;
  throw new Pdp11Error(`The transfer address ${given} is neither octal nor a defined global.`);
}
