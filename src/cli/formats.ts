/** What `ksam import` and `ksam export` share. */
import { Option } from "commander";
import { FORMAT_NAMES } from "../transfer/mod.ts";

export function formatOption(): Option {
  return new Option("--format <format>", "by default from the file's extension, or else fixed")
    .choices(FORMAT_NAMES);
}

export function searchOf(parameters: Record<string, unknown>): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
}
