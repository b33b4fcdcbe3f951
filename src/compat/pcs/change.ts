/** What a TSCHG asks for, and what the rules of its items are given. */
import { declareMessage, type Message, type Values } from "../commands/messages.ts";
import type { Overflow } from "../commands/overflow.ts";
import { check, type Rule } from "../commands/rules.ts";
import type { Terminal } from "../storage/terminal.ts";
import type { Module } from "../values/module.ts";
import type { Linkage, Partner, Partnership } from "./files.ts";

/** The value that deletes an item. */
export const DELETE = "D";
export const MAX_INVESTORS = 20;

export interface Item {
  number: string;
  /**
   * The character after the item's number: a hyphen, or the star of an item that was in error and
   * is now passed over.
   */
  separator: string;
  value: string;
  /** Whether a comma ends the item. */
  ended: boolean;
}

export interface Investor extends Module {
  /** The investor's mark on a screen of type M: DR or BY to leave it out, or the ** of an error. */
  mark: string;
}

export interface TschgInput {
  definer: string;
  type: string;
  partnership: Module;
  /** The module of the key case, or S, which stands for the partnership. */
  keyCase?: Module | "S";
  /** The partner on line 2, unless that line is blank. */
  partner?: Module;
  /** The investors on lines 4 to 23 of a screen of type M. */
  investors: Investor[];
  items: Item[];
  overflow?: Overflow;
}

/** One item, before any record is read. */
export interface Entry extends Item {
  input: TschgInput;
  /** The items that count, this one among them. */
  items: Item[];
  index: number;
  terminal: Terminal;
}

/** One item and its records, as the items before it left them. Type P has a blank investor. */
export interface Change extends Entry {
  partnership: Partnership;
  partner: Partner;
  linkage: Linkage;
}

export interface ItemKind {
  /** The types of screen, among P, I and M, that take the item. */
  types: string;
  maxLength: number;
  valueRules?: Rule<Entry>[];
  storedRules?: Rule<Change>[];
  apply(change: Change): void;
}

export const numberOf = ({ number }: Item): Values => ({ NN: number });

/** Makes a rule for an item. Such a rule marks the item, so it names no field of its own. */
export function itemRule<Subject extends Entry = Entry>(
  text: string,
  when: string,
  broken: Rule<Subject>["broken"],
  values: Rule<Subject>["values"] = numberOf,
): Rule<Subject> {
  return check(declareMessage("TSCHG", text, when), "", broken, values);
}

function shared(message: Message): <Subject extends Entry = Entry>(
  broken: Rule<Subject>["broken"],
) => Rule<Subject> {
  return (broken) => check(message, "", broken, numberOf);
}

export const tooLongIf = shared(
  declareMessage(
    "TSCHG",
    "ITEM NO. NN EXCEEDS MAXIMUM LENGTH",
    "The value has more characters, or an amount more digits, than its field.",
  ),
);
export const invalidIf = shared(
  declareMessage(
    "TSCHG",
    "ITEM NO. NN HAS INVALID ENTRY",
    "The value is none that the item takes, and no other message says why.",
  ),
);
export const notNumericIf = shared(
  declareMessage(
    "TSCHG",
    "INPUT NOT NUMERIC. INVALID",
    "A date, an amount or a percentage holds something other than digits.",
  ),
);
export const noDateIf = shared(
  declareMessage(
    "TSCHG",
    "NO DATE PRESENT TO EXTEND/DELETE",
    "D, EXTEND or 05-T is given for a date that the record does not have.",
  ),
);
export const badClosingCodeIf = shared(
  declareMessage(
    "TSCHG",
    "INVALID PN-CLOSING-CD. VALID ENTRIES ARE S, D, B, C, N, A or O",
    "The closing code of item 05 or 34 is none of these, nor J.",
  ),
);
