import type { JSX } from "preact";
import { call, search } from "../api.ts";
import { count, localTime, visible } from "../format.ts";
import { useAction, useLoad, useRefresh } from "../hooks.ts";
import { Act, Notice, Pager, Table } from "../parts.tsx";
import { pagesIn } from "../place.ts";
import type { Keyed } from "../types.ts";

const SHOWN_KEYS = 5;

interface Lock {
  id: string;
  user: string;
  via: string;
  origin?: string;
  since: string;
  expires: string | null;
  files: { file: string; keyCount: number; keys: Keyed[] }[];
}

export function Locks(): JSX.Element {
  const pages = pagesIn();
  const list = useLoad(
    () =>
      call<{ locks: Lock[]; next: string | null }>(
        "GET",
        `/v1/locks${search({ page: pages.page })}`,
      ),
    [pages.page],
  );
  useRefresh(list, 2000);
  const action = useAction();
  const breakLock = (id: string): Promise<string> =>
    call("DELETE", `/v1/locks/${encodeURIComponent(id)}`).then(list.reload).then(() =>
      "The lock is broken."
    );
  return (
    <>
      <p class="muted">
        A lock keeps other writers away from a record or a file while a program works on it.
      </p>
      <Notice of={action} or={list} />
      {list.value?.locks.length === 0 && <p class="empty">Nothing is locked.</p>}
      {!!list.value?.locks.length && (
        <Table head={["User", "Via", "Holds", "Since", "Until", "Actions"]}>
          {list.value.locks.map(({ id, user, via, origin, since, expires, files }) => (
            <tr key={id}>
              <td>{user}</td>
              <td>{via} {visible(origin)}</td>
              <td class="stored">{files.map(describe).join("\n")}</td>
              <td>{localTime(since)}</td>
              <td>{expires ? localTime(expires) : "its connection ends"}</td>
              <td>
                <Act
                  action={action}
                  class="plain"
                  work={() => breakLock(id)}
                  ask={`Break the lock of ${user}? Its next write will fail.`}
                >
                  Break
                </Act>
              </td>
            </tr>
          ))}
        </Table>
      )}
      <Pager pages={pages} next={list.value?.next} />
    </>
  );
}

function describe({ file, keys, keyCount }: Lock["files"][number]): string {
  if (keyCount === 0) return file;
  const shown = keys.slice(0, SHOWN_KEYS).map(({ key }) => visible(key));
  const rest = keyCount > shown.length ? ` and ${count(keyCount - shown.length)} more` : "";
  return `${file}: ${shown.join(", ")}${rest}`;
}
