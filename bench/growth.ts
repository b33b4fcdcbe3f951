/** Files of a tenth, once and ten times the workload, through a pool far smaller than any. */
import { linesIn } from "./fixture.ts";
import { figure, median, MIB, printTable, type Settings, timeMs } from "./report.ts";
import { Server } from "./server.ts";
import { type Load, wrk } from "./wrk.ts";

const BLOCK_SIZE = 32_256;
const POOL_MIB = 2;

export async function benchGrowth(settings: Settings): Promise<void> {
  const columns: Record<string, number>[] = [];
  for (const share of [0.1, 1, 10]) {
    columns.push(await measure({ ...settings, records: share * settings.records }));
  }
  const titles = Object.keys(columns[0]!);
  printTable("Growth", titles.map((title) => [title, ...columns.map((own) => figure(own[title]))]));
}

async function measure(
  { records, rounds, seconds, folder }: Settings,
): Promise<Record<string, number>> {
  const directory = Deno.makeTempDirSync({ dir: folder });
  const start = (): Promise<Server> => Server.ksam(directory, "--pool-mib", `${POOL_MIB}`);
  const lines = linesIn(folder, records);

  await using loader = await start();
  await loader.call("POST /v1/files", { name: "bench", blockSize: BLOCK_SIZE });
  const importMs = await timeMs(() => loader.import("bench", lines));
  await loader.shadowReady();
  const importMib = loader.memoryMib("VmHWM");
  const { blocks } = await loader.call<{ blocks: { depth?: number }[] }>(
    "GET /v1/files/bench/blocks",
  );
  await loader.stop();

  await using server = await start();
  await server.shadowReady();
  const timeUs = async (kind: Load["kind"]): Promise<number> => {
    const rates: number[] = [];
    while (rates.length < rounds) rates.push((await wrk(server, { kind, records, seconds })).rate);
    return 1e6 / median(rates);
  };
  const [readUs, writeUs] = [await timeUs("read"), await timeUs("write")];
  const servingMib = server.memoryMib("VmHWM");
  await server.stop("SIGKILL");

  await using recovered = await start();
  await recovered.stop();
  Deno.removeSync(directory, { recursive: true });
  return {
    "Records": records,
    "File, MiB": blocks.length * BLOCK_SIZE / MIB,
    "Levels": 1 + blocks.reduce((deepest, { depth = 0 }) => Math.max(deepest, depth), 0),
    "Import, µs a record": 1000 * importMs / records,
    "Read, µs": readUs,
    "Write, µs": writeUs,
    "Most memory in the import, MiB": importMib,
    "Most memory in reads and writes, MiB": servingMib,
    "Clean start, ms": server.startMs,
    "Start after a kill, ms": recovered.startMs,
  };
}
