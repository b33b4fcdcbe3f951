/** Values as the console writes them. */
import type { Fields, KeyedRecord, Scalar } from "./types.ts";

export function count(number: number, noun?: string): string {
  return number.toLocaleString("en") + (noun ? ` ${noun}${number === 1 ? "" : "s"}` : "");
}

export function size(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${+(bytes / 1024 ** power).toFixed(1)} ${["bytes", "KiB", "MiB", "GiB"][power]}`;
}

export function percent(share: number): string {
  return `${Math.round(share * 100)}%`;
}

/** Control characters, and those that reorder text, would hide or disguise what is stored. */
export function visible(value: Scalar | undefined): string {
  return String(value ?? "").replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "·");
}

/** With `shortened`, a run of blanks or zero bytes is written once with its length: `40×18`. */
export function spacedHex(hex: string, shortened: boolean): string {
  const spaced = hex.replace(/../g, "$& ");
  const counted = (run: string, byte: string): string => `${byte}×${run.length / 3} `;
  return (shortened ? spaced.replace(/(40|20|00) (?:\1 ){3,}/g, counted) : spaced).trimEnd();
}

/** A time in the browser's zone, as in `2026-03-01 22:00:00`. */
export function localTime(time: string): string {
  return new Date(time).toLocaleString("sv");
}

export function parseJson<Value>(text: string): Value {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`This is not JSON: ${(error as Error).message}`);
  }
}

/** Splits a typed list of fields or files at blanks and commas, but not inside a subscript. */
export function namesIn(text: string): string[] {
  return text.match(/(?:\(.*?\)|[^\s,])+/g) ?? [];
}

/** A record's elementary values by their labels, such as `LINE(2).PRICE`. */
export function valuesOf({ fields, data }: KeyedRecord): Map<string, Scalar> {
  const walk = (value: Fields[string], label: string): [string, Scalar][] => {
    if (Array.isArray(value)) return value.flatMap((entry, i) => walk(entry, `${label}(${i + 1})`));
    if (value === null || typeof value !== "object") return [[label, value]];
    return Object.entries(value).flatMap(([name, inner]) =>
      walk(inner, label ? `${label}.${name}` : name)
    );
  };
  return new Map(fields ? walk(fields, "") : [["data", data ?? ""]]);
}
