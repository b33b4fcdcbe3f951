/** Three nodes at work while things fail, and a checker of all that their clients saw. */
import { expect } from "vitest";
import { seededTest } from "../support/random.ts";
import { eventually, TestCluster, usePostgres } from "./support/cluster.ts";
import { Workload } from "./support/workload.ts";

const postgres = usePostgres();

async function begin(random, count) {
  const cluster = await TestCluster.on(postgres());
  await cluster.grow(count, { args: ["--pool-mib", "1"] });
  const workload = new Workload(cluster, random);
  await workload.prepare(cluster.nodes[0]);
  return { cluster, workload };
}

const follows = (node) =>
  eventually("the deposed leader follows", async () => {
    const { role, leader } = await node.status();
    return role === "follower" && leader;
  });

/**
 * Pauses an idle leader until another has acknowledged a write, and asks it for current reads as it
 * wakes. No write reaches it, so only the epoch can tell it that it has been replaced.
 */
async function wakeDeposedLeader(cluster, workload) {
  const [old, ...others] = await cluster.ranked();
  old.signal("SIGSTOP");
  const next = await cluster.leader(others);
  await eventually("a write", () => workload.swap(next, "x"));
  old.signal("SIGCONT");
  await eventually("the old leader answers", () => workload.read(old, "x"));
  return next;
}

seededTest(
  "no fault loses a write, splits a transaction or makes a read stale",
  1,
  async (random) => {
    const { cluster, workload } = await begin(random, 3);
    const FAULTS = {
      async killLeader(leader) {
        await leader.stop("SIGKILL");
        await workload.progress();
        await leader.start();
      },
      async pauseLeader(leader, others) {
        leader.signal("SIGSTOP");
        await cluster.leader(others);
        await workload.progress(2);
        leader.signal("SIGCONT");
        await follows(leader);
      },
      async cutOffLeader(leader, others) {
        leader.wire.cut();
        await cluster.leader(others);
        await workload.progress();
        expect((await leader.send("GET /health")).status).toBe(503);
        leader.wire.mend();
        await follows(leader);
      },
      async killPostgres() {
        await postgres().kill();
        await postgres().start();
      },
      async killPostgresPastTheLease() {
        await postgres().kill();
        for (const node of cluster.nodes) {
          await eventually("503", async () => (await node.send("GET /health")).status === 503);
        }
        await postgres().start();
      },
    };

    workload.start();
    try {
      await workload.progress();
      const order = Object.values(FAULTS).map((fault) => [random.below(1000), fault]);
      for (const [, fault] of order.sort(([a], [b]) => a - b)) {
        const [leader, ...others] = await cluster.ranked();
        await fault(leader, others);
        await workload.progress();
      }
    } finally {
      await workload.stop();
    }
    await wakeDeposedLeader(cluster, workload);

    expect(await workload.faults(cluster.nodes[0])).toEqual([]);
    const { swaps, transfers, reads } = workload.history;
    expect(new Set([...swaps, ...transfers].map(({ outcome }) => outcome)).size).toBe(3);
    expect(reads.filter(({ current }) => current).length).toBeGreaterThan(30);
    expect((await cluster.nodes[0].json("GET /v1/cluster")).epoch).toBeGreaterThan(4);
    expect(cluster.nodes.every(({ isRunning }) => isRunning)).toBe(true);
    expect(Object.keys(await cluster.expectAlike())).toEqual(["accounts", "ledger", "registers"]);
  },
);

seededTest(
  "with the epoch's check taken out, the checker finds a stale read",
  1,
  async (random) => {
    const { cluster, workload } = await begin(random, 2);
    await cluster.sql(
      `create or replace function ksam.leads(head ksam.head, epoch bigint, term text)
     returns boolean language sql immutable as 'select true'`,
    );
    // A pause that falls inside a statement ends the leader by its timeout, so it may take another.
    const faults = await eventually("a fault", async () => {
      const found = await workload.faults(await wakeDeposedLeader(cluster, workload));
      return found.length > 0 && found;
    });
    expect(faults).toContainEqual(expect.stringContaining("stale read"));
  },
);
