/** Three nodes and their PostgreSQL, against a lone server and three members of etcd. */
import { setTimeout } from "node:timers/promises";
import { loadEtcd, startEtcd } from "./etcd.ts";
import { linesIn, loadedServer } from "./fixture.ts";
import { hasPostgres, Postgres } from "./postgres.ts";
import { figure, median, printTable, ratio, type Settings, timeMs } from "./report.ts";
import { isInstalled, Server, TOKEN } from "./server.ts";
import { type Load, withShadow, wrk } from "./wrk.ts";

const NODES = 3;
const WARM_UP_SECONDS = 2;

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

  type Turn = (seconds: number) => Promise<number>;
  const loadOf = (kind: Load["kind"], seconds: number): Load => ({ kind, records, seconds });
  /** The time until every node and every shadow has caught up counts against the rate. */
  const atNode = (role: string, kind: Load["kind"]): Turn => async (seconds) => {
    const { requests, rate } = await wrk(await nodeWith(role, nodes), loadOf(kind, seconds));
    const catchUpMs = kind === "read" ? 0 : await timeMs(() => settle(nodes));
    return requests / (requests / rate + catchUpMs / 1000);
  };

  const rows = [["Requests a second", "Cluster", "Alone", "etcd", "x alone", "x etcd"]];
  for (const kind of ["read", "write"] as const) {
    const turns: Turn[] = [
      atNode("leader", kind),
      atNode("follower", kind),
      async (seconds) => (await withShadow(lone, loadOf(kind, seconds))).rate,
    ];
    if (etcd) {
      turns.push(async (seconds) => (await wrk(etcd, loadOf(`etcd_${kind}`, seconds))).rate);
    }
    const rates = turns.map((): number[] => []);
    for (const turn of turns) await turn(WARM_UP_SECONDS);
    for (let round = 0; round < rounds; round++) {
      for (const [i, turn] of turns.entries()) {
        rates[i]!.push(await turn(kind === "read" ? seconds : 2 * seconds));
      }
    }
    const [leader, follower, alone, peer] = rates.map(median);
    for (const [role, rate] of Object.entries({ leader, follower })) {
      const title = `${kind === "read" ? "Read" : "Durable write"}, at a ${role}`;
      rows.push([
        title,
        ...[rate, alone, peer].map((each) => figure(each)),
        ratio(rate!, alone),
        ratio(rate!, peer),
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
