/** How the commands name a record, and how its key and data are written. */
import { Option } from "commander";
import { type Encoding, encodingSchema } from "../../../store/mod.ts";
import { type ClientOptions, filePath } from "../../client.ts";
import { Failure } from "../../failure.ts";

export interface RecordOptions extends ClientOptions {
  encoding?: Encoding;
  json?: boolean;
}

export const FILE_OR_GENERATION = "a file, or one of its generations, such as accounts@0";

export function encodingOption(): Option {
  return new Option("--encoding <encoding>", "how keys and data are written (default: text)")
    .choices(encodingSchema.options);
}

export function recordPath(file: string, key: string): string {
  // A URL drops these from its path, and would then name the file and not a record.
  if (/^\.{0,2}$/.test(key)) {
    throw new Failure(`The key "${key}" cannot be given as text. Give it with --encoding hex.`);
  }
  return `${filePath(file)}/records/${encodeURIComponent(key)}`;
}
