/** File specifications, as VMS, RSX, RSTS/E, TOPS-10 and TOPS-20 write them. */
import { foldName } from "../../store/mod.ts";

/**
 * A number names that version, 0 the newest, and a negative one counts back from the newest. `-0`
 * is the oldest and `*` is every version, as in VMS.
 */
export type Version = number | "-0" | "*";

/** One way to understand a specification. */
export interface Reading {
  /** The name and type, perhaps with wildcards, and perhaps ending in the dot of an empty type. */
  pattern: string;
  version?: Version;
}

export interface FileSpecification extends Reading {
  /**
   * TOPS-20 writes a version behind a second dot, and our own names may have dots too. This is the
   * reading in which the last part is a version.
   */
  dotted?: Reading;
  /** Whether any part of it had a wildcard, so that the client expects a series of files. */
  wild: boolean;
}

export const WILDCARD = /[*%?]/;
const QUOTES_AND_PADDING = /["\s]/g;
/** TOPS-20 may add a protection, an account and a mark for a temporary file. */
const TOPS_20_ATTRIBUTES = /(;p[0-7]+|;t|(?<=\.\d+|;p[0-7]+);a[\w.-]+)+$/;
const VERSION = /;(-?\d+|\*)?$/;
const DOTTED_VERSION = /^(.*\..*)\.(\d+|\*)$/;
/** TOPS-10 and RSTS/E put the directory and the protection behind the name. */
const BEHIND_THE_NAME = /(?<=[\w.*%?$-])(\[[^\]]*\]|<[^>]*>|\([^)]*\))+(?=;|$)/;
/** Matches the node, device and directory at the start of a specification. */
const LOCATION = /^.*[:\]>)/]/;

/** Parses a file specification. A missing name, type or version is taken from `defaults`. */
export function parseSpecification(text = "", defaults = ""): FileSpecification {
  const [given, fallback] = [readingOf(text), readingOf(defaults)];
  const [name, type] = split(given.pattern);
  const [defaultName, defaultType] = split(fallback.pattern);
  const pattern = (name || defaultName) + (type || defaultType);
  const version = given.version ?? fallback.version;
  const dotted = given.version === undefined ? DOTTED_VERSION.exec(pattern) : null;
  return {
    pattern,
    version,
    dotted: dotted ? { pattern: dotted[1]!, version: versionOf(dotted[2]) } : undefined,
    wild: WILDCARD.test(text + pattern) || version === "*",
  };
}

/** Splits a pattern into the name, and the type with its dot. */
export function split(pattern: string): [string, string] {
  const dot = pattern.lastIndexOf(".");
  return dot < 0 ? [pattern, ""] : [pattern.slice(0, dot), pattern.slice(dot)];
}

/** Leaves only the name, the type and the version. */
function readingOf(text: string): Reading {
  const bare = foldName(text).replaceAll(QUOTES_AND_PADDING, "").replace(TOPS_20_ATTRIBUTES, "")
    .replace(BEHIND_THE_NAME, "").replace(LOCATION, "");
  const version = VERSION.exec(bare);
  if (!version) return { pattern: bare };
  return { pattern: bare.slice(0, version.index), version: versionOf(version[1]) };
}

function versionOf(text = "0"): Version {
  if (text === "*") return text;
  return /^-0+$/.test(text) ? "-0" : Number(text);
}
