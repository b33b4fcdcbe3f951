/** Comparing two files, beside a `fixed` export of one of them. */
import { figure, median, printTable, ratio, type Settings, timeMs } from "./report.ts";
import { Server } from "./server.ts";
import { writeLines } from "./workload.ts";

const COPYBOOK = "01 R. 05 ID PIC X(16). 05 BALANCE PIC S9(9)V99. 05 NAME PIC X(73).";
/** One record in this many differs between the two files. */
const CHANGED_EVERY = 100;

export async function benchCompare({ folder, records, rounds }: Settings): Promise<void> {
  await using server = await Server.ksam(Deno.makeTempDirSync({ dir: folder }));
  const load = async (name: string, codePage: string, changes: boolean): Promise<void> => {
    const path = `${folder}/${name}.ndjson`;
    writeLines(path, records, (i) => {
      const BALANCE = changes && i % CHANGED_EVERY === 0 ? -1 : i;
      return JSON.stringify({ fields: { ID: `K${i}`, BALANCE, NAME: `CUSTOMER ${i}` } });
    });
    const key = { fields: ["ID"] };
    await server.call("POST /v1/files", { name, copybook: COPYBOOK, codePage, key });
    await server.import(name, path);
  };
  await load("new", "cp037", true);
  await load("old", "cp037", false);
  await load("ascii", "latin1", false);
  await server.shadowReady();

  const rate = async (work: () => Promise<unknown>): Promise<number> => {
    const times: number[] = [];
    for (let round = 0; round < rounds; round++) times.push(await timeMs(work));
    return records / median(times) * 1000;
  };
  const compare = async (other: string): Promise<void> => {
    const reply = await server.call<{ changed: number }>("POST /v1/files/new/compare", {
      with: other,
    });
    if (reply.changed !== records / CHANGED_EVERY) {
      throw new Error(`${reply.changed} records differ.`);
    }
  };
  const exporting = await rate(async () => {
    const { body } = await server.send("GET /v1/files/new/export?format=fixed");
    await body!.pipeTo(new WritableStream());
  });
  const rates: [string, number][] = [
    ["Export as `fixed`", exporting],
    ["Compare, in one layout", await rate(() => compare("old"))],
    ["Compare, across code pages", await rate(() => compare("ascii"))],
    ["Keep a generation", await rate(() => server.call("POST /v1/files/new/generations"))],
  ];
  printTable("Compare", [
    ["Work", "Records a second", "Of the export's rate"],
    ...rates.map(([work, each]) => [work, figure(each), ratio(each, exporting)]),
  ]);
}
