import type { JSX } from "preact";
import { useTitle } from "../hooks.ts";
import { Tabs } from "../parts.tsx";
import { Cluster } from "./cluster.tsx";
import { Locks } from "./locks.tsx";
import { Upkeep } from "./upkeep.tsx";
import { Users } from "./users.tsx";

const TABS = new Map<string, [string, () => JSX.Element]>([
  ["users", ["Users", Users]],
  ["locks", ["Locks", Locks]],
  ["backup", ["Backup and shadow", Upkeep]],
  ["cluster", ["Cluster", Cluster]],
]);

export function ServerView({ tab = "" }: { tab?: string }): JSX.Element {
  const current = TABS.has(tab) ? tab : "users";
  const [words, View] = TABS.get(current)!;
  useTitle(words, "Server");
  return (
    <>
      <h1>Server</h1>
      <Tabs
        base="#/server"
        tabs={[...TABS].map(([own, [words]]) => [own, words])}
        current={current}
      />
      <View />
    </>
  );
}
