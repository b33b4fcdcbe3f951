import type { JSX } from "preact";
import { call, PAGE_RECORDS } from "../api.ts";
import { count, visible } from "../format.ts";
import { useLoad, usePages } from "../hooks.ts";
import { Notice, Pager, Table } from "../parts.tsx";
import type { Scalar } from "../types.ts";

interface Group {
  by: Record<string, Scalar>;
  count: number;
  sums: Record<string, string>;
}

interface Props {
  path: string;
  where: object[];
  /** Each is a field, or empty. A new object asks again. */
  asked: { groupBy: string; sum: string };
}

export function Totals({ path, where, asked }: Props): JSX.Element {
  const pages = usePages(JSON.stringify(asked));
  const totals = useLoad(async () => {
    const groupBy = asked.groupBy ? [asked.groupBy] : [];
    const sum = asked.sum ? [asked.sum] : [];
    const body = { where, groupBy, sum, limit: PAGE_RECORDS, page: pages.page };
    return {
      groupBy,
      sum,
      ...await call<{ groups: Group[]; next: string | null }>("POST", `${path}/totals`, body),
    };
  }, [asked, pages.page]);
  if (!totals.value) return <Notice of={totals} />;
  const { groupBy, sum, groups, next } = totals.value;
  if (groupBy.length + sum.length === 0) {
    return <p class="muted">{count(groups[0]!.count, "record")} found.</p>;
  }
  return (
    <div class="totals">
      <Table head={[...groupBy, "Records", ...sum.map((name) => `Sum of ${name}`)]}>
        {groups.map((group, i) => (
          <tr key={i}>
            {groupBy.map((name) => <td key={name} class="stored">{visible(group.by[name])}</td>)}
            <td class="stored amount">{count(group.count)}</td>
            {sum.map((name) => <td key={name} class="stored amount">{group.sums[name]}</td>)}
          </tr>
        ))}
      </Table>
      <Pager pages={pages} next={next} />
    </div>
  );
}
