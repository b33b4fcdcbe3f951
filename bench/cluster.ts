/** Three nodes and their PostgreSQL, against a lone server and three members of etcd. */
import { setTimeout } from "node:timers/promises";
import { loadEtcd, startEtcd } from "./etcd.ts";
import { linesIn, loadedServer } from "./fixture.ts";
import { hasPostgres, Postgres } from "./postgres.ts";
import { figure, median, printTable, type Settings, timeMs } from "./report.ts";
import { alternate, ratios } from "./rounds.ts";
import { isInstalled, Server, TOKEN } from "./server.ts";
import { type Load, withShadow, wrk } from "./wrk.ts";

const NODES = 3;

export async function benchCluster({ records, rounds, seconds, folder }: Settings): Promise<void> {
  if (!hasPostgres()) return console.log("\nThe part cluster was left out: it needs PostgreSQL.");
  await using started = new AsyncDisposableStack();
  const postgres = started.use(await Postgres.create());
  const database = postgres.url(await postgres.newDatabase());
  const nodes: Server[] = [];
  for (let i = 0; i < NODES; i++) {
    nodes.push(started.use(await Server.ksam(`${folder}/node-${i}`, "--cluster", database)));
    if (i > 0) continue;
    await nodes[0]!.call("POST /v1/files", { name: "bench" });
    await nodes[0]!.import("bench", linesIn(folder, records));
  }
  await settle(nodes);
  const lone = started.use(await loadedServer(folder, records));
  const members = isInstalled("etcd") ? await startEtcd(folder, NODES) : [];
  const [etcd] = members.map((member) => started.use(member));
  if (etcd) await loadEtcd(etcd, records);

  /** The time until every node and every shadow has caught up counts against the rate. */
  const rateAt = async (role: string, load: Load): Promise<number> => {
    const { requests, rate } = await wrk(await nodeWith(role, nodes), load);
    const catchUpMs = load.kind === "read" ? 0 : await timeMs(() => settle(nodes));
    return requests / (requests / rate + catchUpMs / 1000);
  };

  const rows = [["Requests a second", "Cluster", "Alone", "etcd", "x alone", "x etcd"]];
  for (const kind of ["read", "write"] as const) {
    const load = { kind, records, seconds: kind === "read" ? seconds : 2 * seconds };
    const turns = {
      leader: () => rateAt("leader", load),
      alone: async () => (await withShadow(lone, load)).rate,
      follower: () => rateAt("follower", load),
      etcd: async () => etcd ? (await wrk(etcd, { ...load, kind: `etcd_${kind}` })).rate : NaN,
    };
    // This round only warms the servers up.
    await alternate(1, turns);
    const rates = await alternate(rounds, turns);
    const peers = [rates.alone, etcd && rates.etcd];
    for (const role of ["leader", "follower"] as const) {
      rows.push([
        `${kind === "read" ? "Read" : "Durable write"}, at a ${role}`,
        ...[rates[role], ...peers].map((each) => figure(each && median(each))),
        ...peers.map((peer) => ratios(rates[role], peer)),
      ]);
    }
  }
  printTable("A cluster of three", rows);

  const gaps = [["The leader is", "Seconds until a follower acknowledges a write"]];
  for (const [what, signal] of [["stopped", "SIGTERM"], ["killed", "SIGKILL"]] as const) {
    const [leader] = nodes.splice(nodes.indexOf(await nodeWith("leader", nodes)), 1);
    const stopped = leader!.stop(signal);
    gaps.push([what, figure(await timeMs(() => writeInNewTerm(nodes[0]!, leader!)) / 1000)]);
    await stopped;
  }
  printTable("Failover", gaps);
}

async function nodeWith(role: string, nodes: Server[]): Promise<Server> {
  for (;; await setTimeout(100)) {
    for (const node of nodes) {
      const status = await node.call<{ role: string }>("GET /v1/cluster").catch(() => undefined);
      if (status?.role === role) return node;
    }
  }
}

async function settle(nodes: Server[]): Promise<void> {
  const headers = { authorization: `Bearer ${TOKEN}`, "ksam-position": "current" };
  await Promise.all(nodes.map(async ({ url }) => {
    for (;; await setTimeout(20)) {
      const { state } = await (await fetch(`${url}/v1/shadow`, { headers })).json();
      if (state === "ready") return;
    }
  }));
}

async function writeInNewTerm(node: Server, old: Server): Promise<void> {
  for (;; await setTimeout(10)) {
    const { leader } = await node.call<{ leader: string | null }>("GET /v1/cluster");
    if (!leader || leader === old.url) continue;
    const line = "PUT /v1/files/bench/records/failover";
    if (await node.call(line, { data: "" }).catch(() => false)) return;
  }
}
