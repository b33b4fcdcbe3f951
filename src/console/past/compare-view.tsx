import type { JSX } from "preact";
import { call, filePath, LARGE_PAGE, PAGE_RECORDS } from "../api.ts";
import { type FileProps, recordLink } from "../file.ts";
import { count, namesIn, visible } from "../format.ts";
import { useDraft, useLoad } from "../hooks.ts";
import { binder, Form, Input, Notice, Pager, Table } from "../parts.tsx";
import { go, pagesIn } from "../place.ts";
import { Key } from "../records/key.tsx";
import { ResultDownload, rowOf } from "../result-download.tsx";
import type { Keyed, Scalar } from "../types.ts";

interface Difference extends Keyed {
  kind: "changed" | "added" | "removed";
  fields: { field: string; here: Scalar; there: Scalar; hereHex?: string; thereHex?: string }[];
}

interface Compared extends Record<"same" | Difference["kind"], number> {
  differences: Difference[];
  unmatched: { here: string[]; there: string[] };
  next: string | null;
}

interface Line extends Keyed {
  kind: Difference["kind"];
  field?: string;
  here?: Scalar;
  there?: Scalar;
}

const OPS = { changed: "rewrite", added: "insert", removed: "delete" };

export function CompareView({ file: { name }, query }: FileProps): JSX.Element {
  const { with: other = "", ignore = "" } = Object.fromEntries(query);
  const [draft, setDraft] = useDraft({ with: other, ignore });
  const bind = binder(draft, setDraft);
  const pages = pagesIn();
  const compare = (page: string | undefined, limit: number): Promise<Compared> =>
    call("POST", `${filePath(name)}/compare`, {
      with: other,
      ignore: namesIn(ignore),
      page,
      limit,
    });
  const found = useLoad(
    async () => other ? await compare(pages.page, PAGE_RECORDS) : undefined,
    [other, ignore, pages.page],
  );
  const newest = `${name.split("@")[0]}@0`;
  const result = found.value;

  return (
    <>
      <Form
        submit={() => (go({ ...draft, with: draft.with.trim() || newest, page: "" }),
          found.reload())}
      >
        <Input
          label="Other file or generation"
          {...bind("with")}
          placeholder={newest}
        />
        <Input
          label="Fields to ignore"
          {...bind("ignore")}
          placeholder="none"
        />
        <button type="submit" class="primary">Compare</button>
      </Form>
      {!other && (
        <p class="muted">
          Records are matched by key, and fields by name. {newest} is the newest generation.
        </p>
      )}
      <Notice of={found} />
      {result && (
        <p role="status">
          {(["same", "changed", "added", "removed"] as const).map((kind) =>
            `${count(result[kind])} ${kind}`
          ).join(", ")}.
        </p>
      )}
      {result && Object.entries(result.unmatched).map(([side, fields]) =>
        fields.length > 0 && (
          <p key={side} class="notice warning">
            Only {side === "here" ? name : other} has these fields, so they are not compared:{" "}
            {fields.join(", ")}.
          </p>
        )
      )}
      {!!result?.differences.length && (
        <>
          <Table head={["Key", "Record", "Field", `In ${other}`, `In ${name}`]}>
            {result.differences.flatMap(linesOf).map((line, i) => (
              <tr key={i}>
                <td class="stored">
                  <a href={recordLink(line.kind === "removed" ? other : name, line)}>
                    <Key of={line} />
                  </a>
                </td>
                <td>
                  <span class="tag" data-op={OPS[line.kind]}>{line.kind}</span>
                </td>
                <td>{line.field}</td>
                <td class="stored wrap">{visible(line.there)}</td>
                <td class="stored wrap">{visible(line.here)}</td>
              </tr>
            ))}
          </Table>
          <Pager pages={pages} next={result.next} />
          <ResultDownload
            name={`${name}-differences`}
            rowsAt={async (page) => {
              const { differences, next } = await compare(page, LARGE_PAGE);
              return { rows: differences.flatMap(linesOf).map(rowOf), next };
            }}
          />
        </>
      )}
    </>
  );
}

/** A changed record has a line for each field that differs. Bytes that are no value show in hex. */
function linesOf({ fields, ...record }: Difference): Line[] {
  if (record.kind !== "changed") return [record];
  return fields.map(({ field, here, there, hereHex, thereHex }) => ({
    ...record,
    field,
    there: thereHex === undefined ? there : `X'${thereHex}'`,
    here: hereHex === undefined ? here : `X'${hereHex}'`,
  }));
}
