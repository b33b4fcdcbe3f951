/** We and the peers take turns, so that a slow minute of the host costs each of us the same. */
import { figure, median } from "./report.ts";

const WARM_UP_SECONDS = 2;

/** Runs a load for some seconds, and gives its rate. */
export type LoadTurn = (seconds: number) => Promise<number>;

/** The head of a table of `againstRow`s. */
export const AGAINST = ["Work", "A second", "Against", "A second", "Ratio"];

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

/** Alternates loads of requests. Each first runs once, to fill caches and settle the compiler. */
export async function alternateLoads<Name extends string>(
  rounds: number,
  seconds: number,
  turns: Record<Name, LoadTurn>,
): Promise<Record<Name, number[]>> {
  const entries = Object.entries<LoadTurn>(turns);
  for (const [, turn] of entries) await turn(WARM_UP_SECONDS);
  const timed = Object.fromEntries(entries.map(([name, turn]) => [name, () => turn(seconds)]));
  return alternate(rounds, timed as Record<Name, () => Promise<number>>);
}

export function againstRow(work: string, own: number[], against: string, peer: number[]): string[] {
  return [work, figure(median(own)), against, figure(median(peer)), ratios(own, peer)];
}

/** The median of the rounds' ratios, with the lowest and the highest: "1.20 (1.10-1.31)". */
export function ratios(own: number[], peer: number[] | undefined): string {
  if (peer === undefined) return "";
  const all = own.map((figure, round) => figure / peer[round]!);
  const [middle, lowest, highest] = [median(all), Math.min(...all), Math.max(...all)]
    .map((ratio) => ratio.toFixed(2));
  return `${middle} (${lowest}-${highest})`;
}
