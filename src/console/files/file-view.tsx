import type { JSX } from "preact";
import { call, filePath } from "../api.ts";
import { describeKey, type FileProps } from "../file.ts";
import { count } from "../format.ts";
import { useLoad } from "../hooks.ts";
import { Notice } from "../parts.tsx";
import { QueryView } from "../queries/query-view.tsx";
import { RulesView } from "../queries/rules-view.tsx";
import { Browser } from "../records/browser.tsx";
import { TreeView } from "../tree/tree-view.tsx";
import type { FileInfo, Layout } from "../types.ts";
import { Manage } from "./manage.tsx";

const TABS: Record<string, [string, (props: FileProps) => JSX.Element]> = {
  records: ["Records", Browser],
  tree: ["Tree", TreeView],
  query: ["Query", QueryView],
  rules: ["Violations", RulesView],
  manage: ["Manage", Manage],
};

export function FileView(
  { name, tab, query }: { name: string; tab: string; query: URLSearchParams },
): JSX.Element {
  const loaded = useLoad(async () => {
    const file = await call<FileInfo>("GET", filePath(name));
    const layout = file.definition.copybook
      ? await call<Layout>("GET", `${filePath(name)}/layout`)
      : undefined;
    return { file, layout };
  }, [name]);
  if (!loaded.value) return <Notice of={loaded} />;
  const { file, file: { definition } } = loaded.value;
  const [, View] = Object.hasOwn(TABS, tab) ? TABS[tab]! : TABS.records!;
  return (
    <>
      <div class="title">
        <h1>{file.name}</h1>
        <span class="muted">
          {count(file.records, "record")} · {definition.codePage} · key: {describeKey(definition)}
        </span>
      </div>
      {file.damage && <Notice of={{ error: new Error(file.damage) }} />}
      <nav class="tabs">
        {Object.entries(TABS).map(([own, [words]]) => (
          <a
            key={own}
            href={`#/files/${name}/${own}`}
            aria-current={own === tab ? "page" : undefined}
          >
            {words}
          </a>
        ))}
      </nav>
      <View key={String(query)} {...loaded.value} query={query} changed={loaded.reload} />
    </>
  );
}
