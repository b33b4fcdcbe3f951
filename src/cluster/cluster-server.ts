/** A node with the HTTP in front of it. */
import { setTimeout } from "node:timers/promises";
import type { Cluster, Serve } from "../routes/mod.ts";
import type { StoreOptions } from "../store/mod.ts";
import { unavailable } from "./base/errors.ts";
import { BEAT_MS } from "./base/timing.ts";
import { Gate, refusalOf } from "./front/gate.ts";
import { addMetrics, forgetNode, statusOf } from "./front/status.ts";
import type { Member } from "./member/member.ts";
import { Node, type NodeOptions, type Opened } from "./member/node.ts";

interface Serving extends Opened {
  handle(...call: Parameters<Serve>): Response | Promise<Response>;
}

export interface ClusterOptions extends Omit<NodeOptions<Serving>, "open"> {
  /** Opens the store with these further options, and makes an app that has `cluster`. */
  open(options: Partial<StoreOptions>, cluster: Cluster): Promise<Serving>;
}

export class ClusterServer {
  readonly node: Node<Serving>;

  constructor({ open, ...options }: ClusterOptions) {
    this.node = new Node({
      ...options,
      open: (storeOptions, member) => open(storeOptions, this.#clusterOf(member)),
    });
  }

  readonly handle: Serving["handle"] = (request, connection) => {
    const { present, tell } = this.node;
    if (present) return present.serving.handle(request, connection);
    const error = unavailable("This node is joining the cluster, or changing its role.");
    return refusalOf(request, error, (message) => tell("warn", message));
  };

  #clusterOf(member: Member): Cluster {
    const { node } = this;
    return {
      gate: (route, serve, context) => new Gate(node, member, route, serve, context).handle,
      addMetrics: (registry) => addMetrics(registry, member),
      forgetNode: (id) => forgetNode(member, id),
      async status() {
        const looked = node.roster.look().catch(() => {});
        await Promise.race([looked, setTimeout(BEAT_MS, undefined, { ref: false })]);
        return statusOf(member);
      },
    };
  }
}
