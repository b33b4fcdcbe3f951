/** etcd as a peer, reached through its JSON gateway. */
import { freePort, Server } from "./server.ts";
import { DATA, keyText } from "./workload.ts";

const ETCD_BATCH = 1000;

/** Starts the members of one etcd cluster. Its leader comes first. */
export async function startEtcd(folder: string, members: number): Promise<Server[]> {
  const peers = Array.from({ length: members }, () => `http://127.0.0.1:${freePort()}`);
  const servers = await Promise.all(peers.map((peer, i) =>
    Server.start((port) => [
      "etcd",
      `--name=member${i}`,
      `--data-dir=${folder}/etcd-${i}-of-${members}`,
      ...["listen", "advertise"].map((use) => `--${use}-client-urls=http://127.0.0.1:${port}`),
      ...["listen", "initial-advertise"].map((use) => `--${use}-peer-urls=${peer}`),
      `--initial-cluster=${peers.map((each, n) => `member${n}=${each}`)}`,
      `--max-txn-ops=${ETCD_BATCH}`,
    ])
  ));
  const leads = await Promise.all(servers.map(async ({ url }) => {
    const reply = await fetch(`${url}/v3/maintenance/status`, { method: "POST", body: "{}" });
    const { header, leader } = await reply.json();
    return header.member_id === leader;
  }));
  return [...servers.filter((_, i) => leads[i]), ...servers.filter((_, i) => !leads[i])];
}

export async function loadEtcd({ url }: Server, records: number): Promise<void> {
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
