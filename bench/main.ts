/** `npm run bench`: we and the peers in turn, in one run. */
import { cpus, totalmem } from "node:os";
import { Argument, Command } from "commander";
import { wholeNumber } from "../src/cli/options.ts";
import { benchAlternateKeys } from "./alternate-keys.ts";
import { benchCluster } from "./cluster.ts";
import { benchCompare } from "./compare.ts";
import { benchCobol } from "./cobol.ts";
import { benchConversion } from "./conversion.ts";
import { benchEngines } from "./engine.ts";
import { benchGrowth } from "./growth.ts";
import { benchEtcd, benchHttp } from "./http.ts";
import { benchJobs } from "./jobs.ts";
import { benchManyFiles } from "./many-files.ts";
import { benchLargeFile } from "./large-file.ts";
import { figure, type Settings } from "./report.ts";
import { benchScreens } from "./screens.ts";
import { isInstalled } from "./server.ts";
import { benchShadow } from "./shadow.ts";
import { benchSoak, benchSteadiness } from "./steadiness.ts";

const PARTS: Record<string, (settings: Settings) => unknown> = {
  engine: benchEngines,
  http: benchHttp,
  etcd: benchEtcd,
  screens: benchScreens,
  conversion: benchConversion,
  shadow: benchShadow,
  compare: benchCompare,
  cobol: benchCobol,
  jobs: benchJobs,
  cluster: benchCluster,
  growth: benchGrowth,
  files: benchManyFiles,
  keys: benchAlternateKeys,
  large: benchLargeFile,
  steadiness: benchSteadiness,
  soak: benchSoak,
};

const program = new Command("npm run bench --")
  .addArgument(
    new Argument("[parts...]", "what to measure").choices([...Object.keys(PARTS), "all"]).default([
      "engine",
      "http",
      "conversion",
    ]),
  )
  .option("--records <count>", "a multiple of 5,000", wholeNumber(5000, 1_500_000), 1_000_000)
  .option("--files <count>", "the most files in a server", wholeNumber(1000, 100_000), 10_000)
  .option("--rounds <count>", "of which the median is taken", wholeNumber(1, 99), 3)
  .option(
    "--seconds <count>",
    "of a run of reads; one of writes takes twice that",
    wholeNumber(1, 600),
    3,
  )
  .parse(Deno.args, { from: "user" });

const [asked] = program.processedArgs as [string[]];
const settings = {
  ...program.opts<Settings>(),
  folder: Deno.makeTempDirSync({ prefix: "ksam-bench-" }),
};
console.log(
  `${figure(settings.records)} records; ${cpus().length} cores of ${cpus()[0]!.model}; ` +
    `${figure(totalmem() / 2 ** 30)} GiB; ${Deno.build.os}; Deno ${Deno.version.deno}`,
);
try {
  for (const [name, bench] of Object.entries(PARTS)) {
    // The growth part ends with the table of many files, which can also be asked for alone.
    const implied = asked.includes("all") || (name === "files" && asked.includes("growth"));
    if (!asked.includes(name) && !implied) continue;
    if (
      ["engine", "files", "compare", "cobol", "jobs", "conversion"].includes(name) ||
      isInstalled("wrk")
    ) {
      await bench(settings);
    } else console.log(`\nThe part ${name} was left out: it needs wrk.`);
  }
} finally {
  Deno.removeSync(settings.folder, { recursive: true });
}
