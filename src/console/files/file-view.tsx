import type { JSX } from "preact";
import { call, filePath } from "../api.ts";
import { describeKey, type FileProps, isReserved, isWritable } from "../file.ts";
import { count, visible } from "../format.ts";
import { useLoad, useRole, useTitle } from "../hooks.ts";
import { ImportView } from "../loading/import-view.tsx";
import { RedefineView } from "../loading/redefine-view.tsx";
import { Notice, Tabs } from "../parts.tsx";
import { CompareView } from "../past/compare-view.tsx";
import { GenerationsView } from "../past/generations-view.tsx";
import { QueryView } from "../queries/query-view.tsx";
import { RulesView } from "../queries/rules-view.tsx";
import { Browser } from "../records/browser.tsx";
import { TreeView } from "../tree/tree-view.tsx";
import type { FileInfo, Layout, Rule } from "../types.ts";
import { Manage } from "./manage.tsx";

interface Tab {
  words: string;
  View(props: FileProps): JSX.Element;
  isOffered?(file: FileInfo, role: ReturnType<typeof useRole>): boolean;
}

const TABS = new Map<string, Tab>([
  ["records", { words: "Records", View: Browser }],
  ["query", { words: "Query", View: QueryView }],
  ["rules", { words: "Violations", View: RulesView }],
  ["tree", { words: "Tree", View: TreeView }],
  ["import", {
    words: "Import",
    View: ImportView,
    isOffered: (file, { writer }) => writer && isWritable(file),
  }],
  ["redefine", {
    words: "Redefine",
    View: RedefineView,
    isOffered: (file, { admin }) => admin && isWritable(file),
  }],
  ["generations", {
    words: "Generations",
    View: GenerationsView,
    isOffered: (file) => file.generation === undefined && !isReserved(file),
  }],
  ["compare", { words: "Compare", View: CompareView }],
  ["manage", { words: "Manage", View: Manage }],
]);

export function FileView(
  { name, tab, query }: { name: string; tab: string; query: URLSearchParams },
): JSX.Element {
  const role = useRole();
  const loaded = useLoad(async () => {
    const path = filePath(name);
    const [file, { rules }] = await Promise.all([
      call<FileInfo>("GET", path),
      call<{ rules: Rule[] }>("GET", `${path}/rules`),
    ]);
    const layout = file.definition.copybook
      ? await call<Layout>("GET", `${path}/layout`)
      : undefined;
    return { file, layout, rules };
  }, [name]);
  useTitle(visible(query.get("key")), TABS.get(tab)?.words, name);
  if (!loaded.value) return <Notice of={loaded} />;
  const { file, file: { definition } } = loaded.value;
  const offered = new Map([...TABS].filter(([, { isOffered }]) => isOffered?.(file, role) ?? true));
  const current = offered.has(tab) ? tab : "records";
  const { View } = offered.get(current)!;
  const [owner] = file.name.split("@");
  return (
    <>
      <div class="title">
        <h1>{file.name}</h1>
        <span class="muted">
          {count(file.records, "record")} · {definition.codePage} · key: {describeKey(definition)}
          {file.readOnly && " · read-only"}
        </span>
      </div>
      {file.damage && <Notice of={{ error: new Error(file.damage) }} />}
      {file.generation !== undefined && (
        <p class="hint">
          This is a generation, which is a read-only copy of{" "}
          <a href={`#/files/${owner}/generations`}>{owner}</a> as it was.
        </p>
      )}
      <Tabs
        base={`#/files/${name}`}
        tabs={[...offered].map(([own, { words }]) => [own, words])}
        current={current}
      />
      <View {...loaded.value} query={query} changed={loaded.reload} />
    </>
  );
}
