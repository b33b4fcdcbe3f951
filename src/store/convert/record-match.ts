/** How a record of one file differs from that of another. */
import { Buffer } from "node:buffer";
import { codePage, type Column, type Decoded, type Layout, quote } from "../../layout/mod.ts";
import { StoreError } from "../base/errors.ts";
import type { Definition } from "../schema/definition.ts";
import { haveSameLayout, layoutOf } from "../schema/layouts.ts";
import { Filler } from "./filler.ts";
import { FILLER, liesIn, pairColumns, pairPaths, pathOf, pathsNamed } from "./pairing.ts";
import { twinTestOf } from "./twins.ts";
import { isSameValue, isVoid, type Value, valueAt } from "./values.ts";

/** A side that lacks the record or the field, or whose bytes are no value, has null. */
export interface FieldDifference {
  field: string;
  here: Value;
  there: Value;
  /** The bytes of a side that has no value to show for them. */
  hereHex?: string;
  thereHex?: string;
}

type Data = Uint8Array | undefined;

export interface RecordMatch {
  /** Whether records that have the same bytes are sure not to differ. */
  trustsBytes: boolean;
  /** The fields that only one of the layouts has. They are not compared. */
  unmatched: { here: string[]; there: string[] };
  differences(here: Data, there: Data): FieldDifference[];
}

export function recordMatchOf(here: Definition, there: Definition, ignore: string[]): RecordMatch {
  if (layoutOf(here) && layoutOf(there)) return new FieldMatch(here, there, ignore);
  const [unknown] = ignore.filter((name) => name !== "data");
  if (unknown !== undefined) {
    throw invalid(`Cannot ignore ${quote(unknown)}, since fields need a copybook in both files.`);
  }
  const [own, other] = [codePage(here.codePage), codePage(there.codePage)];
  return {
    trustsBytes: own === other,
    unmatched: { here: [], there: [] },
    differences(a, b) {
      const texts = [a && own.decode(a), b && other.decode(b)];
      const isSame = a && b &&
        (texts.includes(undefined) ? Buffer.compare(a, b) === 0 : texts[0] === texts[1]);
      if (isSame || ignore.length > 0) return [];
      const [hereHex, thereHex] = [a, b].map((data, i) =>
        data && texts[i] === undefined ? hexOf(data) : undefined
      );
      return [{
        field: "data",
        here: texts[0] ?? null,
        there: texts[1] ?? null,
        hereHex,
        thereHex,
      }];
    },
  };
}

class FieldMatch implements RecordMatch {
  readonly trustsBytes: boolean;
  readonly unmatched: RecordMatch["unmatched"];
  readonly #layouts: [Layout, Layout];
  /** One of a pair is absent for an entry that only the other's table has room for. */
  readonly #pairs: [Column | undefined, Column | undefined][];
  /** Present if the files have one layout, in which their filler can be compared too. */
  readonly #filler: Filler | undefined;
  readonly #samePage: boolean;
  readonly #areTwins: ReturnType<typeof twinTestOf>;

  constructor(here: Definition, there: Definition, ignore: string[]) {
    const [own, other] = this.#layouts = [layoutOf(here)!, layoutOf(there)!];
    const [ownPaths, otherPaths] = [own, other].map(({ leaves }) => leaves.map(({ path }) => path));
    const paths = pairPaths(ownPaths!, otherPaths!);
    if (paths.size === 0 && ownPaths!.length > 0) {
      throw invalid(`No field of ${here.name} has the name of a field of ${there.name}.`);
    }
    const isFiller = (name: string): boolean => name.toUpperCase() === FILLER;
    const [ownIgnored, otherIgnored] = ignoredPaths(own, other, ignore.filter((n) => !isFiller(n)));
    const heeded = (path: string, ignored: string[]): boolean =>
      !ignored.some((outer) => liesIn(path, outer));
    const paired = new Set(paths.values());
    this.unmatched = {
      here: ownPaths!.filter((path) => !paths.has(path) && heeded(path, ownIgnored)),
      there: otherPaths!.filter((path) => !paired.has(path) && heeded(path, otherIgnored)),
    };
    const compared = new Map(
      [...paths].filter(([a, b]) => heeded(a, ownIgnored) && heeded(b, otherIgnored)),
    );
    const wanted = new Set(compared.values());
    const sources = own.columns.filter((column) => compared.has(pathOf(column)));
    const targets = other.columns.filter((column) => wanted.has(pathOf(column)));
    const columns = pairColumns(sources, targets, compared);
    const taken = new Set(columns.values());
    this.#pairs = [
      ...sources.map((column): [Column, Column | undefined] => [column, columns.get(column)]),
      ...targets.filter((each) => !taken.has(each)).map((
        each,
      ): [undefined, Column] => [undefined, each]),
    ];
    this.trustsBytes = haveSameLayout(here, there);
    this.#samePage = here.codePage === there.codePage;
    this.#areTwins = this.#samePage ? undefined : twinTestOf(here, there);
    this.#filler = this.trustsBytes && !ignore.some(isFiller) ? new Filler(here) : undefined;
  }

  differences(a: Data, b: Data): FieldDifference[] {
    if (a && b && this.#areTwins?.(a, b)) return [];
    const [own, other] = [a && this.#layouts[0].decode(a), b && this.#layouts[1].decode(b)];
    const [ownInvalid, otherInvalid] = [own, other].map(invalidBytesOf);
    const found: FieldDifference[] = [];
    for (const [source, target] of this.#pairs) {
      const here = own && source && valueAt(own.fields, source);
      const there = other && target && valueAt(other.fields, target);
      const hereHex = source && ownInvalid?.get(source.label);
      const thereHex = target && otherInvalid?.get(target.label);
      const column = (source ?? target)!;
      // Text that a numeric view cannot read has other bytes in another code page, and is no change.
      const bytesDiffer = hereHex !== thereHex &&
        !(hereHex && thereHex && !this.#samePage && column.optional);
      const isSame = !a || !b
        ? here === undefined && there === undefined
        : !bytesDiffer && (source && target
          ? isSameValue(here, there, [source, target])
          : isVoid(here ?? there, column));
      if (isSame) continue;
      found.push({
        field: column.label,
        here: here ?? null,
        there: there ?? null,
        hereHex,
        thereHex,
      });
    }
    return a && b && this.#filler ? [...found, ...this.#fillerDifferences(a, b)] : found;
  }

  #fillerDifferences(a: Uint8Array, b: Uint8Array): FieldDifference[] {
    const filler = this.#filler!;
    const [own, other] = [a, b].map((data) =>
      filler.gapsIn(data).map((gap) => hexOf(filler.contentOf(data, gap))).filter(Boolean).join(" ")
    );
    if (own === other) return [];
    return [{ field: FILLER, here: null, there: null, hereHex: own, thereHex: other }];
  }
}

/** For each layout, the fields and groups that the names mean. A name must be in one of the two. */
function ignoredPaths(own: Layout, other: Layout, names: string[]): [string[], string[]] {
  const paths = names.map((name) => {
    const found = [pathsNamed(own, name), pathsNamed(other, name)] as const;
    if (found.flat().length > 0) return found;
    throw invalid(`Cannot ignore ${quote(name)}, which is a field of neither file.`);
  });
  return [paths.flatMap(([each]) => each), paths.flatMap(([, each]) => each)];
}

/** The bytes of each invalid field in hex, by its label. It is undefined if there are none. */
function invalidBytesOf(decoded: Decoded | undefined): Map<string, string> | undefined {
  if (!decoded?.invalid.length) return undefined;
  return new Map(decoded.invalid.map(({ field, hex }) => [field, hex]));
}

function hexOf(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("hex");
}

function invalid(message: string): StoreError {
  return new StoreError("invalid-query", message);
}
