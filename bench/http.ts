/** Reads and durable writes over HTTP, against Hono over LMDB, and against etcd. */
import { CARDS, CARDS_SHARE, writeCards } from "./conversion-records.ts";
import { loadEtcd, startEtcd } from "./etcd.ts";
import { loadedServer } from "./fixture.ts";
import { printTable, type Settings } from "./report.ts";
import { AGAINST, againstRow, alternateLoads, type LoadTurn } from "./rounds.ts";
import { isInstalled, Server } from "./server.ts";
import { type Load, withShadow, wrkTurn } from "./wrk.ts";

export async function benchHttp({ records, rounds, seconds, folder }: Settings): Promise<void> {
  await using own = await loadedServer(folder, records);
  const peer = [Deno.execPath(), "run", "-A", `${import.meta.dirname}/lmdb-server.ts`];
  await using lmdb = await Server.start((port) => [...peer, folder, `${port}`, `${records}`]);
  const cards = Math.round(records * CARDS_SHARE);
  writeCards(`${folder}/cards.dat`, cards);
  // The copybook records have a server of their own, since one pool does not hold both files.
  await using other = await Server.ksam(`${folder}/cards`);
  await other.call("POST /v1/files", { name: "cards", ...CARDS });
  await other.import("cards", `${folder}/cards.dat`, "format=fixed");
  await other.shadowReady();

  const reads = await alternateLoads(rounds, seconds, {
    peer: wrkTurn(lmdb, "read", records),
    own: ownTurn(own, "read", records),
    card: ownTurn(other, "read_card", cards),
  });
  await other.stop();
  const writes = await alternateLoads(rounds, 2 * seconds, {
    peer: wrkTurn(lmdb, "write", records),
    own: ownTurn(own, "write", records),
  });
  printTable("Over HTTP", [
    AGAINST,
    againstRow("Read", reads.own, "Hono over LMDB", reads.peer),
    againstRow("Durable write", writes.own, "Hono over LMDB", writes.peer),
    againstRow("Read of a copybook record", reads.card, "Our plain read", reads.own),
  ]);
}

export async function benchEtcd({ records, rounds, seconds, folder }: Settings): Promise<void> {
  if (!isInstalled("etcd")) return console.log("\nThe part etcd was left out: it needs etcd.");
  await using own = await loadedServer(folder, records);
  await using etcd = (await startEtcd(folder, 1))[0]!;
  await loadEtcd(etcd, records);
  const measure = (kind: "read" | "write", seconds: number): Promise<Record<string, number[]>> =>
    alternateLoads(rounds, seconds, {
      peer: wrkTurn(etcd, `etcd_${kind}`, records),
      own: ownTurn(own, kind, records),
    });
  const [reads, writes] = [await measure("read", seconds), await measure("write", 2 * seconds)];
  printTable("Over HTTP, against etcd", [
    AGAINST,
    againstRow("Read", reads.own!, "etcd", reads.peer!),
    againstRow("Durable write", writes.own!, "etcd", writes.peer!),
  ]);
}

function ownTurn(server: Server, kind: Load["kind"], records: number): LoadTurn {
  return async (seconds) => (await withShadow(server, { kind, records, seconds })).rate;
}
