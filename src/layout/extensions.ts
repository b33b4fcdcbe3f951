/** Which import format a file's name suggests, for the command line and the console alike. */
const FORMAT_OF_EXTENSION = new Map([
  [".csv", "csv"],
  [".tsv", "csv"],
  [".ndjson", "ndjson"],
  [".jsonl", "ndjson"],
  [".txt", "lines"],
  [".rdw", "rdw"],
]);

export function formatOf(path: string): string {
  const extension = path.match(/(?<=[^/\\])\.[^./\\]+$/)?.[0] ?? "";
  return FORMAT_OF_EXTENSION.get(extension.toLowerCase()) ?? "fixed";
}
