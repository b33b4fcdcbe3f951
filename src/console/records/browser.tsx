import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call, filePath, search } from "../api.ts";
import type { FileProps } from "../file.ts";
import { useDraft } from "../hooks.ts";
import { Form, Input, Select } from "../parts.tsx";
import { go } from "../place.ts";
import { useMayEdit } from "./editor.tsx";
import { type Found, queryRecords, Results } from "./results.tsx";

/** Browsing follows a key of the file itself. A search or another order is a query of the shadow. */
export function Browser(props: FileProps): JSX.Element {
  const { file, query } = props;
  const { q = "", sort = "", by = "", from = "", down = "" } = Object.fromEntries(query);
  const [words, setWords] = useDraft(q);
  const [start, setStart] = useDraft(from);
  const [round, setRound] = useState(0);
  const mayEdit = useMayEdit(file);
  const show = (changes: Record<string, string>): void => {
    go({ ...changes, page: "" });
    setRound(round + 1);
  };
  const browse = (changes = {}): void => show({ q: "", sort: "", from: start, ...changes });
  const filter = { search: q || undefined };
  const listRecords = (page: string | undefined, limit: number): Promise<Found> =>
    call(
      "GET",
      `${filePath(file.name)}/records${search({ by, from, reverse: !!down, limit, page })}`,
    );
  const keys = file.definition.alternateKeys?.map(({ name }) => name) ?? [];

  return (
    <>
      <div class="row finding">
        <Form submit={() => show({ q: words.trim(), from: "", by: "", down: "" })}>
          <Input
            label="Search"
            type="search"
            value={words}
            set={setWords}
            placeholder="words or numbers, in any field"
          />
          <button type="submit">Find</button>
        </Form>
        <Form submit={browse}>
          {keys.length > 0 && (
            <Select
              label="Browse by"
              value={by}
              set={(by) => browse({ by, from: "" })}
              options={[["", "the primary key"], ...keys]}
            />
          )}
          <Input
            label="Start at key"
            value={start}
            set={setStart}
            placeholder={down ? "the last" : "the first"}
          />
          <Select
            label="Direction"
            value={down ? "down" : "up"}
            set={(direction) => browse({ down: direction === "down" })}
            options={[["up", "Forward"], ["down", "Backward"]]}
          />
          <button type="submit">Go</button>
        </Form>
        {mayEdit && (
          <button
            type="button"
            class="end"
            onClick={() => go({ new: true, key: "", encoding: "" })}
          >
            New record
          </button>
        )}
      </div>
      <Results
        {...props}
        filter={from || by ? undefined : filter}
        fetchPage={q || sort ? queryRecords(file.name, filter, sort) : listRecords}
        asked={JSON.stringify([q, sort, by, from, down, round])}
        nothing={q
          ? "No record has all of these words."
          : from || by
          ? "No record lies that way."
          : "The file has no records."}
      />
    </>
  );
}
