/** How long reads wait while the server does something big, and what a long load leaves behind. */
import { setTimeout } from "node:timers/promises";
import { linesIn, loadedServer } from "./fixture.ts";
import { figure, median, printTable, type Settings, timeMs } from "./report.ts";
import { wrk } from "./wrk.ts";

const SOAK_SAMPLES = 5;
const NO_END_SECONDS = 3600;

export async function benchSteadiness({ records, seconds, folder }: Settings): Promise<void> {
  await using server = await loadedServer(folder, records);
  const rows = [[
    "Reads during",
    "99th percentile, ms",
    "Longest, ms",
    "Reads a second",
    "Seconds that it took",
  ]];
  const during = async (title: string, work: () => Promise<unknown>): Promise<void> => {
    const durationMs = setTimeout(100).then(() => timeMs(work));
    const { p99Ms, maxMs, rate } = await wrk(server, {
      kind: "read",
      records,
      seconds: NO_END_SECONDS,
    }, durationMs);
    rows.push([
      title,
      ...[p99Ms, maxMs, rate, await durationMs / 1000].map((value) => figure(value)),
    ]);
    await server.shadowReady();
  };

  await wrk(server, { kind: "read", records, seconds: 2 });
  await during("Nothing else", () => setTimeout(seconds * 1000));
  // Enough writes to change nearly every block.
  await wrk(server, { kind: "write", records, seconds: 3 });
  await server.shadowReady();
  await during("A checkpoint", () => server.call("POST /v1/files/bench/flush"));
  await during(
    "An image download",
    async () => (await server.send("GET /v1/files/bench/image")).body!.pipeTo(new WritableStream()),
  );
  await during("A verify", () => server.call("POST /v1/files/bench/verify"));
  await server.call("POST /v1/files", { name: "other" });
  await during(
    "An import of as many records",
    () => server.import("other", linesIn(folder, records)),
  );
  printTable("Steadiness", rows);
}

/** Four reads to a write, with a query and a download now and then. By default it takes five minutes. */
export async function benchSoak({ records, seconds, folder }: Settings): Promise<void> {
  await using server = await loadedServer(folder, records);
  const rows = [[
    "After seconds",
    "Median memory, MiB",
    "Most memory, MiB",
    "Open files",
    "Requests a second",
    "Shadow's lag",
  ]];
  const stretch = 20 * seconds;
  for (let sample = 1; sample <= SOAK_SAMPLES; sample++) {
    const memory: number[] = [];
    const sampler = setInterval(() => memory.push(server.memoryMib()), 1000);
    const [{ rate }] = await Promise.all([
      wrk(server, { kind: "mixed", records, seconds: stretch }),
      server.call("POST /v1/files/bench/query", {
        where: [{ field: "data", op: "prefix", value: "0" }],
      }),
      server.send("GET /v1/files/bench/image").then(({ body }) =>
        body!.pipeTo(new WritableStream())
      ),
    ]).finally(() => clearInterval(sampler));
    const { lag } = await server.call<{ lag: number }>("GET /v1/shadow");
    const usage = [median(memory), Math.max(...memory), server.descriptors];
    rows.push([sample * stretch, ...usage, rate, lag].map((value) => figure(value)));
  }
  printTable("A long mixed load", rows);
}
