/** What `ksam import` and `ksam export` share. */
import { extname } from "node:path";
import { Option } from "commander";
import { FORMAT_NAMES } from "../transfer/mod.ts";

const FORMAT_OF_EXTENSION = new Map([
  [".csv", "csv"],
  [".tsv", "csv"],
  [".ndjson", "ndjson"],
  [".jsonl", "ndjson"],
  [".txt", "lines"],
  [".rdw", "rdw"],
]);

export function formatOption(): Option {
  return new Option("--format <format>", "by default from the file's extension, or else fixed")
    .choices(FORMAT_NAMES);
}

export function formatOf(path: string): string {
  return FORMAT_OF_EXTENSION.get(extname(path).toLowerCase()) ?? "fixed";
}

export function searchOf(parameters: Record<string, unknown>): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
}
