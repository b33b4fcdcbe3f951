/** Reads and durable writes over HTTP, against Hono over LMDB, and etcd. The three take turns. */
import { loadEtcd, startEtcd } from "./etcd.ts";
import { loadedServer } from "./fixture.ts";
import { figure, median, printTable, ratio, type Settings } from "./report.ts";
import { isInstalled, Server } from "./server.ts";
import { type Load, withShadow, wrk } from "./wrk.ts";

export async function benchHttp({ records, rounds, seconds, folder }: Settings): Promise<void> {
  await using own = await loadedServer(folder, records);
  const peer = [Deno.execPath(), "run", "-A", `${import.meta.dirname}/lmdb-server.ts`];
  await using lmdb = await Server.start((port) => [...peer, folder, `${port}`, `${records}`]);
  await using etcd = isInstalled("etcd") ? (await startEtcd(folder, 1))[0] : undefined;
  if (etcd) await loadEtcd(etcd, records);

  const rateOf = async (server: Server, kind: Load["kind"], seconds: number): Promise<number> => {
    const load = { kind, records, seconds };
    return (server === own ? await withShadow(own, load) : await wrk(server, load)).rate;
  };
  const rows = [["Requests a second", "KSAM", "Hono over LMDB", "etcd", "x LMDB", "x etcd"]];
  for (const kind of ["read", "write"] as const) {
    const length = kind === "read" ? seconds : 2 * seconds;
    const turns: [Server, Load["kind"]][] = [[own, kind], [lmdb, kind]];
    if (etcd) turns.push([etcd, `etcd_${kind}`]);
    const rates = turns.map((): number[] => []);
    for (const turn of turns) await rateOf(...turn, 2);
    for (let round = 0; round < rounds; round++) {
      for (const [i, turn] of turns.entries()) rates[i]!.push(await rateOf(...turn, length));
    }
    const [ours, viaLmdb, viaEtcd] = rates.map(median);
    rows.push([
      kind === "read" ? "Read" : "Durable write",
      figure(ours),
      figure(viaLmdb),
      figure(viaEtcd),
      ratio(ours!, viaLmdb),
      ratio(ours!, viaEtcd),
    ]);
  }
  printTable("Over HTTP", rows);
}
