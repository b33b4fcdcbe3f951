/** The less common settings of a load. Each is labelled as the server's warnings name it. */
import type { JSX } from "preact";
import { CODE_PAGE_NAMES, SETTING_VALUES } from "../../layout/mod.ts";
import { Input, Select } from "../parts.tsx";
import type { Draft } from "./draft.ts";

export const FORMATS: [string, string][] = [
  ["fixed", "fixed: records of one length"],
  ["rdw", "rdw: z/OS variable records"],
  ["vb", "vb: z/OS variable blocks"],
  ["gnucobol", "gnucobol: variable records"],
  ["microfocus", "microfocus: variable records"],
  ["rms", "rms: VMS variable records"],
  ["cobrix", "cobrix: little-endian RDWs"],
  ["counted", "counted: by DEPENDING ON"],
  ["lines", "lines: one record a line"],
  ["csv", "csv"],
  ["xlsx", "xlsx: an Excel workbook"],
  ["json", "json"],
  ["ndjson", "ndjson"],
];

/** The choices of each setting. One that has none is typed. */
type Choices = Record<string, readonly (string | number)[]>;

const OF_TEXT: Choices = { charset: CODE_PAGE_NAMES };
const OF_SHEETS: Choices = { recordType: [], decimal: ["point", "comma"], ignoreUnknown: ["true"] };
const OF_FORMAT: Record<string, Choices> = {
  fixed: { terminator: ["lf", "crlf", "nl"] },
  gnucobol: { varseq: ["0", "1", "2", "3"] },
  lines: OF_TEXT,
  ndjson: OF_TEXT,
  json: OF_TEXT,
  csv: { ...OF_TEXT, ...OF_SHEETS },
  xlsx: { sheet: [], ...OF_SHEETS },
};
const OF_ALL: Choices = { skipFirst: [], skipLast: [], gzip: ["true"], force: ["true"] };

/** Drops the options that the new format does not have. */
export function withFormat(draft: Draft, format: string): Draft {
  const kept = Object.entries(draft.options).filter(([name]) =>
    name in OF_ALL || name in (OF_FORMAT[format] ?? {})
  );
  return { ...draft, format, options: Object.fromEntries(kept) };
}

export function Settings(
  { draft, set, isNewFile }: { draft: Draft; set(draft: Draft): void; isNewFile?: boolean },
): JSX.Element {
  const controls = (group: "properties" | "options", settings: Choices): JSX.Element[] =>
    Object.entries(settings).map(([name, choices]) => {
      const bound = {
        label: name,
        value: draft[group][name] ?? "",
        set: (value: string) => set({ ...draft, [group]: { ...draft[group], [name]: value } }),
      };
      return choices.length > 0
        ? <Select key={name} {...bound} options={[["", "default"], ...choices.map(String)]} />
        : <Input key={name} {...bound} />;
    });
  const chosen = Object.entries({ ...draft.properties, ...draft.options })
    .filter(([, value]) => value).map(([name, value]) => `${name}=${value}`);
  return (
    <details>
      <summary>More settings{chosen.length > 0 && `: ${chosen.join(", ")}`}</summary>
      <div class="row">
        {isNewFile &&
          controls("properties", { ...draft.copybook && SETTING_VALUES, maxDataLength: [] })}
        {controls("options", { ...OF_FORMAT[draft.format], ...OF_ALL })}
      </div>
    </details>
  );
}
