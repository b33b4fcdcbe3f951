/** Files of a tenth, once and ten times the workload, through a pool of 8 MiB. */
import { loadedServer } from "./fixture.ts";
import { figure, MIB, printTable, type Settings } from "./report.ts";
import { Server } from "./server.ts";
import { wrk } from "./wrk.ts";

const BLOCK_SIZE = 32_256;
const POOL_MIB = 8;

export async function benchGrowth({ records: middle, seconds, folder }: Settings): Promise<void> {
  const rows = [[
    "Records",
    "File, MiB",
    "Levels",
    "Read, µs",
    "Write, µs",
    "Most memory, MiB",
    "Clean start, ms",
    "Start after a kill, ms",
  ]];
  for (const records of [middle / 10, middle, middle * 10]) {
    await using loader = await loadedServer(folder, records, BLOCK_SIZE);
    const { blocks } = await loader.call<{ blocks: { depth?: number }[] }>(
      "GET /v1/files/bench/blocks",
    );
    await loader.stop();

    const start = (): Promise<Server> => Server.ksam(loader.directory, "--pool-mib", `${POOL_MIB}`);
    await using server = await start();
    await server.shadowReady();
    await wrk(server, { kind: "read", records, seconds: 2 });
    const read = await wrk(server, { kind: "read", records, seconds });
    const write = await wrk(server, { kind: "write", records, seconds });
    const memory = server.memoryMib("VmHWM");
    await server.stop("SIGKILL");
    await using recovered = await start();
    rows.push([
      records,
      blocks.length * BLOCK_SIZE / MIB,
      1 + blocks.reduce((deepest, { depth = 0 }) => Math.max(deepest, depth), 0),
      1e6 / read.rate,
      1e6 / write.rate,
      memory,
      server.startMs,
      recovered.startMs,
    ].map((value) => figure(value)));
    await recovered.stop();
    Deno.removeSync(loader.directory, { recursive: true });
  }
  printTable("Growth", rows);
}
