/** How the cluster stands, as one node sees it. */
import { Gauge, type Registry } from "prom-client";
import { type ClusterStatus, RequestError } from "../../routes/mod.ts";
import { quote } from "../../store/mod.ts";
import { messageOf, unavailable } from "../base/errors.ts";
import { STALE_MS } from "../base/timing.ts";
import type { Member } from "../member/member.ts";

/** It asks nothing of the database, so the other nodes are as the last look found them. */
export function statusOf({ leads, seat }: Member): ClusterStatus {
  const { node: { identity, roster, term }, store: { journalPosition: position } } = seat;
  const { view } = roster;
  const head = Math.max(position, view?.position ?? 0);
  const sinceLookMs = performance.now() - roster.lookedAtMs;
  const leader = !seat.serves ? null : leads ? identity.url : seat.leader?.url ?? null;
  const nodes = (view?.nodes ?? []).map(({ id, url, silentMs, position: reported }) => {
    const own = id === identity.id;
    const isLeader = url === leader && (leads ? own : id === view!.leader);
    const at = own ? position : isLeader ? head : reported;
    return {
      id,
      url,
      role: isLeader ? "leader" as const : "follower" as const,
      up: own || silentMs + sinceLookMs < STALE_MS,
      position: at,
      lag: Math.max(0, head - at),
    };
  });
  const epoch = Math.max(term.epoch, seat.leader?.epoch ?? 0);
  return { role: leads ? "leader" : "follower", epoch, position, leader, nodes };
}

export async function forgetNode(member: Member, id: string): Promise<void> {
  const { roster } = member.seat.node;
  const orRefuse = (error: unknown): never => {
    throw unavailable(messageOf(error));
  };
  await roster.look().catch(orRefuse);
  const node = statusOf(member).nodes.find((each) => each.id === id);
  if (!node) throw new RequestError("node-not-found", `The cluster has no node ${quote(id)}.`);
  if (node.up) {
    throw new RequestError("node-is-up", `The node at ${node.url} is up. Stop it first.`);
  }
  await roster.forget(id).then(() => roster.look()).catch(orRefuse);
}

export function addMetrics(registry: Registry, member: Member): void {
  const registers = [registry];
  const gauges: [name: string, help: string, read: (status: ClusterStatus) => number | boolean][] =
    [
      ["leader", "1 if this node leads", ({ role }) => role === "leader"],
      ["has_leader", "1 if this node knows of a leader", ({ leader }) => leader !== null],
      ["serving", "1 unless this node is cut off or too far behind", () => member.seat.serves],
      ["epoch", "How many times a node has begun to lead", ({ epoch }) => epoch],
      ["position_bytes", "How much of the shared log this node has", ({ position }) => position],
    ];
  for (const [name, help, read] of gauges) {
    new Gauge({
      name: `ksam_cluster_${name}`,
      help,
      registers,
      collect() {
        this.set(Number(read(statusOf(member))));
      },
    });
  }
  const ofEachNode = [
    ["up", "node_up", "1 if the node has reported lately"],
    ["lag", "node_lag_bytes", "How much of the shared log the node lacks"],
  ] as const;
  for (const [property, name, help] of ofEachNode) {
    new Gauge({
      name: `ksam_cluster_${name}`,
      help,
      labelNames: ["node"],
      registers,
      collect() {
        this.reset();
        for (const node of statusOf(member).nodes) this.set({ node: node.url }, +node[property]);
      },
    });
  }
}
