/** How the cluster stands. A lone server answers too. */
import { requireWholeAdmin } from "../../../store/mod.ts";
import { RequestError } from "../../http/problem.ts";
import { json, noContent, type Route, route } from "../../http/route.ts";
import { clusterStatusSchema } from "./status.ts";

export const clusterRoutes: Route[] = [
  route({
    id: "getCluster",
    method: "GET",
    path: "/v1/cluster",
    summary: "Show this node's role, the leader, and each node's lag",
    description: "In a cluster, every reply has the header KSAM-Position. A request that sends " +
      "it back is served once its node has come that far, and one that sends `current` once its " +
      "node has every acknowledged change.",
    role: "reader",
    replies: {
      200: { description: "The cluster as this node sees it", json: clusterStatusSchema },
    },
    problems: ["cluster-unavailable"],
    async handle({ store, cluster }) {
      const position = store.journalPosition;
      return json(
        await cluster?.status() ?? { role: "alone", epoch: 0, position, leader: null, nodes: [] },
      );
    },
  }),
  route({
    id: "forgetNode",
    method: "DELETE",
    path: "/v1/cluster/nodes/{node}",
    summary: "Forget a node that has left, and end its admin token on the others",
    role: "admin",
    params: {
      node: {
        description: "The node's id",
        example: "0d9c1c0e-5f43-4a52-9a55-3c1f0e6b7a21",
        problem: "node-not-found",
      },
    },
    replies: { 204: { description: "It is forgotten" } },
    problems: ["node-is-up", "cluster-unavailable"],
    target: ({ cluster }) => cluster && {},
    async handle({ store, cluster, actor, param }) {
      requireWholeAdmin(actor, "forget a node");
      if (!cluster) throw new RequestError("node-not-found", "This server runs alone.");
      await cluster.forgetNode(param("node"));
      await store.note(actor, { op: "forget-node", details: { node: param("node") } });
      return noContent();
    },
  }),
];
