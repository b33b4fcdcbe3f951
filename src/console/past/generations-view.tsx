import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, filePath, LARGE_PAGE, search } from "../api.ts";
import type { FileProps } from "../file.ts";
import { count, localTime } from "../format.ts";
import { useAction, useLoad, useRole } from "../hooks.ts";
import { Act, Form, Input, Notice, Table } from "../parts.tsx";

interface Generation {
  generation: number;
  name: string;
  records: number;
  asOf: number;
  time: string;
  replacedBy?: string;
}

/** The newest comes first. A file has no more of them than fit into one page. */
async function generationsOf(name: string): Promise<Generation[]> {
  const path = `${filePath(name)}/generations?limit=${LARGE_PAGE}`;
  return (await call<{ generations: Generation[] }>("GET", path)).generations.reverse();
}

export function GenerationsView({ file: { name }, changed }: FileProps): JSX.Element {
  const { writer, admin } = useRole();
  const [moment, setMoment] = useState("");
  const list = useLoad(() => generationsOf(name), []);
  const action = useAction();
  const change = async <Reply,>(method: string, rest: string, body?: object): Promise<Reply> => {
    const reply = await call<Reply>(method, filePath(name) + rest, body);
    list.reload();
    changed();
    return reply;
  };
  const keep = async (): Promise<string> =>
    `Kept ${
      (await change<Generation>("POST", "/generations", { asOf: asOfIn(moment.trim()) })).name
    }.`;

  return (
    <>
      <p class="muted">
        A generation is a read-only copy of the file. Keep one before a risky run, and you can
        compare the file with it afterwards, or restore it.
      </p>
      {writer && (
        <Form submit={() => action.run(keep)}>
          {admin && (
            <Input
              label="As of an audit entry or a time"
              value={moment}
              set={setMoment}
              placeholder="now"
            />
          )}
          <button type="submit" class="primary" disabled={action.busy}>Keep a generation</button>
        </Form>
      )}
      <Notice of={action} or={list} />
      {list.value?.length === 0 && <p class="empty">The file has no generations.</p>}
      {!!list.value?.length && (
        <Table head={["Name", "Records", "Kept", "As of entry", "Replaced by", "Actions"]}>
          {list.value.map(({ generation, name: own, records, time, asOf, replacedBy }) => (
            <tr key={generation}>
              <td>
                <a href={`#/files/${own}/records`}>{own}</a>
              </td>
              <td>{count(records)}</td>
              <td>{localTime(time)}</td>
              <td>{asOf}</td>
              <td>{replacedBy}</td>
              <td class="actions">
                <a href={`#/files/${name}/compare${search({ with: own })}`}>What has changed</a>
                {admin && (
                  <>
                    <Act
                      action={action}
                      class="plain"
                      ask={`Replace all the records of ${name} with those of ${own}?`}
                      work={() =>
                        change("POST", "/restore", { generation }).then(() => `Restored ${own}.`)}
                    >
                      Restore
                    </Act>
                    <Act
                      action={action}
                      class="plain"
                      ask={`Drop ${own} for good?`}
                      work={() =>
                        change("DELETE", `/generations/${generation}`).then(() =>
                          `Dropped ${own}.`
                        )}
                    >
                      Drop
                    </Act>
                  </>
                )}
              </td>
            </tr>
          ))}
        </Table>
      )}
    </>
  );
}

/** A time with no zone is in the browser's, as the audit trail shows it. */
function asOfIn(text: string): number | string | undefined {
  if (/^\d*$/.test(text)) return text ? Number(text) : undefined;
  const time = new Date(text.replace(" ", "T"));
  if (/^\d{4}-\d\d-\d\d[ T]\d/.test(text) && !Number.isNaN(time.getTime())) {
    return time.toISOString();
  }
  throw new Error("Give an audit entry's number, or a time such as 2026-03-01 22:00.");
}
