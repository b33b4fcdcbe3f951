/** Counting, for the trainer. */

export function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

/** Groups items by a label, the largest group first. Items without a label are left out. */
export function groupBy<Item, Label>(
  items: Item[],
  labelOf: (item: Item) => Label | undefined,
): [Label, Item[]][] {
  const groups = new Map<Label, Item[]>();
  for (const item of items) {
    const label = labelOf(item);
    if (label !== undefined) groups.get(label)?.push(item) ?? groups.set(label, [item]);
  }
  return [...groups].sort(([, a], [, b]) => b.length - a.length);
}

/** The first of the candidates that take the fewest bits. */
export function cheapest<Candidate extends { bits: number }>(candidates: Candidate[]): Candidate {
  return candidates.reduce((best, each) => each.bits < best.bits ? each : best);
}

/** The size of a part of a model. */
export function jsonBytes(part: unknown): number {
  return JSON.stringify(part).length;
}
