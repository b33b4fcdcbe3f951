/** Reads and durable writes over HTTP, against Hono over LMDB, and etcd. The three take turns. */
import { loadedServer } from "./fixture.ts";
import { figure, median, printTable, ratio, type Settings } from "./report.ts";
import { freePort, isInstalled, Server } from "./server.ts";
import { DATA, keyText } from "./workload.ts";
import { type Load, withShadow, wrk } from "./wrk.ts";

const ETCD_BATCH = 1000;

export async function benchHttp({ records, rounds, seconds, folder }: Settings): Promise<void> {
  await using own = await loadedServer(folder, records);
  const peer = [Deno.execPath(), "run", "-A", `${import.meta.dirname}/lmdb-server.ts`];
  await using lmdb = await Server.start((port) => [...peer, folder, `${port}`, `${records}`]);
  await using etcd = isInstalled("etcd") ? await startEtcd(folder) : undefined;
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

function startEtcd(folder: string): Promise<Server> {
  const peers = `http://127.0.0.1:${freePort()}`;
  return Server.start((port) => [
    "etcd",
    `--data-dir=${folder}/etcd`,
    ...["listen", "advertise"].map((use) => `--${use}-client-urls=http://127.0.0.1:${port}`),
    ...["listen", "initial-advertise"].map((use) => `--${use}-peer-urls=${peers}`),
    `--initial-cluster=default=${peers}`,
    `--max-txn-ops=${ETCD_BATCH}`,
  ]);
}

async function loadEtcd({ url }: Server, records: number): Promise<void> {
  for (let from = 0; from < records; from += ETCD_BATCH) {
    const success = Array.from({ length: Math.min(ETCD_BATCH, records - from) }, (_, i) => ({
      requestPut: { key: btoa(keyText(from + i)), value: btoa(DATA) },
    }));
    const reply = await fetch(`${url}/v3/kv/txn`, {
      method: "POST",
      body: JSON.stringify({ success }),
    });
    const text = await reply.text();
    if (!reply.ok) throw new Error(`etcd refused its records: ${text}`);
  }
}
