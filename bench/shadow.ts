/** The shadow: how fast it indexes and answers, what it costs the records, and whether it leaks. */
import { linesIn } from "./fixture.ts";
import { figure, median, printTable, type Settings, timeMs } from "./report.ts";
import { alternate, ratios } from "./rounds.ts";
import { Server } from "./server.ts";
import { DATA, keyText, shuffled, writeLines } from "./workload.ts";
import { wrk } from "./wrk.ts";

const FIELDS = [
  "ID PIC X(16)",
  "ACCOUNT PIC 9(11)",
  "BRANCH PIC 9(4)",
  "AMOUNT PIC S9(9)V99",
  "POSTED PIC X(10)",
  "STATE PIC X(2)",
  "NOTE PIC X(62)",
];
const SAMPLES = 500;
const TRANSACTION_CHANGES = 1000;

function postingLine(number: number, account: number): string {
  const digits = (value: number, length: number): string => String(value).padStart(length, "0");
  const numbers = digits(account >> 2, 11) + digits(account % 500, 4) + digits(account * 37, 11);
  return `${keyText(number)}${numbers}2026-03-01OK${DATA.slice(0, 62)}`;
}

export async function benchShadow({ records, rounds, seconds, folder }: Settings): Promise<void> {
  await using server = await Server.ksam(Deno.makeTempDirSync({ dir: folder }));
  const random = shuffled(records);
  const rows = [["", "Figure"]];
  const load = async (
    title: string,
    definition: { name: string },
    path: string,
    search?: string,
  ): Promise<void> => {
    await server.call("POST /v1/files", definition);
    await server.import(definition.name, path, search);
    rows.push([
      `Records indexed a second, ${title}`,
      figure(records / await timeMs(() => server.shadowReady()) * 1000),
    ]);
  };
  await load("key and data", { name: "bench" }, linesIn(folder, records));
  writeLines(`${folder}/postings`, records, (number) => postingLine(number, random[number]!));
  const postings = {
    name: "postings",
    copybook: `01 POSTING.\n${FIELDS.map((field) => ` 05 ${field}.`).join("\n")}`,
    codePage: "cp037",
    key: { fields: ["ID"] },
    indexes: ["ACCOUNT"],
  };
  await load("7 fields and an index", postings, `${folder}/postings`, "format=lines");

  // A million changes, at random keys.
  const usage = [];
  for (let done = 0; done < records; done += TRANSACTION_CHANGES) {
    const operations = Array.from(
      random.subarray(done, done + TRANSACTION_CHANGES),
      (number) => ({ op: "put", file: "bench", key: keyText(number), data: DATA.toUpperCase() }),
    );
    await server.call("POST /v1/transactions", { operations });
    if ((done + TRANSACTION_CHANGES) % (records / 5) !== 0) continue;
    await server.shadowReady();
    usage.push({ memory: figure(server.memoryMib()), descriptors: server.descriptors });
  }
  const peakMib = server.memoryMib("VmHWM");

  const latency = async (
    title: string,
    ask: (number: number) => Promise<unknown[]>,
  ): Promise<void> => {
    const times = [];
    for (const number of random.subarray(0, SAMPLES)) {
      times.push(
        await timeMs(async () => {
          if ((await ask(number)).length === 0) throw new Error(`${title} found nothing`);
        }),
      );
    }
    rows.push([`${title}, median`, figure(median(times), " ms")]);
  };
  await latency("Query by the indexed field", async (number) => {
    const where = [{ field: "ACCOUNT", op: "eq", value: number >> 2 }];
    return (await server.call<{ records: unknown[] }>("POST /v1/files/postings/query", { where }))
      .records;
  });
  await latency(
    "One key's history",
    async (number) =>
      (await server.call<{ entries: unknown[] }>(`GET /v1/audit?file=bench&key=${keyText(number)}`))
        .entries,
  );

  const total = (): Promise<unknown> =>
    server.call("POST /v1/files/postings/totals", { groupBy: ["BRANCH"], sum: ["AMOUNT"] });
  rows.push(["Totals of the whole file, by branch", figure(await timeMs(total), " ms")]);
  const reads = { kind: "read", records, seconds } as const;
  await wrk(server, { ...reads, seconds: 2 });
  const { alone, during } = await alternate(rounds, {
    alone: async () => (await wrk(server, reads)).rate,
    async during() {
      let reading = true;
      const [{ rate }] = await Promise.all([
        wrk(server, reads).finally(() => reading = false),
        (async () => {
          while (reading) await total();
        })(),
      ]);
      return rate;
    },
  });
  printTable("The shadow", [
    ...rows,
    ["Reads a second, alone", figure(median(alone))],
    ["Reads a second, during such totals", figure(median(during))],
    ["Their ratio", ratios(during, alone)],
    [`MiB after each ${figure(records / 5)} changes`, usage.map(({ memory }) => memory).join(", ")],
    ["Open files at the same points", usage.map(({ descriptors }) => descriptors).join(", ")],
    ["Most memory by the end of the changes, MiB", figure(peakMib)],
  ]);
}
