/** The state of one reading of the source: its symbols, its sections, and what each line made. */
import { ABSOLUTE, type Base, type Item, type Place, UNNAMED } from "../base/object-module.ts";
import { ADDRESS_SPACE_BYTES } from "../base/words.ts";
import { INSTRUCTIONS } from "./instructions.ts";
import type { Flag } from "./scanner.ts";

/** The value of an expression: a word, and the address that the linker is to add to it, if any. */
export interface Value {
  word: number;
  base?: Base;
  isRegister?: boolean;
  /** True if it rests on an undefined symbol, so that further complaints would be noise. */
  isUnknown?: boolean;
}

export interface Definition {
  value: Value;
  line: number;
  isLabel: boolean;
  /** True for a label that two lines define. */
  isDoubled?: boolean;
}

export interface Line {
  number: number;
  text: string;
  items: Item[];
  faults: { flag: Flag; message: string }[];
  /** What the listing shows if the line makes no code: a label's address, or an assigned value. */
  shown?: number;
  isInstruction?: boolean;
  /** Set by the directives that the listing obeys instead of printing them. */
  layout?: { blankLines: number } | { heading: string | undefined };
}

const REGISTERS = new Map(
  ["R0", "R1", "R2", "R3", "R4", "R5", "R6", "R7"].map((name, number) => [name, number]),
).set("SP", 6).set("PC", 7);

export class Pass {
  readonly lines: Line[] = [];
  readonly symbols = new Map<string, Definition>();
  readonly globals = new Set<string>();
  /** The numbers of the lines that use each symbol. */
  readonly references = new Map<string, Set<number>>();
  /** Each section's location counter, and the highest value that it has had. */
  readonly sections = new Map([[UNNAMED, { offset: 0, sizeBytes: 0 }]]);
  /** For each conditional that is open, whether its lines are assembled. */
  readonly conditions: boolean[] = [];
  title = ".MAIN.";
  transfer: Place | undefined;
  ended = false;
  #section = UNNAMED;

  /** A symbol that is used above its definition takes its value from the `earlier` pass. */
  constructor(readonly earlier?: Pass) {}

  get line(): Line {
    return this.lines.at(-1)!;
  }

  get place(): Place {
    return { section: this.#section, offset: this.sections.get(this.#section)!.offset };
  }

  /** The value of the location counter, which the source writes as a dot. */
  get dot(): Value {
    const { section, offset } = this.place;
    return { word: offset & 0xffff, base: section === ABSOLUTE ? undefined : { section } };
  }

  flag(flag: Flag, message: string): void {
    const { faults } = this.line;
    if (!faults.some((each) => each.message === message)) faults.push({ flag, message });
  }

  enter(section: string): void {
    if (!this.sections.has(section)) this.sections.set(section, { offset: 0, sizeBytes: 0 });
    this.#section = section;
  }

  moveTo(offset: number): void {
    if (offset > ADDRESS_SPACE_BYTES) {
      this.flag("A", "the section passes the end of memory");
      offset -= ADDRESS_SPACE_BYTES;
    }
    const section = this.sections.get(this.#section)!;
    section.offset = offset;
    section.sizeBytes = Math.max(section.sizeBytes, offset);
  }

  /** Makes sure that a word can come next. */
  requireEven(): void {
    if (this.place.offset % 2 === 0) return;
    this.flag("B", "a word would lie at an odd address; put .EVEN before it");
    this.moveTo(this.place.offset + 1);
  }

  emit(size: 1 | 2, { word, base }: Value, relative?: true): void {
    const item = { ...this.place, size, value: word, base, relative };
    this.line.items.push(item);
    this.moveTo(item.offset + size);
  }

  define(name: string, value: Value, isLabel: boolean): void {
    const known = this.symbols.get(name);
    const before = this.earlier?.symbols.get(name);
    if (known && (known.isLabel || isLabel)) {
      known.isDoubled = true;
      return this.flag("M", `${name} is already defined in line ${known.line}`);
    }
    if (isLabel && before?.isLabel && !isSame(before.value, value)) {
      this.flag("P", `${name} moved between the passes; define what lines above it use earlier`);
    }
    if (!value.isUnknown) this.symbols.set(name, { value, line: this.line.number, isLabel });
  }

  valueOf(name: string): Value {
    if (name === ".") return this.dot;
    this.references.set(name, (this.references.get(name) ?? new Set()).add(this.line.number));
    const before = this.earlier?.symbols.get(name);
    if (before?.isDoubled) this.flag("D", `${name} is defined more than once`);
    const definition = this.symbols.get(name) ?? before;
    if (definition) return definition.value;
    if ((this.earlier ?? this).globals.has(name)) return { word: 0, base: { global: name } };
    if (REGISTERS.has(name)) return { word: REGISTERS.get(name)!, isRegister: true };
    if (INSTRUCTIONS.has(name)) return { word: INSTRUCTIONS.get(name)!.opcode };
    this.flag("U", `${name} is not defined`);
    return { word: 0, isUnknown: true };
  }
}

/** Whether the linker will add the same to both, so that their distance is known now. */
export function haveSameBase(one: Value, other: Value): boolean {
  return JSON.stringify(one.base) === JSON.stringify(other.base);
}

function isSame(one: Value, other: Value): boolean {
  return one.word === other.word && haveSameBase(one, other);
}

/** The place that a value names. One that rests on another module's global names none. */
export function placeOf({ word, base = { section: ABSOLUTE } }: Value): Place | undefined {
  return "section" in base ? { section: base.section, offset: word } : undefined;
}
