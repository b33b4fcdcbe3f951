/** Comparing two files, beside a `fixed` export of one of them. */
import { figure, median, printTable, type Settings, timeMs } from "./report.ts";
import { alternate, ratios } from "./rounds.ts";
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

  const turn = (work: () => Promise<unknown>) => async (): Promise<number> =>
    records / await timeMs(work) * 1000;
  const compare = async (other: string): Promise<void> => {
    const reply = await server.call<{ changed: number }>("POST /v1/files/new/compare", {
      with: other,
    });
    if (reply.changed !== records / CHANGED_EVERY) {
      throw new Error(`${reply.changed} records differ.`);
    }
  };
  const rates = await alternate(rounds, {
    "Export as `fixed`": turn(async () => {
      const { body } = await server.send("GET /v1/files/new/export?format=fixed");
      await body!.pipeTo(new WritableStream());
    }),
    "Compare, in one layout": turn(() => compare("old")),
    "Compare, across code pages": turn(() => compare("ascii")),
    "Keep a generation": turn(() => server.call("POST /v1/files/new/generations")),
  });
  const exporting = rates["Export as `fixed`"];
  printTable("Compare", [
    ["Work", "Records a second", "Of the export's rate"],
    ...Object.entries(rates).map(([work, each]) => [
      work,
      figure(median(each)),
      ratios(each, each === exporting ? undefined : exporting),
    ]),
  ]);
}
