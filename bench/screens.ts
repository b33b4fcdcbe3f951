/** AM424 screens, each of which opens a module, in turn with our own durable writes. */
import { loadedServer } from "./fixture.ts";
import { figure, median, printTable, type Settings } from "./report.ts";
import { ratios } from "./rounds.ts";
import { withShadow } from "./wrk.ts";

/** More modules than a second of screens can open. */
const MODULES_A_SECOND = 15_000;
const SCENARIO_MODULES = 5000;
const WARM_UP_SECONDS = 2;
/** More than wrk can have sent and not counted when it stops. */
const UNCOUNTED = 100;

export async function benchScreens({ records, rounds, seconds, folder }: Settings): Promise<void> {
  await using server = await loadedServer(folder, records);
  const lengths = [WARM_UP_SECONDS, ...Array<number>(rounds).fill(2 * seconds)];
  const modules = MODULES_A_SECOND * lengths.reduce((sum, length) => sum + length);
  for (let from = 0; from < modules; from += SCENARIO_MODULES) {
    const masterFile = Array.from({ length: SCENARIO_MODULES }, (_, i) => moduleOf(from + i));
    await server.call("POST /v1/compat/scenario", { masterFile });
  }
  await server.shadowReady();

  const [writes, screens]: [number[], number[]] = [[], []];
  let sent = 0;
  for (const [round, length] of lengths.entries()) {
    writes.push((await withShadow(server, { kind: "write", records, seconds: length })).rate);
    const first = sent + round * UNCOUNTED;
    const { rate, requests } = await withShadow(server, {
      kind: "screen",
      records: modules,
      seconds: length,
      first,
    });
    screens.push(rate);
    sent += requests;
  }
  // A refused screen has the status 200 too.
  const { records: opened } = await server.call<{ records: number }>("GET /v1/files/aims.records");
  if (opened < sent) throw new Error(`${sent} screens opened only ${opened} modules`);

  const [screen, write] = [screens.slice(1), writes.slice(1)];
  printTable("Screens", [
    ["AM424 screens a second", "Durable writes a second", "Ratio"],
    [figure(median(screen)), figure(median(write)), ratios(screen, write)],
  ]);
}

function moduleOf(number: number): object {
  const taxpayer = Math.floor(number / 10);
  const serial = String(1 + taxpayer % 9999).padStart(4, "0");
  const tin = `000-${10 + Math.floor(taxpayer / 9999)}-${serial}`;
  return {
    tin,
    mft: "30",
    taxPeriod: `${2010 + number % 10}12`,
    nameControl: "ADAM",
    nameLineYear: "2000",
  };
}
