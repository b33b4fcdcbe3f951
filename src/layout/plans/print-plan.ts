/**
 * A layout, compiled into steps that write a record as JSON or as a row of CSV with no object in
 * between. The steps are data and fixed functions: nothing of a copybook becomes code. A plan gives
 * up on a record that is invalid or incomplete, which is then for the plain codec to explain.
 */
import type { Column } from "../records/describe.ts";
import type { Item, Tree } from "../tree/item.ts";
import { labelOf, stepsOf } from "../tree/names.ts";
import { type KeySpan, keyStep, rowsTellTypes } from "./key-steps.ts";
import * as steps from "./print-steps.ts";
import { type Notation, type Printer, printerOf } from "./printers.ts";
import { Literal, type TextBuffer } from "../base/text-buffer.ts";

export class PrintPlan {
  readonly #walk = new steps.Walk();

  constructor(readonly step: steps.Step, readonly keyBytes = 0) {}

  /** Adds a record's text to `out`, or else adds nothing and returns false. */
  print(bytes: Uint8Array, out: TextBuffer): boolean {
    const walk = this.#walk;
    const { length } = out;
    walk.bytes = bytes;
    walk.out = out;
    walk.shift = walk.keyBytes = 0;
    const isDone = this.step(walk) && walk.keyBytes === this.keyBytes;
    if (!isDone) out.length = length;
    walk.release();
    return isDone;
  }
}

const JSON_NOTATION: Notation = { show: (value) => JSON.stringify(value) };

/** The plan writes what `JSON.stringify` makes of the decoded `fields`. */
export function jsonPlan(tree: Tree): PrintPlan | undefined {
  if (hasTypedRenames(tree) || tree.items.some(isIrregularList)) return undefined;
  const builder = new Builder();

  /** Each member of a table with no name is a list, for which the table is walked once. */
  const lists = (table: Item): void => {
    for (const member of table.members) {
      builder.text(`${JSON.stringify(member.name)}:`);
      builder.step(steps.inPlace(builder.apart(() => list(table, member))));
    }
    builder.table(table, () => {});
  };
  const list = (item: Item, member: Item): void => {
    if (item === member) return value(item);
    const inner = (): void => list(member.lineage.find(({ parent }) => parent === item)!, member);
    if (item.occurs) builder.bracket("[]", () => builder.table(item, inner));
    else inner();
  };
  const value = (item: Item): void => {
    const single = (): void => {
      if (!item.codec) return builder.bracket("{}", () => members(item));
      builder.value(item, printerOf(item, tree.page, JSON_NOTATION));
    };
    if (item.occurs) builder.bracket("[]", () => builder.table(item, single));
    else single();
  };
  const members = (group: Item): void =>
    builder.children(group, (child) => {
      if (!child.name) return child.occurs ? lists(child) : members(child);
      builder.text(`${JSON.stringify(child.name)}:`);
      value(child);
    });

  return new PrintPlan(builder.apart(() => {
    builder.text("{");
    members(tree.root);
    builder.close("}");
  }));
}

export interface RowStyle {
  /** The layout's columns, or those of one record type. */
  columns: Column[];
  notation: Notation;
  /** To how many digits a column's whole numbers are padded with zeros. */
  minDigitsOf(column: Column): number;
  /** If it is given, the plan gives up unless the cells surely give these bytes back. */
  key?: KeySpan;
}

/** The plan writes a cell for each column, with a comma behind each. */
export function rowPlan(tree: Tree, style: RowStyle): PrintPlan | undefined {
  const { notation, key } = style;
  if (hasTypedRenames(tree) || (key && !rowsTellTypes(tree))) return undefined;
  const builder = new Builder();
  const columns = new Map(style.columns.map((column) => [column.label, column]));
  const columnOf = (item: Item): Column | undefined =>
    item.name ? columns.get(labelOf(stepsOf(item, item.tables.map(() => 0)))) : undefined;
  /** The empty cells of one occurrence. */
  const emptyCells = (item: Item): string =>
    item.codec ? (columnOf(item) ? "," : "") : item.children.map(allEmptyCells).join("");
  const allEmptyCells = (item: Item): string => emptyCells(item).repeat(item.occurs?.max ?? 1);

  const cell = (item: Item): void => {
    const column = columnOf(item);
    if (!column) return builder.step(() => false);
    builder.value(item, printerOf(item, tree.page, notation, style.minDigitsOf(column)));
    const check = key && keyStep(tree, key, item);
    if (check) builder.check(check);
  };
  const single = (item: Item): void => {
    if (!item.codec) builder.children(item, cells, allEmptyCells);
    else if (item.name) cell(item);
  };
  const cells = (item: Item): void => {
    if (item.occurs) builder.table(item, () => single(item), emptyCells(item));
    else single(item);
  };
  return new PrintPlan(builder.apart(() => single(tree.root)), key?.length);
}

function hasTypedRenames({ items }: Tree): boolean {
  return items.some((item) => item.renamed && item.typedView);
}

/** Whether it is a table with no name whose entries can differ in shape, or which holds a counter. */
function isIrregularList(item: Item): boolean {
  return !item.name && item.occurs !== undefined &&
    item.descendants.some((inner) =>
      inner.choice || inner.isCounter || inner.counter || inner.varies
    );
}

/** Gathers steps, and joins the text and the values that follow each other into one. */
class Builder {
  #steps: steps.Step[] = [];
  #slots: steps.Slot[] = [];
  /** The text behind the last of the slots. */
  #text = "";
  /** These steps write nothing, and so can wait until the slots have been written. */
  #checks: steps.Step[] = [];

  text(text: string): void {
    this.#text += text;
  }

  /** Adds a field's value and a comma. */
  value(item: Item, printer: Printer): void {
    this.#slots.push({ item, before: new Literal(this.#text), printer });
    this.#text = ",";
    if (item.isCounter) this.check(steps.count(item));
  }

  check(step: steps.Step): void {
    this.#checks.push(step);
  }

  step(step: steps.Step): void {
    this.#endRun();
    this.#steps.push(step);
  }

  /** Adds a closing bracket in the place of the last comma, if there is one. */
  close(bracket: string): void {
    if (this.#text === "") this.step(steps.dropComma);
    this.#text = this.#text.replace(/,$/, "") + bracket;
  }

  /** Adds what `build` does between a pair of brackets, and a comma. */
  bracket(pair: string, build: () => void): void {
    this.text(pair[0]!);
    build();
    this.close(`${pair[1]},`);
  }

  table(item: Item, buildEntry: () => void, unused = ""): void {
    this.step(steps.table(item, this.apart(buildEntry), new Literal(unused)));
  }

  /** Adds what `build` does for each child of a group, where a record shows that child. */
  children(group: Item, build: (child: Item) => void, hiddenOf = (_: Item): string => ""): void {
    for (const choice of group.anchored) this.step(steps.anchor(choice));
    for (const child of group.children) {
      if (child.renamed) this.step(steps.rewind);
      if (!child.choice && !(child.family && child.varies)) {
        build(child);
        continue;
      }
      const shown = steps.inPlace(this.apart(() => build(child)));
      this.step(child.choice ? steps.view(child, shown, new Literal(hiddenOf(child))) : shown);
    }
  }

  /** Returns what `build` adds as one step, and keeps it out of this builder's own. */
  apart(build: () => void): steps.Step {
    this.#endRun();
    const outer = this.#steps;
    const inner: steps.Step[] = this.#steps = [];
    build();
    this.#endRun();
    this.#steps = outer;
    return steps.inTurn(inner);
  }

  #endRun(): void {
    if (this.#slots.length > 0 || this.#text) {
      this.#steps.push(steps.run(this.#slots, new Literal(this.#text)));
    }
    this.#steps.push(...this.#checks);
    [this.#slots, this.#text, this.#checks] = [[], "", []];
  }
}
