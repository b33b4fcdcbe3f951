import { z } from "zod";

export const clusterStatusSchema = z.strictObject({
  role: z.enum(["leader", "follower", "alone"]),
  epoch: z.int().describe("Goes up each time that a node begins to lead"),
  position: z.int().describe("How far this node's history goes, in bytes"),
  leader: z.string().nullable().describe("The leader's URL, if this node knows of a leader"),
  nodes: z.array(z.strictObject({
    id: z.string(),
    url: z.string(),
    role: z.enum(["leader", "follower"]),
    up: z.boolean().describe("Whether it has reported in the last four seconds"),
    position: z.int().describe("As it last reported, which it does each second"),
    lag: z.int().describe("How many bytes of the shared log it lacks"),
  })),
}).meta({
  examples: [{
    role: "leader",
    epoch: 3,
    position: 48_211,
    leader: "http://10.0.0.1:1980",
    nodes: [{
      id: "0d9c1c0e-5f43-4a52-9a55-3c1f0e6b7a21",
      url: "http://10.0.0.1:1980",
      role: "leader",
      up: true,
      position: 48_211,
      lag: 0,
    }],
  }],
});

export type ClusterStatus = z.infer<typeof clusterStatusSchema>;
