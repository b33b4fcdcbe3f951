import { InvalidArgumentError, Option } from "commander";

export const DEFAULT_HOST = "127.0.0.1";
export const DEFAULT_PORT = 1980;

export function dataOption(description: string): Option {
  return new Option("--data <directory>", description).default("./data");
}

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

/** Names with commas between them. A flag that is repeated adds to its list. */
export function nameList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",").map((name) => name.trim())];
}
