import type { JSX } from "preact";
import { call, filePath, LARGE_PAGE, PAGE_RECORDS } from "../api.ts";
import { count, visible } from "../format.ts";
import { useLoad } from "../hooks.ts";
import { Notice, Pager, Table } from "../parts.tsx";
import { pagesIn } from "../place.ts";
import type { Columns } from "../records/columns.ts";
import { ResultDownload, rowOf } from "../result-download.tsx";
import type { Group } from "../types.ts";

interface Props {
  name: string;
  columns: Columns;
  question: { where: object[]; groupBy: string[]; sum: string[] };
  /** The totals are fetched again whenever this changes. */
  asked: string;
}

/** The groups of a query, with the grand total of all its pages above them. */
export function Totals({ name, columns, question, asked }: Props): JSX.Element {
  const pages = pagesIn("groups");
  const ask = (more: object): Promise<{ groups: Group[]; next: string | null }> =>
    call("POST", `${filePath(name)}/totals`, { ...question, ...more });
  const totals = useLoad(async () => {
    const [own, whole] = await Promise.all([
      ask({ limit: PAGE_RECORDS, page: pages.page }),
      ask({ groupBy: [] }),
    ]);
    return { ...question, ...own, whole: whole.groups[0]! };
  }, [asked, pages.page]);
  if (!totals.value) return <Notice of={totals} />;
  const { groupBy, sum, groups, next, whole } = totals.value;
  const figuresOf = (group: Group): string[] => [
    count(group.count),
    ...sum.map((name) => group.sums[name]!),
  ];
  const totalRow = groupBy.length > 0 && (
    <>
      <th scope="row">Grand total</th>
      {figuresOf(whole).map((figure, i) => <th key={i} class="stored">{figure}</th>)}
    </>
  );
  return (
    <div class="totals">
      <Table
        head={[...groupBy, "Records", ...sum.map((name) => `Sum of ${name}`)]}
        totalRow={totalRow}
      >
        {groups.map((group, i) => (
          <tr key={i}>
            {groupBy.map((name) => (
              <td key={name} class="stored">{visible(columns.shown(name, group.by[name]!))}</td>
            ))}
            {figuresOf(group).map((figure, i) => <td key={i} class="stored">{figure}</td>)}
          </tr>
        ))}
      </Table>
      <Pager pages={pages} next={next} />
      <ResultDownload
        name={`${name}-totals`}
        rowsAt={async (page) => {
          const { groups, next } = await ask({ limit: LARGE_PAGE, page });
          const rows = groups.map(({ by, count, sums }) =>
            rowOf({
              ...by,
              Records: count,
              ...Object.fromEntries(sum.map((name) => [`Sum of ${name}`, sums[name]])),
            })
          );
          return { rows, next };
        }}
      />
    </div>
  );
}
