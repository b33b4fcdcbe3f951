/** We and the peers take turns, so that a slow minute of the host costs each of us the same. */
import { median } from "./report.ts";

/** Runs each turn once in every round, and gives each turn's figures in the order of the rounds. */
export async function alternate<Name extends string, Figure>(
  rounds: number,
  turns: Record<Name, () => Figure | Promise<Figure>>,
): Promise<Record<Name, Figure[]>> {
  const names = Object.keys(turns) as Name[];
  const figures = Object.fromEntries(names.map((name) => [name, [] as Figure[]]));
  for (let round = 0; round < rounds; round++) {
    for (const name of names) figures[name]!.push(await turns[name]());
  }
  return figures as Record<Name, Figure[]>;
}

/** The median of the rounds' ratios, with the lowest and the highest: "1.20 (1.10-1.31)". */
export function ratios(own: number[], peer: number[] | undefined): string {
  if (peer === undefined) return "";
  const all = own.map((figure, round) => figure / peer[round]!);
  const [middle, lowest, highest] = [median(all), Math.min(...all), Math.max(...all)]
    .map((ratio) => ratio.toFixed(2));
  return `${middle} (${lowest}-${highest})`;
}
