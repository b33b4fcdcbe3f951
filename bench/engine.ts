/** The engine against LMDB and SQLite. Each round of each runs this file in a process of its own. */
import { ImageFile, realDisk, walkImage } from "../src/ksam/mod.ts";
import { ENGINES } from "./engines.ts";
import { figure, median, MIB, printTable, type Settings, timeMs } from "./report.ts";
import { alternate, ratios } from "./rounds.ts";
import { DATA, shuffled } from "./workload.ts";

const WORKS = {
  read: "Random reads a second, cached",
  load: "Loads a second, in key order",
  scan: "Records scanned a second",
  insert: "Random inserts a second",
  size: "MiB after the sorted load",
};

/** This share of the records is read to warm up, and as many others are read against the clock. */
const READ_SHARE = 0.3;

type Work = keyof typeof WORKS;
type Round = Record<Work, number> & { indexShare?: number };

export async function benchEngines({ records, rounds, folder }: Settings): Promise<void> {
  const turnOf = (name: string) => (): Round => {
    const args = ["run", "-A", import.meta.filename!, name, folder, String(records)];
    const { stdout } = new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).outputSync();
    return JSON.parse(new TextDecoder().decode(stdout));
  };
  const names = Object.keys(ENGINES);
  const results = await alternate(
    rounds,
    Object.fromEntries(names.map((name) => [name, turnOf(name)])),
  );
  printTable("The engine", [
    ["", ...names, "x LMDB", "x SQLite"],
    ...Object.entries(WORKS).map(([work, title]) => {
      const all = names.map((name) => results[name]!.map((round) => round[work as Work]));
      const [own, ...peers] = all;
      return [
        title,
        ...all.map((figures) => figure(median(figures))),
        ...peers.map((peer) => ratios(own!, peer)),
      ];
    }),
    ["Share of index blocks", figure(100 * results.KSAM![0]!.indexShare!, "%")],
  ]);
}

async function runRound(name: string, parent: string, records: number): Promise<Round> {
  const folder = Deno.makeTempDirSync({ dir: parent });
  const [random, sorted] = [shuffled(records), new Uint32Array(records).map((_, i) => i)];
  const rateOf = async (count: number, work: () => unknown): Promise<number> =>
    count / await timeMs(work) * 1000;
  const check = (count: number, sum: number): void => {
    if (sum !== count * DATA.charCodeAt(DATA.length - 1)) throw new Error(`${name} lost records`);
  };
  const share = Math.round(records * READ_SHARE);
  const [warming, timed] = [random.subarray(0, share), random.subarray(-share)];

  const engine = ENGINES[name]!(`${folder}/sorted`);
  const load = await rateOf(records, () => engine.insert(sorted, true));
  const size = Deno.statSync(`${folder}/sorted`).size / MIB;
  // This fills the cache, and lets the compiler settle.
  engine.read(warming);
  const read = await rateOf(share, () => check(share, engine.read(timed)));
  const scan = await rateOf(records, () => check(records, engine.scan()));
  await engine.close();

  const other = ENGINES[name]!(`${folder}/random`);
  const insert = await rateOf(records, () => other.insert(random, false));
  const sample = sorted.subarray(0, share >> 2);
  check(sample.length, other.read(sample));
  await other.close();
  const indexShare = name === "KSAM" ? indexShareOf(`${folder}/sorted`) : undefined;
  Deno.removeSync(folder, { recursive: true });
  return { read, load, scan, insert, size, indexShare };
}

function indexShareOf(path: string): number {
  const image = ImageFile.of(realDisk.open(path, "read"));
  const count = walkImage(image).reduce(
    (sum, visit) => sum + Number("kind" in visit && visit.kind !== "data"),
    0,
  );
  image.file.close();
  return count / image.end;
}

if (import.meta.main) {
  const [name, folder, records] = Deno.args;
  console.log(JSON.stringify(await runRound(name!, folder!, Number(records))));
}
