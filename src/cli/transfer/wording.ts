/** The API's messages name properties and query options. The commands say them as flags. */
import { StoreError } from "../../store/mod.ts";
import type { Warning } from "../../transfer/mod.ts";
import { Failure } from "../failure.ts";
import { shellWord } from "../shell.ts";
import {
  DEFINITION_FLAGS,
  flagOf,
  FRAMING_FLAGS,
  READING_FLAGS,
  STORAGE_FLAGS,
  VALUE_FLAGS,
  WRITING_FLAGS,
} from "./flags.ts";

const NAMES = [
  "format",
  "mode",
  ...[DEFINITION_FLAGS, STORAGE_FLAGS, FRAMING_FLAGS, VALUE_FLAGS, READING_FLAGS, WRITING_FLAGS]
    .flatMap(Object.keys),
];
const NAME = `(?:${NAMES.join("|")})\\b`;
const MENTION = new RegExp(
  [
    // The user's own text is in quotes, and stays as it is.
    /"(?:[^"\\]|\\.)*"/.source,
    `\\b(?:The (?:property|query parameter|option) |(?<=and no )|^(?=\\w+ needs a copybook))(?<subject>${NAME})`,
    `\\b(?<name>${NAME})(?:=|: (?=\\[\\{))(?<value>\\[\\{.*?\\}\\]|[\\w-]*)`,
    // A name of one word, such as format, is most often just that word.
    `(?:\\b(?:an?|its|the file's) )?\\b(?<bare>(?=[a-z]+[A-Z])${NAME})`,
  ].join("|"),
  "g",
);

/** `renamed` has the flags that a command calls otherwise. */
export function inFlags(message: string, renamed: Record<string, string> = {}): string {
  const flag = (name: string): string => renamed[name] ?? flagOf(name);
  const sought = message.replace(
    "is not in members",
    "is not beside the copybook, or in --copy-from",
  );
  return sought.replace(MENTION, (whole, ...rest) => {
    const { subject, name, value, bare } = rest.at(-1);
    if (subject ?? bare) return flag(subject ?? bare);
    if (!name) return whole;
    return value === "" || value === "true" ? flag(name) : `${flag(name)} ${shellWord(value)}`;
  });
}

/** Rewords an error that the user can put right. Rewording it again changes nothing. */
export function reworded(error: unknown, renamed?: Record<string, string>): unknown {
  if (error instanceof Failure || error instanceof StoreError) {
    error.message = inFlags(error.message, renamed);
  }
  return error;
}

export function sayingFlags<Result>(step: () => Promise<Result>): Promise<Result> {
  return step().catch((error) => Promise.reject(reworded(error)));
}

/** Standard output is left to the result, which scripts read. */
export function printFindings(warnings: Warning[], invalid = 0): void {
  for (const detail of new Set(warnings.map(({ detail }) => detail))) {
    console.error(`ksam: warning: ${inFlags(detail)}`);
  }
  if (invalid === 0) return;
  console.error(
    `ksam: warning: ${invalid} ${invalid > 1 ? "records have" : "record has"} invalid fields.`,
  );
}
