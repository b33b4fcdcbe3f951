/** What the number of files costs: a create, a start, a backup, and a rebuild of the shadow. */
import { figure, printTable, type Settings, timeMs } from "./report.ts";
import { Server } from "./server.ts";

/** The creates that are measured are the last ones, which meet the most files. */
const MEASURED_CREATES = 100;
const COPYBOOK = ["01 R.", "05 ID PIC 9(6).", "05 NAME PIC X(20).", "05 BALANCE PIC S9(7)V99."]
  .map((line) => `       ${line}`).join("\n");

export async function benchManyFiles({ files, folder }: Settings): Promise<void> {
  const columns = [await measure(Math.round(files / 10), folder), await measure(files, folder)];
  const titles = Object.keys(columns[0]!);
  printTable(
    "Many files",
    titles.map((title) => [title, ...columns.map((own) => figure(own[title]))]),
  );
}

async function measure(count: number, folder: string): Promise<Record<string, number>> {
  const directory = Deno.makeTempDirSync({ dir: folder });
  await using maker = await Server.ksam(directory);
  const create = (number: number): Promise<unknown> =>
    maker.call("POST /v1/files", {
      name: `f${number}`,
      copybook: COPYBOOK,
      codePage: "cp037",
      key: { fields: ["ID"] },
    });

  // The earlier files get a record each, so that each has a table in the shadow.
  const earlier = count - MEASURED_CREATES;
  for (let number = 0; number < earlier; number++) {
    await create(number);
    await maker.call(`POST /v1/files/f${number}/records`, { fields: { ID: number } });
  }
  await maker.shadowReady();
  const writtenBefore = maker.writtenBytes;
  const createMs = await timeMs(async () => {
    for (let number = earlier; number < count; number++) await create(number);
    // This question waits for the shadow, whose work is part of a create's cost.
    await maker.call("GET /v1/audit?limit=1");
  });
  const writtenBytes = maker.writtenBytes - writtenBefore;
  await maker.stop();

  await using server = await Server.ksam(directory);
  const shadowStartMs = await timeMs(() => server.shadowReady());
  const backupMs = await timeMs(async () => {
    await (await server.send("GET /v1/backup")).body!.pipeTo(new WritableStream());
  });
  await server.shadowReady();
  const rebuildMs = await timeMs(async () => {
    await server.call("POST /v1/shadow/rebuild");
    await server.shadowReady(100);
  });
  const memoryMib = server.memoryMib("VmHWM");
  await server.stop();
  Deno.removeSync(directory, { recursive: true });
  return {
    "Files": count,
    "Create, ms": createMs / MEASURED_CREATES,
    "Create, KiB written": writtenBytes / 1024 / MEASURED_CREATES,
    "Start, ms": server.startMs,
    "Start of the shadow after that, ms": shadowStartMs,
    "Backup, ms": backupMs,
    "Rebuild of the shadow, ms": rebuildMs,
    "Most memory since the start, MiB": memoryMib,
  };
}
