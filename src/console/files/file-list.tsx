import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, LARGE_PAGE, search } from "../api.ts";
import { describeKey, isReserved } from "../file.ts";
import { count, size } from "../format.ts";
import { useAction, useLoad, useRole, useTitle } from "../hooks.ts";
import { Act, Check, Input, Notice, Pager, Table } from "../parts.tsx";
import { go, here, pagesIn } from "../place.ts";
import type { FileInfo } from "../types.ts";

export function FileList(): JSX.Element {
  const { writer, admin } = useRole();
  const pages = pagesIn();
  const [part, setPart] = useState("");
  useTitle("Files");
  const list = useLoad(
    () =>
      call<{ files: FileInfo[]; next: string | null }>(
        "GET",
        `/v1/files${search({ page: pages.page, limit: LARGE_PAGE })}`,
      ),
    [pages.page],
  );
  const action = useAction();
  const loadSample = (): Promise<void> => call("POST", "/v1/compat/demo").then(list.reload);
  const loadOwn = writer && <a class="button" href="#/new">Load a file</a>;

  if (list.value?.files.length === 0 && !pages.back) {
    return (
      <section class="card narrow">
        <h1>No files yet</h1>
        <p>
          The sample data is made up: a small EBCDIC file with its copybook, and a partnership case
          for the terminal's command codes. Or bring a data file of your own, with its copybook if
          it has one.
        </p>
        <div class="row">
          {admin && (
            <Act action={action} class="primary" work={loadSample}>Load the sample data</Act>
          )}
          {loadOwn}
        </div>
        <Notice of={action} />
      </section>
    );
  }
  const showsAll = here().query.has("all");
  const reserved = list.value?.files.filter(isReserved) ?? [];
  const files = list.value &&
    [...list.value.files.filter((file) => !isReserved(file)), ...showsAll ? reserved : []]
      .filter(({ name }) => name.includes(part.trim().toLowerCase()));
  return (
    <>
      <div class="title">
        <h1>Files</h1>
        {loadOwn}
      </div>
      <div class="row">
        <Input label="Name contains" type="search" value={part} set={setPart} />
        {reserved.length > 0 && (
          <Check
            label={`Show the ${count(reserved.length, "file")} of the terminal's command codes`}
            on={showsAll}
            set={(all) => go({ all })}
          />
        )}
      </div>
      <Notice of={list} />
      {files && (
        <Table head={["Name", "Records", "Size", "Key", "Code page"]}>
          {files.map(({ name, records, blocks, definition }) => (
            <tr
              key={name}
              class="pick"
              onClick={() => location.hash = `/files/${name}/records`}
            >
              <td>
                <a href={`#/files/${name}/records`}>{name}</a>
              </td>
              <td>{count(records)}</td>
              <td>
                {blocks === null
                  ? <span class="tag" data-op="delete">damaged</span>
                  : size(blocks * definition.blockSize)}
              </td>
              <td>{describeKey(definition)}</td>
              <td>{definition.codePage}</td>
            </tr>
          ))}
        </Table>
      )}
      <Pager pages={pages} next={list.value?.next} />
    </>
  );
}
