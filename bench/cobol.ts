/** One COBOL program on GnuCOBOL's own files and on ours, beside a bare round trip on loopback. */
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { figure, median, printTable, type Settings } from "./report.ts";
import { ratios } from "./rounds.ts";
import { isInstalled, LAUNCHER, Server, TOKEN } from "./server.ts";

const PARTS = {
  load: "WRITE, in key order",
  scan: "READ NEXT",
  read: "READ, at random",
  rewrite: "READ and REWRITE, at random",
};
type Part = keyof typeof PARTS;

export async function benchCobol({ records, rounds, folder }: Settings): Promise<void> {
  if (!isInstalled("cobc")) return console.log("\nThe part cobol was left out: it needs cobc.");
  const source = (name: string): string => fileURLToPath(new URL(`cobol/${name}`, import.meta.url));
  const run = (cwd: string, program: string, ...args: string[]): string =>
    execFileSync(program, args, {
      cwd,
      env: { ...Deno.env.toObject(), KSAM_TOKEN: TOKEN },
      encoding: "utf8",
    });
  run(folder, "cobc", "-x", "-free", "-O2", "-fstatic-call", source("workload.cob"));
  run(folder, "cc", "-O2", "-o", "round-trip", source("round-trip.c"));
  /** Each program prints how many nanoseconds it took. */
  const perSecond = (printed: string): number => records / Number(printed) * 1e9;

  const parts = Object.keys(PARTS) as Part[];
  const rates = new Map(parts.map((part) => [part, { own: [] as number[], peer: [] as number[] }]));
  const roundTrips: number[] = [];
  for (let round = 0; round < rounds; round++) {
    const cwd = Deno.makeTempDirSync({ dir: folder });
    await using server = await Server.ksam(`${cwd}/data`);
    for (const part of parts) {
      const workload = [`${folder}/workload`, part, `${records}`] as const;
      await server.shadowReady();
      const { own, peer } = rates.get(part)!;
      peer.push(perSecond(run(cwd, ...workload)));
      if (part === "read") {
        roundTrips.push(perSecond(run(cwd, `${folder}/round-trip`, `${records}`)));
      }
      own.push(
        perSecond(run(cwd, "node", LAUNCHER, "run", "--url", server.url, "--", ...workload)),
      );
    }
  }

  printTable("A COBOL program, in records a second", [
    ["Verb", "ksam run", "GnuCOBOL's files", "Ratio"],
    ...[...rates].map(([part, { own, peer }]) => [
      PARTS[part],
      figure(median(own)),
      figure(median(peer)),
      ratios(own, peer),
    ]),
  ]);
  const reads = rates.get("read")!.own;
  const timeOf = (rates: number[]): string => figure(1e6 / median(rates), " µs");
  printTable("A random READ against a bare round trip", [
    ["READ", "Round trip on loopback", "Ratio"],
    [timeOf(reads), timeOf(roundTrips), ratios(roundTrips, reads)],
  ]);
}
