import type { JSX } from "preact";
import { call } from "../api.ts";
import { size } from "../format.ts";
import { useAction, useLoad, useRefresh } from "../hooks.ts";
import { Act, Notice, Table } from "../parts.tsx";

interface ClusterStatus {
  role: "leader" | "follower" | "alone";
  leader: string | null;
  nodes: { id: string; url: string; role: string; up: boolean; lag: number }[];
}

export function Cluster(): JSX.Element {
  const status = useLoad(() => call<ClusterStatus>("GET", "/v1/cluster"), []);
  useRefresh(status, status.value?.role === "alone" ? 0 : 2000);
  const action = useAction();
  if (!status.value) return <Notice of={status} />;
  const { role, leader, nodes } = status.value;
  if (role === "alone") {
    return (
      <p class="empty">
        This server runs alone. In a cluster, this page lists the nodes, and how far each is behind
        the leader.
      </p>
    );
  }
  const forget = (id: string): Promise<void> =>
    call("DELETE", `/v1/cluster/nodes/${encodeURIComponent(id)}`).then(status.reload);
  return (
    <>
      <p>
        This node is {role === "leader" ? "the leader" : "a follower"}.{" "}
        {leader ? `Writes go to ${leader}.` : "No leader is known just now."}
      </p>
      <Notice of={action} />
      <Table head={["Node", "Role", "State", "Behind by", "Actions"]}>
        {nodes.map(({ id, url, role, up, lag }) => (
          <tr key={id}>
            <td class="stored" title={id}>{url}</td>
            <td>{role}</td>
            <td>
              <span class="tag" data-op={up ? "succeeded" : "failed"}>{up ? "up" : "down"}</span>
            </td>
            <td>{size(lag)}</td>
            <td>
              {!up && (
                <Act
                  action={action}
                  class="plain"
                  work={() => forget(id)}
                  ask={`Forget the node at ${url}, and end its admin token?`}
                >
                  Forget
                </Act>
              )}
            </td>
          </tr>
        ))}
      </Table>
    </>
  );
}
