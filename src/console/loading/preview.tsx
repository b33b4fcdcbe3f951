/** How a load would read its data, which is shown before anything is stored. */
import type { JSX } from "preact";
import { formatOf, holdsValues } from "../../layout/mod.ts";
import { call } from "../api.ts";
import { count } from "../format.ts";
import { Columns } from "../records/columns.ts";
import { RecordTable } from "../records/record-table.tsx";
import type { Definition, KeyedRecord, Layout, RecordType } from "../types.ts";
import { type Draft, queryOf } from "./draft.ts";
import { withFormat } from "./settings.tsx";

export interface Findings {
  warnings: { code: string; detail: string }[];
  invalid?: number;
}

export interface Preview extends Findings {
  definition: Definition;
  layout?: Layout;
  records: KeyedRecord[];
  problem?: string;
  /** The format that the sample's own bytes show, with its options. */
  suggested?: { format: string } & Record<string, string>;
  recordTypes?: RecordType[];
}

export function previewOf(draft: Draft, definition: object): Promise<Preview> {
  const body = { definition, sample: draft.sample, partial: draft.partial };
  return call<Preview>("POST", `/v1/preview${queryOf(draft)}`, body);
}

export function problemIn({ error, value }: { error?: Error; value?: Preview }): Error | undefined {
  return error ?? (value?.problem ? new Error(value.problem) : undefined);
}

/** Takes the binary format that the server finds in the data, if it finds one. */
export async function withSuggestion(
  draft: Draft,
  definitionOf: (draft: Draft) => object,
): Promise<Draft> {
  const { data, format } = draft;
  if (!data || holdsValues(format) || (format === "lines" && formatOf(data.name) === format)) {
    return draft;
  }
  const asBinary = format === "lines" ? withFormat(draft, "fixed") : draft;
  const { suggested } = await previewOf(asBinary, definitionOf(asBinary)).catch(() => ({
    suggested: undefined,
  }));
  if (!suggested) return draft;
  const { format: found, ...options } = suggested;
  return { ...draft, format: found, options };
}

export function Warnings({ of }: { of?: Findings }): JSX.Element {
  return (
    <>
      {of?.warnings.map(({ detail }) => (
        <p key={detail} class="notice warning" role="status">{detail}</p>
      ))}
      {!!of?.invalid && (
        <p class="notice warning" role="status">Records with invalid fields: {of.invalid}.</p>
      )}
    </>
  );
}

export function describeTypes(types: RecordType[]): string {
  return types.map(({ field, views }) => {
    const pairs = Object.entries(views).map((pair) => pair.join(" is "));
    return `${field} chooses the view: ${pairs.join(", ")}.`;
  }).join(" ");
}

export function FirstRecords({ draft, of }: { draft: Draft; of?: Preview }): JSX.Element | null {
  if (draft.format === "xlsx" && draft.partial) {
    return <p>This workbook is too large for a preview.</p>;
  }
  if (!of?.records.length) return null;
  const { definition, layout, records } = of;
  const facts = [
    `code page ${definition.codePage}`,
    layout && `dialect ${layout.settings?.dialect ?? "ibm"}`,
    definition.recordLength && `${count(definition.recordLength, "byte")} each`,
  ];
  return (
    <>
      <div class="title">
        <h2>The first records, as they will be read</h2>
        <span class="muted">{facts.filter(Boolean).join(" · ")}</span>
      </div>
      <RecordTable records={records} columns={new Columns(definition, layout)} />
    </>
  );
}

/** `share` is how much of the data has been sent. */
export function Progress({ share }: { share: number }): JSX.Element {
  return (
    <p role="status">
      <progress aria-label="Progress" value={share < 1 ? share : undefined} />{" "}
      {share < 1 ? `${Math.floor(share * 100)}% sent` : "Sorting and packing the records"}
    </p>
  );
}
