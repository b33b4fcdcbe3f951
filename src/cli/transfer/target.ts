/** The format in which export and convert write a file. */
import { extensionOf, formatOf } from "../../layout/mod.ts";
import { WRITING_FORMAT_NAMES, type WritingFormatName } from "../../transfer/mod.ts";
import { Failure } from "../failure.ts";

/** Extensions that name a format which is not ours. Raw records under such a name would mislead. */
const FOREIGN = `
  xls xlsm xlsb ods numbers xml html htm yaml yml toml md pdf rtf doc docx odt
  avro orc arrow feather sql sqlite sqlite3 db duckdb dbf mdb accdb sas7bdat sav dta
  bson cbor msgpack psv tab zip tar tgz bz2 xz zst lz4 7z rar ksam
`.trim().split(/\s+/).map((extension) => `.${extension}`);

/** `flag` is the one by which the command takes a format. */
export function formatForName(path: string, flag: string): WritingFormatName {
  const extension = extensionOf(path);
  if (extension === ".parquet" || extension === ".pq") return "parquet";
  if (extension === ".tsv") {
    throw new Failure("The format csv has commas between its cells, not tabs. Name the file .csv.");
  }
  if (FOREIGN.includes(extension)) {
    throw new Failure(
      `KSAM Server does not write ${extension} files. Name the file .csv, .xlsx, .json, .ndjson, ` +
        `.parquet, .txt or .dat, or give ${flag} with one of ${WRITING_FORMAT_NAMES.join(", ")}.`,
    );
  }
  return formatOf(path) as WritingFormatName;
}

export const isGzipName = (path: string | undefined): true | undefined =>
  /\.gz$/i.test(path ?? "") || undefined;
