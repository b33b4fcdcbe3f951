/** The first step of a node: finding out how its directory and the database belong together. */
import { randomUUID } from "node:crypto";
import { unusable } from "../base/errors.ts";
import type { Connection } from "../database/connection.ts";
import { findCluster, foundCluster } from "../database/schema.ts";
import {
  isUnused,
  type Membership,
  readMembership,
  removeMembership,
  saveMembership,
} from "../directory/membership.ts";

/** A directory on its way into a cluster. */
export interface Applicant {
  root: string;
  /** Makes the directory if need be, and locks it. */
  claim(): Promise<void>;
  /** Where its journal ends. This recovers the directory. */
  position(): Promise<number>;
}

/**
 * Founds a cluster in a database that has none, or else joins its cluster. A directory that cannot
 * belong to it is refused before anything is written. One that is new comes back as `fetching`.
 */
export async function enrol(connection: Connection, applicant: Applicant): Promise<Membership> {
  const { root } = applicant;
  const { place } = connection.address;
  const cluster = await findCluster(connection);
  const found = readMembership(root);
  const member = found && found.state !== "leaving" ? found : undefined;
  const belongs = member !== undefined && member.cluster === cluster;
  const settled = member !== undefined && member.state !== "founding";

  if (cluster && !belongs && (settled || !isUnused(root))) {
    throw unusable(
      `${root} holds another history than the cluster at ${place}, and was left as it is. Join ` +
        "with an empty directory, or give this one a database of its own.",
    );
  }
  if (!cluster && settled) {
    throw unusable(
      `${root} is a node of a cluster, but the database at ${place} holds none. Check the URL. To ` +
        "found a new cluster from this directory, first start it once without --cluster.",
    );
  }
  await applicant.claim();
  // The files may have changed until the directory was locked.
  if (JSON.stringify(readMembership(root)) !== JSON.stringify(found)) {
    return await enrol(connection, applicant);
  }

  if (belongs) {
    if (settled) return member;
    const founder = { ...member, state: undefined };
    await saveMembership(root, founder);
    return founder;
  }
  const id = cluster ?? randomUUID();
  const fresh = { cluster: id, node: randomUUID(), term: { epoch: 0, id } };
  if (cluster) return { ...fresh, state: "fetching" };

  const position = await applicant.position();
  await saveMembership(root, { ...fresh, state: "founding" });
  await foundCluster(connection, id, position);
  // Another node may have been quicker.
  if (await findCluster(connection) !== id) await removeMembership(root);
  return await enrol(connection, applicant);
}
