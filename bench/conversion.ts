/** Copybook records to text and back, against iconv and a COBOL program that writes them as CSV. */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { CARDS, CARDS_SHARE, COPYBOOK_PATH, writeCards } from "./conversion-records.ts";
import { figure, median, printTable, type Settings, timeMs } from "./report.ts";
import { alternate, ratios } from "./rounds.ts";
import { isInstalled, LAUNCHER, Server } from "./server.ts";

const SMALL_FILE_RECORDS = 100;

export async function benchConversion(settings: Settings): Promise<void> {
  const records = Math.round(settings.records * CARDS_SHARE);
  const cwd = Deno.makeTempDirSync({ dir: settings.folder });
  const run = (program: string, ...args: string[]): unknown =>
    execFileSync(program, args, { cwd, stdio: "pipe" });
  writeCards(`${cwd}/card.dat`, records);
  writeCards(`${cwd}/few.dat`, SMALL_FILE_RECORDS);
  writeCards(`${cwd}/one.dat`, 1, records);
  const hasPeer = isInstalled("cobc") && isInstalled("iconv");
  if (hasPeer) {
    const sources = dirname(COPYBOOK_PATH);
    run("cobc", "-x", "-free", "-O2", "-fsign=EBCDIC", "-I", sources, `${sources}/to-csv.cob`);
  }

  await using server = await Server.ksam(`${cwd}/data`);
  /** Each turn begins with the shadow at rest, and with no earlier turn's output left to write. */
  const timeAlone = async (work: () => unknown): Promise<number> => {
    await server.shadowReady();
    run("sync");
    return await timeMs(work);
  };
  const timeImport = (name: string, file: string, format = "fixed"): Promise<number> =>
    timeAlone(() => server.import(name, `${cwd}/${file}`, `format=${format}`));
  const timeExport = (format: string): Promise<number> =>
    timeAlone(() =>
      save(server, `/v1/files/cards/export?format=${format}`, `${cwd}/own.${format}`)
    );
  const create = (name: string): Promise<unknown> =>
    server.call("POST /v1/files", { name, ...CARDS });
  const thenRemove = async (name: string, timing: Promise<number>): Promise<number> => {
    const ms = await timing;
    await (await server.send(`DELETE /v1/files/${name}`)).text();
    return ms;
  };

  const times = await alternate(settings.rounds, {
    cobol: () =>
      !hasPeer ? NaN : timeAlone(() => {
        run("iconv", "-f", "IBM037", "-t", "ISO-8859-1", "-o", "card.txt", "card.dat");
        run("./to-csv");
      }),
    convert: () =>
      timeAlone(() => {
        const flags = ["--copybook", COPYBOOK_PATH, "--code-page", "cp037", "--format", "fixed"];
        run("node", LAUNCHER, "convert", "card.dat", "converted.csv", ...flags);
      }),
    importFixed: async () => (await create("cards"), await timeImport("cards", "card.dat")),
    shadow: () => timeMs(() => server.shadowReady()),
    exportCsv: () => timeExport("csv"),
    exportNdjson: () => timeExport("ndjson"),
    oneIntoLarge: () => thenRemove("cards", timeImport("cards", "one.dat")),
    async oneIntoSmall() {
      await create("few");
      await timeImport("few", "few.dat");
      return await thenRemove("few", timeImport("few", "one.dat"));
    },
    async importCsv() {
      await create("again");
      const ms = await timeImport("again", "own.csv", "csv");
      await save(server, "/v1/files/again/export?format=fixed", `${cwd}/again.dat`);
      return await thenRemove("again", Promise.resolve(ms));
    },
  });
  checkAgreement(cwd, hasPeer);

  const rates = (ms: number[]): number[] => ms.map((each) => records / each * 1000);
  const row = (title: string, ms: number[], hasRatio = hasPeer): string[] => [
    title,
    figure(median(ms) / 1000),
    figure(median(rates(ms))),
    ratios(rates(ms), hasRatio ? rates(times.cobol) : undefined),
  ];
  printTable(`Converting ${figure(records)} copybook records`, [
    ["Work", "Seconds", "Records a second", "x the COBOL program"],
    hasPeer
      ? row("iconv and the COBOL program, to CSV", times.cobol, false)
      : ["The COBOL program needs cobc and iconv", "not run"],
    row("Export as CSV", times.exportCsv),
    row("Export as NDJSON", times.exportNdjson),
    row("Import of CSV", times.importCsv),
    row("Import of `fixed`, sorted", times.importFixed),
    row("`ksam convert`, to CSV", times.convert),
    row("The shadow indexes them, all 13 fields", times.shadow, false),
  ]);
  printTable("Import of one more record", [
    [`Into ${SMALL_FILE_RECORDS} records`, `Into ${figure(records)}`, "Ratio"],
    [
      figure(median(times.oneIntoSmall), " ms"),
      figure(median(times.oneIntoLarge), " ms"),
      ratios(times.oneIntoLarge, times.oneIntoSmall),
    ],
  ]);
}

/** Downloads into a file, as the COBOL program writes one. */
async function save(server: Server, target: string, path: string): Promise<void> {
  const response = await server.send(`GET ${target}`);
  await response.body!.pipeTo(Deno.createSync(path).writable);
}

/** Every output must hold the same values, and the imported CSV must give the records back. */
function checkAgreement(cwd: string, hasPeer: boolean): void {
  const read = (name: string): string => readFileSync(`${cwd}/${name}`, "latin1");
  /** No value holds a quotation mark, so the programs differ only in what they quote. */
  const unquoted = (name: string): string => read(name).replace(/["\r]/g, "");
  const withoutHeader = (text: string): string => text.slice(text.indexOf("\n") + 1);
  const rows = withoutHeader(unquoted("own.csv"));
  const others: Record<string, () => string> = {
    // Without a key in the record, a conversion numbers the rows in its first column.
    "ksam convert": () => withoutHeader(unquoted("converted.csv")).replace(/^\d+,/gm, ""),
    "The export as NDJSON": () =>
      read("own.ndjson").replace(/.+/g, (line) => Object.values(JSON.parse(line).fields).join()),
    ...hasPeer && { "The COBOL program": () => unquoted("peer.csv") },
  };
  for (const [name, rowsOf] of Object.entries(others)) {
    if (rowsOf() !== rows) throw new Error(`${name} gave other values than the export as CSV.`);
  }
  if (read("again.dat") !== read("card.dat")) {
    throw new Error("The import of CSV gave other records than those that were exported.");
  }
}
