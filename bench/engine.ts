/** The engine against LMDB and SQLite. Each round of each runs this file in a process of its own. */
import { ImageFile, realDisk, walkImage } from "../src/ksam/mod.ts";
import { ENGINES } from "./engines.ts";
import { figure, median, MIB, printTable, ratio, type Settings, timeMs } from "./report.ts";
import { DATA, shuffled } from "./workload.ts";

const WORKS = {
  read: "Random reads a second, cached",
  load: "Loads a second, in key order",
  scan: "Records scanned a second",
  insert: "Random inserts a second",
  size: "MiB after the sorted load",
};

type Round = Record<keyof typeof WORKS, number> & { indexShare?: number };

export function benchEngines({ records, rounds, folder }: Settings): void {
  const results = new Map(Object.keys(ENGINES).map((name) => [name, [] as Round[]]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, own] of results) {
      const args = ["run", "-A", import.meta.filename!, name, folder, String(records)];
      const { stdout } = new Deno.Command(Deno.execPath(), { args, stderr: "inherit" })
        .outputSync();
      own.push(JSON.parse(new TextDecoder().decode(stdout)));
    }
  }
  printTable("The engine", [
    ["", ...results.keys(), "x LMDB", "x SQLite"],
    ...Object.entries(WORKS).map(([work, title]) => {
      const [own, ...peers] = [...results.values()].map((all) =>
        median(all.map((round) => round[work as keyof typeof WORKS]))
      );
      return [
        title,
        figure(own),
        ...peers.map((peer) => figure(peer)),
        ...peers.map((peer) => ratio(own!, peer)),
      ];
    }),
    ["Share of index blocks", figure(100 * results.get("KSAM")![0]!.indexShare!, "%")],
  ]);
}

async function runRound(name: string, parent: string, records: number): Promise<Round> {
  const folder = Deno.makeTempDirSync({ dir: parent });
  const [random, sorted] = [shuffled(records), new Uint32Array(records).map((_, i) => i)];
  const rateOf = async (work: () => unknown): Promise<number> =>
    records / await timeMs(work) * 1000;
  const reading = (work: () => number) => (): void => {
    if (work() !== records * DATA.charCodeAt(DATA.length - 1)) {
      throw new Error(`${name} lost records`);
    }
  };

  const engine = ENGINES[name]!(`${folder}/sorted`);
  const load = await rateOf(() => engine.insert(sorted, true));
  const size = Deno.statSync(`${folder}/sorted`).size / MIB;
  // These fill the cache, and let the compiler settle.
  engine.scan();
  engine.read(random);
  engine.scan();
  const scan = await rateOf(reading(engine.scan));
  const read = await rateOf(reading(() => engine.read(random)));
  await engine.close();

  const other = ENGINES[name]!(`${folder}/random`);
  const insert = await rateOf(() => other.insert(random, false));
  reading(other.scan)();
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
